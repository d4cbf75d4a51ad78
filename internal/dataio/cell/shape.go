package cell

import (
	"regexp"
	"strings"
	"sync"
	"unicode"
)

// Pattern returns a regular expression that is compiled on first use, to keep start-up short.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

const (
	month = `(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?)\.?`
	clock = `\d{1,2}(:\d\d(:\d\d([.,]\d+)?)?|\.\d\d\.\d\d) ?([ap]m)? ?(z|utc|gmt|[+-]\d\d:?\d*)?`
	day   = `\d{4}[-/.]\d{1,2}[-/.]\d{1,2}|\d{1,2}[-/.]\d{1,2}[-/.](\d\d|\d{4})|(19|20)\d\d[-/](0[1-9]|1[0-2])` +
		`|\d{1,2}[-/. ]*` + month + `([-/, ]*\d{2,4})?|` + month + `[-/ ]\d{1,4}(,? \d{4})?|\d{4}年\d{1,2}月(\d{1,2}日)?`
)

var datePattern = Pattern(`(?i)^(([a-z]+,? )?(` + day + `)([t, ]+` + clock + `)?|` + clock + `)$`)

// IsDate reports whether text looks like a date or a time of day.
func IsDate(text string) bool {
	return strings.ContainsAny(text, "0123456789") && datePattern().MatchString(text)
}

// IsAmount reports whether text is a number in some style, perhaps with a
// currency or per cent sign, brackets or quotes around it.
func IsAmount(text string) bool {
	bare := strings.TrimFunc(text, func(r rune) bool {
		return unicode.Is(unicode.Sc, r) || unicode.IsSpace(r) || strings.ContainsRune(`%‰()[]'"=-+°`, r)
	})
	return IsNumber([]byte(bare)) || IsInfinite(bare)
}
