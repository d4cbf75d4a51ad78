package cv

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"owlreg/internal/model"
)

const (
	// patience is how many steps past the best a curve goes before it can have turned. A metric that counts rows or
	// pairs moves in jumps, and gets twice as many.
	patience = 10
	// A step that lowers the training deviance by much is as good as several that lower it by stepFall, in the units of
	// leastFall. Many rows then end a curve two steps past its best, where each further one adds thousands of terms.
	stepFall = 50
	// leastFall is how much the training deviance must fall over those steps, in units of one row's share of it. That is
	// what about ten parameters gain by chance. A fit that has moved less says nothing of what lies ahead.
	leastFall = 10
	// leastGain is the share of a standard error by which the last steps must improve the score, for a curve not to be flat.
	leastGain = 0.02
	// A flat curve is over if the training deviance is vanishing, to no avail: the fits remove mostFitted of it, and its
	// logarithm still falls by so much in the last steps. It is also over if that falls by under stillFall.
	mostFitted, vanishing, stillFall = 0.9, 0.4, 0.1
	// But while under half of the terms that can enter have, it may be a plateau, as after the first few terms of a
	// spectrum. So may a curve that has turned, if those terms fit nearlyAll.
	nearlyAll = 0.99
)

// end is where a trial's grid ends or, if its scores do not yet say, the earliest that it can.
type end struct {
	steps int
	// isBarred says that the next step is left out, for what its fits turned out to be.
	isBarred bool
}

// wanted is how many steps a path must have to show the end.
func (e end) wanted() int {
	if e.isBarred {
		return e.steps + 1
	}
	return e.steps
}

func (w *Work) ends(trials []*trial) (ends []end) {
	for _, t := range trials {
		ends = append(ends, w.end(t))
	}
	return ends
}

// isBarred reports whether a fit ends its grid before its own step. It does if it has too many terms or, past the usual
// end, if it misses the tolerance.
func (w *Work) isBarred(o Outcome, step int) bool {
	return w.source.Grid.Excludes(o.NonZeros) || w.source.isOpen() && step >= model.UsualSteps && o.Miss != nil
}

// end goes through a trial's steps until every blend's curve is over. At each it uses the paths that have come so far.
// If all have reached the end, it does not depend on how much further any has gone.
func (w *Work) end(t *trial) end {
	length := len(w.grids[t.candidate])
	if w.isFixed() {
		return end{steps: length}
	}
	curves := make([]curve, len(w.blends))
	for b := range curves {
		curves[b] = curve{folds: t.folds, sign: w.source.Metric.Sign(), patience: patience}
		if w.source.Metric.Sign() < 0 {
			curves[b].patience *= 2
		}
		for _, m := range t.members {
			curves[b].lanes = append(curves[b].lanes, w.lane(m, b).outcomes)
		}
	}
	for step := range length {
		isReached, isOver, earliest := false, w.source.isOpen(), step+1
		for b := range curves {
			c := &curves[b]
			for _, outcomes := range c.lanes {
				if step < len(outcomes) && w.isBarred(outcomes[step], step) {
					return end{step, true}
				}
				isReached = isReached || step < len(outcomes)
			}
			earliest = max(earliest, min(c.best+c.patience+1, model.UsualSteps))
			isOver = isReached && c.isOver(step, w.source.data) && isOver
		}
		switch {
		case !isReached:
			return end{steps: min(max(earliest, step+2), step+w.stride(), length)}
		case isOver:
			return end{steps: step + 1}
		}
	}
	return end{steps: length}
}

// stride is the most steps that paths take on a guess. The more rows there are, the sooner a curve can turn.
func (w *Work) stride() int { return max(4000/w.source.data.RowCount(), 1) }

// curve follows the mean score of one blend of a trial.
type curve struct {
	// lanes has the outcomes of so many folds for each repeat.
	lanes [][]Outcome
	folds int
	// sign makes a lower score a better one.
	sign           float64
	patience, best int
}

// isOver takes in the next step, and reports whether the curve may end with it. It may once it
// has clearly turned: it is some steps past the best, worse by a standard error of the paired differences, and not
// recovering. From the usual end on, it also may if it is flat.
func (c *curve) isOver(step int, data *model.Data) bool {
	rows := data.RowCount()
	rise := func(from int) (mean, se float64) {
		return c.mean(step, func(o []Outcome) float64 { return c.sign * (o[step].Value - o[from].Value) })
	}
	fall := func(from int) float64 {
		mean, _ := c.mean(step, func(o []Outcome) float64 {
			return math.Log(max(1-o[from].Fitted, 1e-300) / max(1-o[step].Fitted, 1e-300))
		})
		return mean * float64(rows)
	}
	sinceBest, se := rise(c.best)
	if sinceBest < 0 {
		c.best = step
	}
	fitted, _ := c.mean(step, func(o []Outcome) float64 { return o[step].Fitted })
	terms, _ := c.mean(step, func(o []Outcome) float64 { return float64(o[step].NonZeros) })
	isSparse := 2*terms < float64(min(rows, data.PenalizedCount()))
	sinceLast, _ := rise(max(step-1, 0))
	isVanishing := fitted > mostFitted && fall(max(step-patience, 0)) >= vanishing*float64(rows)
	switch {
	case isSparse && fitted > nearlyAll && !isVanishing:
		return false
	case (step-c.best >= c.patience || step-c.best >= 2 && fall(c.best) >= float64(stepFall*c.patience)) && sinceBest > se && sinceLast >= 0 && fall(c.best) >= leastFall:
		return true
	case step+1 < model.UsualSteps:
		return false
	}
	lately, _ := rise(step - patience)
	_, se = c.mean(step, func(o []Outcome) float64 { return o[step].Value })
	return -lately <= leastGain*se && (isVanishing || !isSparse && fall(step-patience) < stillFall)
}

// mean returns the weighted mean of a figure over the lanes that have a score at some step, and its standard error. One
// lane has no spread, and gives a tenth of its own score's standard error.
func (c *curve) mean(step int, figure func([]Outcome) float64) (mean, se float64) {
	var figures, weights []float64
	for _, outcomes := range c.lanes {
		if step < len(outcomes) && outcomes[step].Weight > 0 {
			figures, weights, se = append(figures, figure(outcomes)), append(weights, outcomes[step].Weight), outcomes[step].SE/10
		}
	}
	if len(figures) == 0 {
		return 0, 0
	}
	mean, variance := stat.PopMeanVariance(figures, weights)
	if folds := min(len(figures), c.folds); folds > 1 {
		se = math.Sqrt(max(variance, 0) / float64(folds-1))
	}
	return mean, se
}
