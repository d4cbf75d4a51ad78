package plot

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"io"
	"math"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// pngDPI is what journals ask of a raster figure.
const pngDPI = 300

// point is a position from the bottom left corner of the page.
type point struct{ x, y float64 }

// surface is the little that the figures need from a file format.
type surface interface {
	stroke(p pen, line ...point)
	fill(c color.RGBA, polygon ...point)
	// print starts the baseline of s at a point; upward turns it a quarter turn.
	print(s string, at point, face font.Face, c color.RGBA, upward bool)
	encode(w io.Writer) error
}

func newSurface(format Format, height float64) (surface, error) {
	switch format {
	case SVG:
		c := vgsvg.New(pageWidth, vg.Length(height))
		return vgSurface{c, func(w io.Writer) error { return writeSVG(w, c) }}, nil
	case PNG:
		c := vgimg.NewWith(vgimg.UseWH(pageWidth, vg.Length(height)), vgimg.UseDPI(pngDPI))
		return vgSurface{c, func(w io.Writer) error { return png.Encode(w, c.Image()) }}, nil
	case PDF:
		return newPDFSurface(height), nil
	default:
		return nil, fmt.Errorf("unknown plot format %q: use svg, png or pdf", format)
	}
}

// vgSurface draws on one of gonum's canvases, which write turns into a file.
type vgSurface struct {
	canvas vg.Canvas
	write  func(io.Writer) error
}

func (s vgSurface) encode(w io.Writer) error { return s.write(w) }

func (s vgSurface) stroke(p pen, line ...point) {
	dashes := make([]vg.Length, len(p.dashes))
	for i, d := range p.dashes {
		dashes[i] = vg.Length(d)
	}
	s.canvas.SetColor(p.color)
	s.canvas.SetLineWidth(vg.Length(p.width))
	s.canvas.SetLineDash(dashes, 0)
	s.canvas.Stroke(vgPath(line))
}

func (s vgSurface) fill(c color.RGBA, polygon ...point) {
	path := vgPath(polygon)
	path.Close()
	s.canvas.SetColor(c)
	s.canvas.Fill(path)
}

func (s vgSurface) print(text string, at point, face font.Face, c color.RGBA, upward bool) {
	s.canvas.SetColor(c)
	if !upward {
		s.canvas.FillString(face, vgPoint(at), text)
		return
	}
	s.canvas.Push()
	s.canvas.Translate(vgPoint(at))
	s.canvas.Rotate(math.Pi / 2)
	s.canvas.FillString(face, vg.Point{}, text)
	s.canvas.Pop()
}

func vgPoint(p point) vg.Point { return vg.Point{X: vg.Length(p.x), Y: vg.Length(p.y)} }

func vgPath(points []point) vg.Path {
	path := make(vg.Path, 0, len(points)+1)
	path.Move(vgPoint(points[0]))
	for _, p := range points[1:] {
		path.Line(vgPoint(p))
	}
	return path
}

// writeSVG names fonts of the same widths to fall back on: vgsvg names only one,
// and a viewer without it would use a serif. No name can match the pattern,
// because quotation marks in text are escaped.
func writeSVG(w io.Writer, canvas *vgsvg.Canvas) error {
	const family = `style="font-family:Liberation Sans`
	var doc bytes.Buffer
	if _, err := canvas.WriteTo(&doc); err != nil {
		return err
	}
	_, err := w.Write(bytes.ReplaceAll(doc.Bytes(), []byte(family), []byte(family+",Arial,Helvetica,sans-serif")))
	return err
}
