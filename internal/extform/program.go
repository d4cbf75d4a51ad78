package extform

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/usage"
)

// Program is the problem of minimising cᵀx + ½Σ qⱼxⱼ² while groups of affine rows
// lie in cones. Each variable is free or non-negative, any other bound is a row,
// and the objective has no constant: those are the parts on which readers agree.
type Program struct {
	// Title heads the file, as a comment.
	Title string
	// Terms are the variables that make up the user's answer.
	Terms []Term

	options                 Options
	variableNames, rowNames names
	free                    []bool
	linear, squares         []term // c and q
	entries                 []term // of every row, each by rising variable
	rows                    []row
	blocks                  []block
	largest                 float64
	// err is the first failure. After it nothing is stored, and long loops stop.
	err error
}

// Term ties a variable to what it stands for.
type Term struct {
	// Variable is its name in LP and MPS. Index is its place in CBF, from 0.
	Variable string `json:"variable"`
	Index    int    `json:"index"`
	// Name is the user's own. So is Class, which only a multinomial model has.
	Name  string `json:"name"`
	Class string `json:"class,omitempty"`
}

// row is constant plus the entries from the last row's end to its own.
type row struct {
	constant float64
	end      int32
	cone     cone
}

// block is some consecutive rows that lie in one cone.
type block struct {
	cone cone
	rows int
}

type cone uint8

const (
	zero        cone = iota
	nonNegative      // each row
	nonPositive
	quadratic   // r₀ ≥ ‖(r₁, …)‖
	rotated     // 2·r₀·r₁ ≥ ‖(r₂, …)‖², with r₀, r₁ ≥ 0
	exponential // r₀ ≥ r₁·exp(r₂/r₁), with r₁ ≥ 0
)

func (c cone) linear() bool { return c <= nonPositive }

// ErrTooLarge is wrapped by the error of a program that passes Options.Limit.
var ErrTooLarge = errors.New("the program is too large")

func newProgram(options Options) *Program {
	return &Program{options: Options{
		Formulation: cmp.Or(options.Formulation, SortingNetwork),
		Format:      cmp.Or(options.Format, CBF),
		Limit:       cmp.Or(options.Limit, DefaultLimit),
	}}
}

func (p *Program) fail(err error) { p.err = cmp.Or(p.err, err) }

func (p *Program) nonZeros() int { return len(p.entries) + len(p.linear) + len(p.squares) }

// reserve fails unless there is room for more non-zeros.
func (p *Program) reserve(more int) bool {
	if p.err == nil && p.nonZeros()+more > p.options.Limit {
		p.fail(fmt.Errorf("%w: it has over %d non-zeros", ErrTooLarge, p.options.Limit))
	}
	return p.err == nil
}

// done returns the finished program.
func (p *Program) done() (*Program, error) {
	p.reserve(0)
	if math.IsInf(p.largest, 0) || math.IsNaN(p.largest) {
		p.fail(errors.New("a number in the program overflowed: bring the strength, the weights and the data nearer to 1"))
	}
	if p.err != nil {
		return nil, p.err
	}
	return p, nil
}

func (p *Program) declare(n name, free bool) expression {
	if p.err != nil {
		return expression{}
	}
	p.variableNames.add(n)
	p.free = append(p.free, free)
	return expression{terms: []term{{len(p.free) - 1, 1}}}
}

// variable adds one of any sign.
func (p *Program) variable(n name) expression { return p.declare(n, true) }

// magnitude adds a variable that is not negative.
func (p *Program) magnitude(n name) expression { return p.declare(n, false) }

// answer adds a free variable, and lists it in Terms.
func (p *Program) answer(variable, userName, class string) expression {
	p.Terms = append(p.Terms, Term{variable, len(p.free), userName, class})
	return p.variable(name{stem: variable})
}

// collect appends terms to list as the formats need them: each variable once, and
// none with the coefficient 0.
func (p *Program) collect(list, terms []term) []term {
	start := len(list)
	list = append(list, terms...)
	added := list[start:]
	slices.SortStableFunc(added, func(a, b term) int { return a.variable - b.variable })
	list = list[:start]
	for i, t := range added {
		if i+1 < len(added) && added[i+1].variable == t.variable {
			added[i+1].coefficient += t.coefficient
		} else if t.coefficient != 0 {
			list, p.largest = append(list, t), max(p.largest, math.Abs(t.coefficient))
		}
	}
	return list
}

// constrain puts some rows in a cone.
func (p *Program) constrain(n name, c cone, rows ...expression) {
	if !c.linear() && p.options.Format != CBF && p.err == nil {
		p.fail(usage.Errorf("the program has cones, which the .%s format cannot hold: write a .cbf file", p.options.Format))
	}
	if !p.reserve(0) {
		return
	}
	for _, e := range rows {
		p.entries, p.largest = p.collect(p.entries, e.terms), max(p.largest, math.Abs(e.constant))
		p.rows = append(p.rows, row{e.constant, int32(len(p.entries)), c})
		p.rowNames.add(n)
	}
	if last := len(p.blocks) - 1; last >= 0 && c.linear() && p.blocks[last].cone == c {
		p.blocks[last].rows += len(rows)
	} else {
		p.blocks = append(p.blocks, block{c, len(rows)})
	}
}

func (p *Program) equal(n name, a, b expression)   { p.constrain(n, zero, a.minus(b)) }
func (p *Program) atLeast(n name, a, b expression) { p.constrain(n, nonNegative, a.minus(b)) }
func (p *Program) atMost(n name, a, b expression)  { p.constrain(n, nonPositive, a.minus(b)) }

// Kind is the class of a program, which decides the solvers that take it.
type Kind string

// The kinds.
const (
	Linear      Kind = "linear"
	Quadratic   Kind = "quadratic"
	SecondOrder Kind = "second-order cone"
	Exponential Kind = "exponential cone" // and perhaps second-order ones
)

// Size describes a program as its file has it.
type Size struct {
	Kind      Kind `json:"kind"`
	Variables int  `json:"variables"`
	// Constraints counts the rows, those in cones too. Cones leaves out the linear ones.
	Constraints int `json:"constraints"`
	Cones       int `json:"cones"`
	// NonZeros counts the variables' coefficients in the rows and in the objective.
	NonZeros int `json:"nonzeros"`
}

// Size returns the program's.
func (p *Program) Size() Size {
	s := Size{Kind: Linear, Variables: len(p.free), Constraints: len(p.rows), NonZeros: p.nonZeros()}
	if len(p.squares) > 0 {
		s.Kind = Quadratic
	}
	for _, b := range p.blocks {
		if b.cone.linear() {
			continue
		}
		s.Cones++
		if b.cone == exponential {
			s.Kind = Exponential
		} else if s.Kind != Exponential {
			s.Kind = SecondOrder
		}
	}
	return s
}

// Largest is the largest magnitude of any number in the program.
func (p *Program) Largest() float64 { return p.largest }
