package constraint

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"owlreg/internal/dataio/cell"
)

// parser reads one line:
//
//	line       = expression relation expression [relation expression]
//	expression = [sign] product {sign product}
//	product    = number | [number ["*"]] (name | "sum(" pattern {"," pattern} ")")
type parser struct{ rest string }

// expression is a constant plus addends.
type expression struct {
	addends  []addend
	constant float64
}

// These are the tokens.
var (
	numberToken  = cell.Pattern(`^(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`)
	nameToken    = cell.Pattern(`^[\pL_][\pL\pM\pN_.]*`)
	quotedToken  = cell.Pattern(`^"([^"]|"")*"`)
	patternToken = cell.Pattern(`^[^,()"]+`)
)

// parseLine returns no rules for a blank line or a comment, and two for a chain.
func parseLine(line, origin string) (rules []rule, err error) {
	p := parser{line}
	if p.ended() {
		return nil, nil
	}
	left, err := p.expression()
	for err == nil && (rules == nil || !p.ended()) {
		lower, upper := math.Inf(-1), math.Inf(1)
		switch {
		case p.take("<=", "≤"):
			upper = 0
		case p.take(">=", "≥"):
			lower = 0
		case p.take("==", "="):
			lower, upper = 0, 0
		default:
			return nil, p.expected("+, -, =, <= or >=")
		}
		var right expression
		right, err = p.expression()
		shift, addends := right.constant-left.constant, slices.Clone(left.addends)
		for _, a := range right.addends {
			addends = append(addends, addend{a.names, a.sum, -a.factor})
		}
		if err == nil && addends == nil {
			err = errors.New(`it compares two numbers: a name that looks like a number takes double quotes, as in "12"`)
		}
		rules, left = append(rules, rule{addends, lower + shift, upper + shift, origin}), right
	}
	return rules, err
}

func (p *parser) expression() (e expression, err error) {
	for first := true; ; first = false {
		factor := 1.0
		if p.take("-", "−") {
			factor = -1
		} else if !p.take("+") && !first {
			return e, nil
		}
		number, starred := p.match(numberToken()), false
		if number != "" {
			size, _ := strconv.ParseFloat(number, 64)
			if size > largest {
				return e, fmt.Errorf("%s is above the limit, %g", number, largest)
			}
			if nameToken().MatchString(p.rest) { // as in 16S or 2bmi, which could be read two ways
				return e, fmt.Errorf("%s runs into a name: write * between them, or double quotes around both", number)
			}
			factor, starred = factor*size, p.take("*")
		}
		a, err := p.addend(factor)
		switch {
		case err != nil:
			return e, err
		case a.names != nil:
			e.addends = append(e.addends, a)
		case number == "" || starred:
			return e, p.expected("a name")
		default:
			e.constant += factor
		}
	}
}

// addend reads a name or a sum, if one comes next.
func (p *parser) addend(factor float64) (addend, error) {
	a := addend{factor: factor, sum: p.take("sum(", "sum (", "SUM(")}
	if !a.sum {
		if name, ok := p.name(nameToken()); ok {
			a.names = []string{name}
		}
		return a, nil
	}
	for more := true; more; more = p.take(",") {
		name, ok := p.name(patternToken())
		if !ok {
			return a, p.expected("a name or a glob")
		}
		a.names = append(a.names, name)
	}
	if !p.take(")") {
		return a, p.expected("a comma or )")
	}
	return a, nil
}

// name reads a quoted name, or a bare one.
func (p *parser) name(bare *regexp.Regexp) (string, bool) {
	if quoted := p.match(quotedToken()); quoted != "" {
		return strings.ReplaceAll(quoted[1:len(quoted)-1], `""`, `"`), true
	}
	name := strings.TrimSpace(p.match(bare))
	return name, name != ""
}

func (p *parser) skipSpace() { p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace) }

func (p *parser) ended() bool {
	p.skipSpace()
	return p.rest == "" || p.rest[0] == '#'
}

func (p *parser) take(spellings ...string) (found bool) {
	p.skipSpace()
	for _, spelling := range spellings {
		p.rest, found = strings.CutPrefix(p.rest, spelling)
		if found {
			break
		}
	}
	return found
}

func (p *parser) match(token *regexp.Regexp) string {
	p.skipSpace()
	text := token.FindString(p.rest)
	p.rest = p.rest[len(text):]
	return text
}

func (p *parser) expected(what string) error {
	if p.ended() {
		return fmt.Errorf("the line ends where it needs %s", what)
	}
	return fmt.Errorf("expected %s at %.24q; a name with spaces or signs takes double quotes", what, p.rest)
}
