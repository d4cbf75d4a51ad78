package plot

import (
	"bytes"
	"image/color"
	"io"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
)

const pdfFont = "LiberationSans"

// pdfSurface draws with the library beneath vgpdf, because vgpdf garbles text
// outside ASCII, stamps the time and needs a temporary directory.
type pdfSurface struct {
	doc    *fpdf.Fpdf
	height float64
}

func newPDFSurface(height float64) pdfSurface {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: pageWidth, Ht: height}})
	// The dates cannot be left out, only fixed.
	epoch := time.Unix(0, 0).UTC()
	doc.SetCreationDate(epoch)
	doc.SetModificationDate(epoch)
	doc.SetCatalogSort(true)
	// Subsetting appends to slices of the font, which other figures share.
	doc.AddUTF8FontFromBytes(pdfFont, "", bytes.Clone(liberationsansregular.TTF))
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	return pdfSurface{doc, height}
}

func (s pdfSurface) stroke(p pen, line ...point) {
	s.doc.SetDrawColor(int(p.color.R), int(p.color.G), int(p.color.B))
	s.doc.SetLineWidth(p.width)
	s.doc.SetDashPattern(p.dashes, 0)
	s.trace(line)
	s.doc.DrawPath("D")
}

func (s pdfSurface) fill(c color.RGBA, polygon ...point) {
	s.doc.SetFillColor(int(c.R), int(c.G), int(c.B))
	s.trace(polygon)
	s.doc.DrawPath("F")
}

func (s pdfSurface) trace(points []point) {
	s.doc.MoveTo(points[0].x, s.height-points[0].y)
	for _, p := range points[1:] {
		s.doc.LineTo(p.x, s.height-p.y)
	}
}

func (s pdfSurface) print(text string, at point, face font.Face, c color.RGBA, upward bool) {
	x, y := at.x, s.height-at.y
	s.doc.SetFont(pdfFont, "", face.Font.Size.Points())
	s.doc.SetTextColor(int(c.R), int(c.G), int(c.B))
	if upward {
		s.doc.TransformBegin()
		defer s.doc.TransformEnd()
		s.doc.TransformRotate(90, x, y)
	}
	s.doc.Text(x, y, text)
}

func (s pdfSurface) encode(w io.Writer) error { return s.doc.Output(w) }
