package workbook

import (
	"strings"

	"owlreg/internal/dataio/cell"
)

// meaning is what a number format makes of a stored number.
type meaning uint8

const (
	quantity meaning = iota
	dateOrTime
	truthValue
)

// numberFormat is one of Excel's built-in formats, or a custom one if it has a code.
type numberFormat struct {
	id      int
	code    string
	meaning meaning
}

// builtInFormat follows section 18.8.30 of ECMA-376. The formats from 27 to 36 and from 50 to
// 58 are East Asian dates, and those from 71 to 81 are Thai ones.
func builtInFormat(id int) numberFormat {
	format := numberFormat{id: id}
	if 14 <= id && id <= 22 || 27 <= id && id <= 36 || 45 <= id && id <= 47 || 50 <= id && id <= 58 || 71 <= id && id <= 81 {
		format.meaning = dateOrTime
	}
	return format
}

// These match parts of a format's code, in lower case.
var (
	// elapsed matches a count of hours, minutes or seconds, such as [h].
	elapsed = cell.Pattern(`\[(h+|m+|s+)\]`)
	// ignored matches literal text, padding, colours, conditions, locales, and the word for
	// the general format in the languages that leave it in files.
	ignored = cell.Pattern(`"[^"]*"|[\\_*].|\[[^\]]*\]|general|standa+rd|g/\pL+`)
	// fraction matches seconds with decimal places, or a fixed 00 for minutes or seconds.
	fraction = cell.Pattern(`s[.,]?0+|[hm](:00)+`)
	// datePart matches a year, month, day, hour, second, era or weekday.
	datePart = cell.Pattern(`[ymdhsegb]|aaa`)
)

// customFormat finds the meaning of a code such as "d mmm", or `0.0 "days"`.
func customFormat(code string) numberFormat {
	format := numberFormat{code: code}
	lower := strings.ToLower(code)
	if lower == `"true";"true";"false"` || lower == "boolean" { // LibreOffice writes these.
		format.meaning = truthValue
		return format
	}
	bare := ignored().ReplaceAllString(elapsed().ReplaceAllString(lower, "$1"), "")
	for section := range strings.SplitSeq(bare, ";") {
		// Letters beside digits are a unit or an exponent, unless the digits are a second's fraction.
		section = fraction().ReplaceAllString(section, "s")
		if datePart().MatchString(section) && !strings.ContainsAny(section, "0#?") {
			format.meaning = dateOrTime
		}
	}
	return format
}
