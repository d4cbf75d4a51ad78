package workbook

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"owlreg/internal/dataio/cell"
)

// parts holds a workbook's XML by the name of each part.
type parts map[string]string

const firstSheet = "xl/worksheets/sheet1.xml"

// withRows makes a workbook of one sheet. Its style 1 is a date's.
func withRows(rows, after string) parts {
	return parts{
		"xl/workbook.xml": `<workbook xmlns:r="links"><sheets><sheet name="Data" r:id="one"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="one" Target="worksheets/sheet1.xml"/>` +
			`<Relationship Id="two" Target="/xl/worksheets/sheet3.xml"/><Relationship Type="kinds/styles" Id="s" Target="styles.xml"/></Relationships>`,
		"xl/styles.xml":        `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="17"/></cellXfs></styleSheet>`,
		"xl/sharedStrings.xml": `<sst><si><t>a</t></si><si><r><t>b</t></r><r><rPr/><t>_x0063_</t></r><rPh><t>sound</t></rPh></si></sst>`,
		firstSheet:             "<worksheet><sheetData>" + rows + "</sheetData>" + after + "</worksheet>",
	}
}

// with replaces some text in one part.
func (p parts) with(name, old, text string) parts {
	changed := maps.Clone(p)
	changed[name] = strings.Replace(p[name], old, text, 1)
	return changed
}

func (p parts) zipped(t *testing.T) []byte {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(p)) {
		file, err := archive.Create(name)
		if err == nil {
			_, err = io.WriteString(file, p[name])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// check compares the sheet's text, with | for a delimiter and / for a line end, or part of
// the error after "error: ".
func (p parts) check(t *testing.T, want string) {
	t.Helper()
	sheet, err := Read(t.Context(), p.zipped(t), "")
	if cause, fails := strings.CutPrefix(want, "error: "); fails || err != nil {
		if !fails || err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got the error %v, want %s", err, want)
		}
	} else if got := strings.NewReplacer("\t", "|", "\n", "/").Replace(string(sheet.Text)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// grid writes rows given as "a|1/b|2".
func grid(text string) string {
	var rows strings.Builder
	for line := range strings.SplitSeq(text, "/") {
		rows.WriteString("<row>")
		for value := range strings.SplitSeq(line, "|") {
			fmt.Fprintf(&rows, `<c t="inlineStr"><is><t>%s</t></is></c>`, value)
		}
		rows.WriteString("</row>")
	}
	return rows.String()
}

func TestCells(t *testing.T) {
	for name, c := range map[string]struct{ rows, want string }{
		"shared strings":     {`<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>`, "a|bc/"},
		"references":         {`<row r="2"><c r="C2"><v>3</v></c><c r="A2"><v>1</v></c></row><row><c r="B4"><v>5</v></c></row>`, "/1||3//|5/"},
		"prefixes":           {`<x:row xmlns:x="main"><x:c><x:v> 1.5 </x:v></x:c></x:row>`, "1.5/"},
		"control character":  {grid("a\vb|1/c|2"), "a b|1/c|2/"},
		"late date":          {strings.Repeat(grid("1"), 600) + `<row><c s="1"><v>43831</v></c><c t="b"><v>0</v></c></row>`, strings.Repeat("1/", 600) + "Jan-20|FALSE/"},
		"no possible date":   {`<row><c s="1"><v>1e9</v></c><c s="99"><v>4</v></c></row>`, "1e9|4/"},
		"faulty XML":         {grid("1|2/3|R&D"), `error: sheet "Data", at or after cell B2: faulty XML`},
		"escaped control":    {grid("1|2/&#11;|3"), "error: cell A2: faulty XML: illegal character code U+000B"},
		"missing string":     {`<row><c t="s"><v>2</v></c></row>`, `error: number "2", is missing`},
		"rows out of order":  {`<row r="2"/><row r="1"/>`, "error: row 1 comes after row 2"},
		"cell given twice":   {`<row><c r="A1"><v>1</v></c><c r="A1"><v>2</v></c></row>`, "error: given twice"},
		"cell of a next row": {`<row><c r="A1"/><c r="B2"/></row>`, `error: "B2" is no cell of row 1`},
	} {
		t.Run(name, func(t *testing.T) { withRows(c.rows, "").check(t, c.want) })
	}
}

func TestParts(t *testing.T) {
	book := withRows(grid("é|1"), "")
	book.with("xl/workbook.xml", "Data", strings.Repeat("long/name ", 5)).check(t, "é|1/")
	book.with(firstSheet, "</sheetData></worksheet>", "").check(t, "error: unexpected EOF")
	book.with("xl/workbook.xml", `"one"`, `"none"`).check(t, "error: listed but missing")
	book.with(firstSheet, "é", "\xe9").with(firstSheet, "", `<?xml version="1.0" encoding="ISO-8859-1"?>`).check(t, "é|1/")
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + book[firstSheet])
	if err != nil {
		t.Fatal(err)
	}
	book.with(firstSheet, book[firstSheet], wide).check(t, "é|1/")
}

func TestMergedCells(t *testing.T) {
	for name, c := range map[string]struct{ rows, merged, want string }{
		"down":               {"u|1/|2/v|3/|4", "A3:A4 A1:A2", "u|1/u|2/v|3/v|4/"},
		"across":             {"1|2|3/4|5|", "B2:C2", "1|2|3/4|5|5/"},
		"title":              {"Title/|/a|b", "A1:B2", "Title//a|b/"},
		"rows of two lines":  {"1|2/|/3|4", "A1:A2 B1:B2", "1|2//3|4/"},
		"columns of two":     {"1||2/3||4", "A1:B1 A2:B2 C1:XFD1", "1||2/3||4/"},
		"a value underneath": {"1|2/3|4", "A1:A2", "1|2/3|4/"},
		"nothing to share":   {"|2/|4", "A1:A2", "|2/|4/"},
		"no range":           {"1|2", "A1:?", "error: no range of merged cells"},
	} {
		list := `<mergeCells><mergeCell ref="` + strings.ReplaceAll(c.merged, " ", `"/><mergeCell ref="`) + `"/></mergeCells>`
		t.Run(name, func(t *testing.T) { withRows(grid(c.rows), list).check(t, c.want) })
	}
}

func TestNumberFormats(t *testing.T) {
	for want, codes := range map[meaning][]string{
		dateOrTime: {
			"mm/dd", "mmm", "dddd", "yyyy", "YYYYMMDD", "dd.mm", "[h]:mm", "[mm]", "mm:ss.00", "h:00", "h AM/PM", "aaa", `yyyy"年"m"月"`,
			"[$-411]ge.m.d", `[$-F800]dddd\,\ mmmm\ dd`, `[=0]0;yyyy\-mm\-dd;@`,
		},
		quantity: {
			"General", "Standard", "G/標準", "@", "0.00E+00", `0.0 "days"`, `0\ \m`, "0.0 m", "[Red]0.0;[Blue]General", `General" h"`,
			"#,##0.00 [$USD]", "# ?/?", `_(* #,##0_);_(* "-"_);_(@_)`, `"yes";"yes";"no"`,
		},
		truthValue: {`"TRUE";"TRUE";"FALSE"`},
	} {
		for _, code := range codes {
			if got := customFormat(code).meaning; got != want {
				t.Errorf("%s: got meaning %d, want %d", code, got, want)
			}
		}
	}
}

func TestEveryDateIsKnownForOne(t *testing.T) {
	formats := []numberFormat{customFormat("yyyy"), customFormat("dddd"), customFormat("[h]:mm"), customFormat("dd.mm")}
	for id := range 164 {
		if format := builtInFormat(id); format.meaning == dateOrTime {
			formats = append(formats, format)
		}
	}
	var writer dateWriter
	for _, format := range formats {
		for _, days := range []float64{-3.5, 0, 0.25, 5.5, 43831, 43831.123456, 2958465} {
			if text := writer.text(days, format); !cell.IsDate(text) {
				t.Errorf("%v in %+v is %q", days, format, text)
			}
		}
	}
}

func TestDatesCountFromTheWorkbooksYear(t *testing.T) {
	book := withRows(`<row><c s="1"><v>43831</v></c><c s="2"><v>43831.5</v></c></row>`, "").
		with("xl/styles.xml", "</cellXfs>", `<xf numFmtId="164"/></cellXfs><numFmts><numFmt numFmtId="164" formatCode="ddd"/></numFmts>`)
	book.check(t, "Jan-20|2020-01-01 12:00:00/")
	book.with("xl/workbook.xml", "<sheets>", `<workbookPr date1904="1"/><sheets>`).check(t, "Jan-24|2024-01-02 12:00:00/")
}

func TestUncalculatedFormulas(t *testing.T) {
	const zero = `<c><f>A1</f><v>0</v></c>`
	for _, c := range []struct{ cells, onLoad, want string }{
		{`<c><f>A1</f></c><c><f>A1</f><v/></c><c t="str"><f>A1</f></c>`, "0", "[A1 B1 C1]"},
		{`<c t="str"><f>""</f><v></v></c><c><f>A1</f><v>2</v></c>`, "0", "[]"},
		{zero + zero, "0", "[]"},
		{zero + zero, "1", "[A1 B1]"},
		{zero + `<c><f>A1</f><v>2</v></c>`, "1", "[]"},
	} {
		book := withRows("<row>"+c.cells+"</row>", "").with("xl/workbook.xml", "</sheets>", `</sheets><calcPr fullCalcOnLoad="`+c.onLoad+`"/>`)
		sheet, err := Read(t.Context(), book.zipped(t), "")
		if err != nil || fmt.Sprint(sheet.Uncalculated) != c.want {
			t.Errorf("%+v: got %+v, %v", c, sheet, err)
		}
	}
}

func TestEveryChangedBitIsHarmlessOrFound(t *testing.T) {
	book := withRows(`<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row><row><c t="b"><v>1</v></c><c s="1"><v>3e9</v></c></row>`+grid("1|2/3|4"), "").
		with("xl/workbook.xml", "</sheets>", `<sheet name="Other" r:id="two"/></sheets>`)
	book["xl/worksheets/sheet3.xml"] = withRows(grid("5|6/7|8"), "")[firstSheet]
	data := book.zipped(t)
	for bit := range 8 * len(data) {
		data[bit/8] ^= 1 << (bit % 8)
		switch sheet, err := Read(t.Context(), data, ""); {
		case err != nil && !strings.Contains(err.Error(), "damaged"):
			t.Errorf("bit %d: got %v", bit, err)
		case err == nil && string(sheet.Text) != "a\tbc\nTRUE\t3e9\n1\t2\n3\t4\n":
			t.Errorf("bit %d: got %q", bit, sheet.Text)
		}
		data[bit/8] ^= 1 << (bit % 8)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Read(ctx, withRows(grid("1|2"), "").zipped(t), ""); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
