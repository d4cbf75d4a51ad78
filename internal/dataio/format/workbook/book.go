package workbook

import (
	"context"
	"encoding/xml"
	"slices"
)

// book is an open workbook, with what its sheets share.
type book struct {
	*archive
	sheets []sheetEntry
	// texts are the shared strings, to which cells refer by number. They are in textsPart.
	texts     []string
	textsPart string
	// formats has the number format of each cell style. They are in stylesPart.
	formats    []numberFormat
	stylesPart string
	dates      dateWriter
	// recalculates says that the workbook asks for its formulas to be calculated on opening.
	recalculates bool
}

// sheetEntry is a sheet as the workbook lists it.
type sheetEntry struct {
	Name   string `xml:"name,attr"`
	State  string `xml:"state,attr"`
	LinkID string `xml:"id,attr"`
	// part is empty if the link leads nowhere.
	part string
}

func (s sheetEntry) isVisible() bool { return s.State == "" || s.State == "visible" }

// contents is the workbook's main part.
type contents struct {
	Properties struct {
		From1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Sheets      []sheetEntry `xml:"sheets>sheet"`
	Calculation struct {
		OnLoad bool `xml:"fullCalcOnLoad,attr"`
	} `xml:"calcPr"`
}

func openBook(ctx context.Context, data []byte) (*book, error) {
	a, err := openArchive(ctx, data)
	if err != nil {
		return nil, err
	}
	main := "xl/workbook.xml"
	if !a.has(main) {
		links, err := a.relationships("")
		if err != nil {
			return nil, err
		}
		main = targetOf(links, "officeDocument", main)
	}
	listed, err := unmarshal[contents](a, main)
	if err != nil {
		return nil, err
	}
	links, err := a.relationships(main)
	if err != nil {
		return nil, err
	}
	b := &book{archive: a, sheets: listed.Sheets, recalculates: listed.Calculation.OnLoad, dates: dateWriter{from1904: listed.Properties.From1904}}
	for i, sheet := range b.sheets {
		if at := slices.IndexFunc(links, func(link relationship) bool { return link.ID == sheet.LinkID }); at >= 0 {
			b.sheets[i].part = links[at].Target
		}
	}
	// The strings may be missing, as long as no cell refers to one.
	b.textsPart, b.stylesPart = targetOf(links, "sharedStrings", "xl/sharedStrings.xml"), targetOf(links, "styles", "xl/styles.xml")
	if err := b.readTexts(); err != nil {
		return nil, err
	}
	return b, b.readFormats(targetOf(links, "styles", "") != "")
}

func (b *book) readTexts() error {
	if !b.has(b.textsPart) {
		return nil
	}
	return b.read(b.textsPart, func(decoder *xml.Decoder) error {
		var text []byte
		err := eachTopElement(decoder, func(element xml.StartElement) (err error) {
			if element.Name.Local != "si" {
				return decoder.Skip()
			}
			text, err = appendRichText(text[:0], decoder)
			b.texts = append(b.texts, unescape(text))
			return err
		})
		if err != nil {
			return damaged("%s: %v", b.textsPart, err)
		}
		return nil
	})
}

// styles is the part that gives cells their looks.
type styles struct {
	Custom []struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	} `xml:"numFmts>numFmt"`
	Cells []struct {
		FormatID int `xml:"numFmtId,attr"`
	} `xml:"cellXfs>xf"`
}

// readFormats reads the number formats. declared says whether the workbook claims to have any.
func (b *book) readFormats(declared bool) error {
	if !b.has(b.stylesPart) {
		if declared {
			return damaged("its part %s is missing", b.stylesPart)
		}
		return nil
	}
	found, err := unmarshal[styles](b.archive, b.stylesPart)
	custom := map[int]numberFormat{}
	for _, format := range found.Custom {
		custom[format.ID] = customFormat(format.Code)
	}
	for _, style := range found.Cells {
		format, isCustom := custom[style.FormatID]
		if !isCustom {
			format = builtInFormat(style.FormatID)
		}
		b.formats = append(b.formats, format)
	}
	return err
}
