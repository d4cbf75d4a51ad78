package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

var alpha = Axis{Name: "alpha", Log: true}

func written(t *testing.T, f Figure, format Format) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := f.Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// texts returns the texts of a figure's SVG, which must be well formed, hold
// only the expected elements and have finite coordinates.
func texts(t *testing.T, f Figure) []string {
	t.Helper()
	var found []string
	decoder := xml.NewDecoder(bytes.NewReader(written(t, f, SVG)))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found
		}
		if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text"}, token.Name.Local) {
				t.Fatalf("unexpected element %s", token.Name.Local)
			}
			for _, a := range token.Attr {
				if strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "Inf") {
					t.Fatalf("%s=%q", a.Name.Local, a.Value)
				}
			}
		case xml.CharData:
			if s := strings.TrimSpace(string(token)); s != "" {
				found = append(found, s)
			}
		}
	}
}

func wantTexts(t *testing.T, f Figure, want ...string) {
	t.Helper()
	got := texts(t, f)
	for _, s := range want {
		if !slices.Contains(got, s) {
			t.Errorf("%T lacks %q among %q", f, s, got)
		}
	}
}

// figures returns one figure of each kind that shows the names.
func figures(names ...string) []Figure {
	c := Coefficients{Title: names[0]}
	p := Path{Title: names[0], Axis: alpha, Strengths: []float64{0.1, 1, 0, 0.01}}
	cv := CV{Title: names[0], Metric: "mse", Axis: alpha, Best: Choice{0, 1}, OneSE: Choice{0, 1}}
	for i, name := range names {
		v := float64(len(names) - i)
		c.Terms = append(c.Terms, Term{name, float64((len(names) - i/2*2) * (1 - i%2*2)), i/2 + 1})
		p.Lines = append(p.Lines, Line{name, []float64{v / 2, 0, v, v * 0.9}})
		cv.Curves = append(cv.Curves, Curve{name, p.Strengths[:3], []float64{v + 1, v, v + 2}, []float64{0.1, 0.2, 0.3}})
	}
	return []Figure{c, p, cv}
}

func crowd(n int) (Coefficients, Path) {
	random := rand.New(rand.NewPCG(1, 2))
	var c Coefficients
	p := Path{Axis: alpha}
	for step := range 100 {
		p.Strengths = append(p.Strengths, math.Pow(0.95, float64(step)))
	}
	for i := range n {
		name := fmt.Sprint("x", i)
		cluster := 1 + int(math.Sqrt(float64(i)))
		c.Terms = append(c.Terms, Term{name, math.Copysign(1/math.Sqrt(float64(cluster)), random.NormFloat64()), cluster})
		values, a, b := make([]float64, len(p.Strengths)), random.NormFloat64(), random.NormFloat64()
		for step := range values {
			values[step] = float64(step) / 100 * (a + b*math.Sin(float64(step)/20))
		}
		p.Lines = append(p.Lines, Line{name, values})
	}
	return c, p
}

var hostile = []string{`<script>&amp;"'</text>]]>`, `$\frac{a}{b$ (\) {nb} %s`, "基因😀", "αβ Жé", "a\uffffb\xff\u202e", "head" + strings.Repeat("W", 500) + "tail"}

func TestFormatOf(t *testing.T) {
	for path, want := range map[string]Format{"a.svg": SVG, "b.c/A.PNG": PNG, "x.Pdf": PDF} {
		if got, err := FormatOf(path); got != want || err != nil {
			t.Errorf("FormatOf(%q) = %q, %v", path, got, err)
		}
	}
	for _, path := range []string{"", "svg", "a.jpg", "a.svg/b"} {
		if _, err := FormatOf(path); err == nil || !strings.Contains(err.Error(), ".svg, .png or .pdf") {
			t.Errorf("FormatOf(%q): %v", path, err)
		}
	}
}

func TestLabels(t *testing.T) {
	f := figures("age", "bmi", "sex")
	wantTexts(t, f[0], "bmi", "sex", "1 (2 terms)", "negative", wordingFor(false).magnitude)
	wantTexts(t, f[1], "bmi", "sex", "0.01", "Scaled coefficient", alpha.label())
	wantTexts(t, f[2], "bmi", "sex", "mse ± 1 standard error", "Best: age, alpha 1 (mse 3)", "One-SE rule: age, alpha 1 (mse 3)")
	wantTexts(t, Coefficients{Terms: []Term{{"site", 2, 0}}}, "site", "unpenalised")
}

func TestHostileNamesStayText(t *testing.T) {
	for _, f := range figures(hostile...) {
		wantTexts(t, f, hostile[:4]...)
		if !slices.ContainsFunc(texts(t, f), func(s string) bool {
			return strings.HasPrefix(s, "head") && strings.Contains(s, "…") && strings.HasSuffix(s, "tail")
		}) {
			t.Errorf("%T does not keep both ends of a long name", f)
		}
	}
}

func TestMissingGlyphsAreSpelled(t *testing.T) {
	face, err := newTypeface(PDF)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := face.fit("é基→−±", smallSize, nameWidth), "é[U+57FA]→−±"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSameBytesTwice(t *testing.T) {
	for _, f := range figures(hostile...) {
		for _, format := range []Format{SVG, PNG, PDF} {
			t.Run(fmt.Sprintf("%T/%s", f, format), func(t *testing.T) {
				t.Parallel()
				file := written(t, f, format)
				if !bytes.Equal(file, written(t, f, format)) {
					t.Error("the files differ")
				}
				if _, err := png.DecodeConfig(bytes.NewReader(file)); format == PNG && err != nil {
					t.Error(err)
				}
				if format == PDF && bytes.Count(file, []byte("Date (D:19700101000000")) != 2 {
					t.Error("the dates are not fixed")
				}
			})
		}
	}
}

func TestDegenerateFigures(t *testing.T) {
	all := []Figure{Coefficients{}, Path{}, CV{}, Path{Lines: []Line{{}}}, CV{Curves: []Curve{{}}}}
	for _, v := range []float64{0, 1, -1e-60, 1e60, 5e-324, 1e300} {
		all = append(all, Coefficients{Terms: []Term{{"a", v, 1}}}, Coefficients{Terms: slices.Repeat([]Term{{"a", v, 1}}, 60)}, Coefficients{Terms: slices.Repeat([]Term{{"a", v, 0}}, 60)})
		for _, strengths := range [][]float64{{1}, {0}, {0, 0}, {2, 2}, {0, 1}, {1e-60, 1e60}, {1, 1 + 1e-15}, {1, 1 + 1e-8}, {5e-324, 1e300}} {
			values := slices.Repeat([]float64{v}, len(strengths))
			for _, axis := range []Axis{alpha, {Name: "radius"}} {
				all = append(all,
					Path{Axis: axis, Strengths: strengths, Lines: slices.Repeat([]Line{{"a", values}}, 12)},
					CV{Axis: axis, Curves: []Curve{{"", strengths, values, make([]float64, len(values))}}})
			}
		}
	}
	all = append(all, CV{Axis: alpha, Curves: []Curve{{"", []float64{1, 2, 3}, []float64{math.NaN(), 1, math.Inf(1)}, []float64{1, math.NaN(), 1}}}})
	for _, f := range all {
		if len(texts(t, f)) < 2 {
			t.Errorf("%+v has no labels", f)
		}
	}
}

func TestInvalidFiguresWriteNothing(t *testing.T) {
	one := []float64{1}
	for _, f := range []Figure{
		Coefficients{Terms: []Term{{"a", math.NaN(), 1}}},
		Path{Strengths: []float64{-1}},
		Path{Strengths: one, Lines: []Line{{}}},
		Path{Strengths: one, Lines: []Line{{"a", []float64{math.Inf(1)}}}},
		CV{Curves: []Curve{{Strengths: one}}},
		CV{Curves: []Curve{{"", one, one, one}}, OneSE: Choice{0, 1}},
	} {
		var out bytes.Buffer
		if err := f.Write(&out, SVG); err == nil || out.Len() > 0 {
			t.Errorf("%+v: error %v, %d bytes", f, err, out.Len())
		}
	}
	if err := (Path{}).Write(io.Discard, "gif"); err == nil {
		t.Error("an unknown format was accepted")
	}
}

func TestCrowdsStaySmall(t *testing.T) {
	c, p := crowd(40000)
	for _, f := range []Figure{c, p} {
		if size := len(written(t, f, SVG)); size > 1<<20 {
			t.Errorf("%T takes %d bytes", f, size)
		}
	}
	wantTexts(t, c, "x0", "2 (3 terms)")
}
