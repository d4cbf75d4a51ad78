package workbook

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/xuri/excelize/v2"

	"owlreg/internal/dataio/cell"
)

// dateWriter writes the numbers that stand for dates and times as text that cell.IsDate
// recognises, lest they pass for measurements.
type dateWriter struct {
	// from1904 says that days are counted from 1904, as on early Macintoshes.
	from1904 bool
	// scratch is a workbook of one cell, since excelize formats nothing but cells. It is
	// made at the first date, and styles has its style for each format so far.
	scratch *excelize.File
	styles  map[numberFormat]int
	// showable has the answers of canShow.
	showable map[numberFormat]bool
	// recent spares formatting a date again for each row that has it.
	recent map[formattedDate]string
}

type formattedDate struct {
	days   float64
	format numberFormat
}

// text returns a date as it is shown, so that names and levels are those that the user sees.
// If that would not be known for a date, as "Mon" or "2020" would not, it is in ISO form.
func (w *dateWriter) text(days float64, format numberFormat) string {
	const mostRecent = 1 << 14
	if !w.canShow(format) {
		return w.iso(days)
	}
	key := formattedDate{days, format}
	if text, known := w.recent[key]; known {
		return text
	}
	text, ok := w.recognised(days, format)
	if !ok {
		text = w.iso(days)
	}
	if w.recent == nil || len(w.recent) == mostRecent {
		w.recent = map[formattedDate]string{}
	}
	w.recent[key] = text
	return text
}

// canShow tries a format on a date and on a time of day, once, because formatting is slow.
func (w *dateWriter) canShow(format numberFormat) bool {
	const someDate, someTime = 44190.57, 0.57
	if _, known := w.showable[format]; !known {
		if w.showable == nil {
			w.showable = map[numberFormat]bool{}
		}
		_, showsDate := w.recognised(someDate, format)
		_, showsTime := w.recognised(someTime, format)
		w.showable[format] = showsDate || showsTime
	}
	return w.showable[format]
}

// recognised returns a date as it is shown, and whether that would be known for a date.
func (w *dateWriter) recognised(days float64, format numberFormat) (string, bool) {
	text, err := w.shown(days, format)
	return text, err == nil && cell.IsDate(text) && !cell.IsNumber([]byte(text))
}

func (w *dateWriter) shown(days float64, format numberFormat) (text string, err error) {
	const sheet, place = "Sheet1", "A1"
	defer func() {
		// excelize indexes its tables with numbers from the format's code.
		if failure := recover(); failure != nil {
			text, err = "", fmt.Errorf("%v", failure)
		}
	}()
	if w.scratch == nil {
		w.scratch, w.styles = excelize.NewFile(), map[numberFormat]int{}
		if err := w.scratch.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &w.from1904}); err != nil {
			return "", err
		}
	}
	if _, known := w.styles[format]; !known {
		style := excelize.Style{NumFmt: format.id}
		if format.code != "" {
			style.CustomNumFmt = &format.code
		}
		if w.styles[format], err = w.scratch.NewStyle(&style); err != nil {
			return "", err
		}
	}
	if err := errors.Join(w.scratch.SetCellFloat(sheet, place, days, -1, 64), w.scratch.SetCellStyle(sheet, place, place, w.styles[format])); err != nil {
		return "", err
	}
	return w.scratch.GetCellValue(sheet, place)
}

// iso writes a date, a time of day or both, to the millisecond.
func (w *dateWriter) iso(days float64) string {
	const clock = "15:04:05.999"
	start := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		start = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if 0 <= days && days < 60 {
		start = start.AddDate(0, 0, 1) // Excel counts a 29 February 1900, which did not exist.
	}
	moment := time.UnixMilli(start.UnixMilli() + int64(math.Round(days*24*60*60*1000))).UTC()
	switch {
	case 0 <= days && days < 1:
		return moment.Format(clock)
	case days == math.Floor(days):
		return moment.Format(time.DateOnly)
	}
	return moment.Format(time.DateOnly + " " + clock)
}

// couldBeDate reports whether a number of days falls between the years 100 and 9999. Any
// other is a quantity in a cell that was given the wrong format.
func couldBeDate(days float64) bool { return -657434 <= days && days < 2958466 }
