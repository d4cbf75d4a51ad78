package model

import (
	"context"
	"errors"
	"slices"

	"owlreg/internal/algos"
	"owlreg/internal/penalty"
)

// variant says how a form of a problem differs from the one that was prepared. All forms have
// the same solution, but not the same rounding errors.
type variant struct {
	// balanced gives the columns like lengths, and makes up for it in the penalty.
	balanced bool
	// rows works on the rows in place of their sums of products, which lose twice the digits
	// on nearly collinear columns.
	rows bool
}

// form is a variant with its problem and solver, which are nil until it is first used.
type form struct {
	variant
	problem *Problem
	solver  *algos.Solver
}

// mostImbalance is the ratio of two columns' lengths up to which one step size serves both.
const mostImbalance = 1000

// forms lists the forms of the problem in which a penalty can be solved. The one that is likeliest to
// succeed quickly comes first.
func (p *Problem) forms(spec penalty.Spec) (forms []form) {
	for _, balanced := range []bool{true, false} {
		if balanced && !(spec.Balances() && p.penalized.Imbalance() > mostImbalance) {
			continue
		}
		forms = append(forms, form{variant: variant{balanced, false}})
		if p.source.moments != nil && p.source.rows != nil {
			forms = append(forms, form{variant: variant{balanced, true}})
		}
	}
	return forms
}

// errOtherBases reports that a variant is not the same problem, because rounding has given a feature group
// another rank or another basis.
var errOtherBases = errors.New("rounding decides the basis of a feature group: drop one of its nearly collinear columns")

// in returns a variant of the problem.
func (p *Problem) in(v variant) (*Problem, error) {
	if v == (variant{}) {
		return p, nil
	}
	if other, made := p.variants[v]; made {
		return other, nil
	}
	from := p.source
	from.prep.Balanced = v.balanced
	if v.rows {
		from.moments = nil
	}
	other, err := from.prepare(p.data)
	if err != nil {
		return nil, err
	}
	if !other.penalized.Bases.Alike(p.penalized.Bases) {
		return nil, errOtherBases
	}
	if p.variants == nil {
		p.variants = map[variant]*Problem{}
	}
	p.variants[v] = other
	return other, nil
}

// useNextForm switches to the first of the other forms, and puts the one that was in use last. A form that cannot
// be started is dropped.
func (f *Fitter) useNextForm() (err error) {
	next := f.others[0]
	f.others = f.others[1:]
	if next.solver == nil {
		if next.problem, err = f.given.in(next.variant); err != nil {
			return err
		}
		if next.solver, err = f.newSolver(next.problem); err != nil {
			return err
		}
	}
	if f.solver != nil {
		f.others = append(f.others, f.form)
	}
	f.form = next
	return nil
}

// useForm switches to a variant. It reports false if that is not one of the other forms, or cannot be
// started.
func (f *Fitter) useForm(v variant) bool {
	at := slices.IndexFunc(f.others, func(other form) bool { return other.variant == v })
	if at < 0 {
		return false
	}
	f.others[0], f.others[at] = f.others[at], f.others[0]
	return f.useNextForm() == nil
}

func (f *Fitter) newSolver(p *Problem) (*algos.Solver, error) {
	spec, count := f.spec, f.settings.BlockCount(p.data)
	balance := f.balanceOfBlocks(p)
	onSolverScale := func(h algos.Penalty) algos.Penalty {
		if p.penalized.Balance == nil {
			return h
		}
		return spec.Balanced(h, f.observations(), count, balance)
	}
	plain := func() algos.Penalty { return spec.New(penalty.Tikhonov, f.observations(), count) }
	constraints, err := p.constraints(f.settings.Constraints, func() algos.Penalty { return onSolverScale(plain()) })
	if err != nil {
		return nil, err
	}
	if constraints != nil && p.penalized.Balance != nil && f.settings.Mode != penalty.Tikhonov {
		// These modes need the least norm itself. It has nothing to do with the columns' lengths, and is
		// easier to find without them.
		if unbalanced, err := f.given.constraints(f.settings.Constraints, plain); err == nil {
			constraints.Consult(unbalanced, balance, onSolverScale(plain()).(algos.Constrainable))
		}
	}
	return algos.NewSolver(f.settings.Method, p.loss, f.onBlocks(onSolverScale(f.ofLengths)), constraints), nil
}

// balanceOfBlocks returns the balance of each block in a form of the problem, or nil if it is not balanced. The
// coefficients of a block all have the same one.
func (f *Fitter) balanceOfBlocks(p *Problem) []float64 {
	balance := slices.Repeat(p.penalized.Balance, len(p.classes))
	if f.blocks == nil || p.penalized.Balance == nil {
		return balance
	}
	ofBlocks := slices.Repeat([]float64{1}, f.blocks.Len())
	for j, power := range balance {
		ofBlocks[f.blocks.Of(j)] = power
	}
	return ofBlocks
}

// solveInSomeForm solves in the form in use and, while rounding is what stops the fit, in
// the others. It returns the best attempt, with its coefficients on the penalty's scale,
// and leaves its form in use.
func (f *Fitter) solveInSomeForm(ctx context.Context, strength float64) (*Fit, []float64, error) {
	best, beta, err := f.solve(ctx, strength, new(Fit))
	kept, last := f.variant, best
	for _, other := range slices.Clone(f.others) {
		if err != nil || !slices.Contains([]algos.Stop{algos.Stalled, algos.Rounded, algos.Infeasible}, last.Stop) {
			break
		}
		if !f.useForm(other.variant) {
			continue
		}
		var otherBeta []float64
		if last, otherBeta, err = f.solve(ctx, strength, last); err == nil && last.betterThan(best) {
			best, beta, kept = last, otherBeta, f.variant
		}
	}
	if err != nil {
		return nil, nil, err
	}
	f.useForm(kept)
	best.Iterations, best.Elapsed = last.Iterations, last.Elapsed
	if best.Stop != algos.Converged && (last.Stop == algos.IterationLimit || last.Stop == algos.TimeLimit) {
		best.Stop = last.Stop // The last form might have succeeded.
	}
	return best, beta, nil
}

// betterThan reports whether this attempt at a fit should replace another that failed.
func (f *Fit) betterThan(other *Fit) bool {
	if f.Stop == algos.Converged || f.Stop == algos.Unreachable || f.Broken != other.Broken {
		return f.Broken == ""
	}
	return f.Gap.Value < other.Gap.Value
}
