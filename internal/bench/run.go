package bench

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"owlreg/internal/model"
	"owlreg/internal/report"
	"owlreg/internal/resample"
	"owlreg/internal/shard"
)

// study is an experiment at one Config.
type study struct {
	units int
	run   func(ctx context.Context, l *lab, unit int) (json.RawMessage, error)
	judge func(results []Result, p page) error
}

// newStudy joins a function that does a unit to one that judges all their rows. The
// rows always pass through JSON, which reads back exactly and has no NaN, so one run
// and merged shards are judged alike.
func newStudy[Row any](units int, run func(ctx context.Context, l *lab, unit int) ([]Row, error), judge func([]Row, page)) study {
	return study{
		units: units,
		run: func(ctx context.Context, l *lab, unit int) (json.RawMessage, error) {
			rows, err := run(ctx, l, unit)
			if err != nil {
				return nil, err
			}
			return json.Marshal(rows)
		},
		judge: func(results []Result, p page) error {
			var all []Row
			for i, result := range results {
				var rows []Row
				if err := json.Unmarshal(result.Rows, &rows); err != nil || len(rows) == 0 {
					return fmt.Errorf("unit %d has no readable rows", i+1)
				}
				all = append(all, rows...)
			}
			judge(all, p)
			return nil
		},
	}
}

// Result is the outcome of one unit.
type Result struct {
	// Unit is its place in the list, from 0.
	Unit int             `json:"unit"`
	Rows json.RawMessage `json:"rows"`
	Fits tally           `json:"fits"`
	// Machine describes where it ran.
	Machine string `json:"machine"`
}

// Job is an experiment to run or to judge.
type Job struct {
	*Experiment
	Config
}

// share lists the units of a part. Each round of the deal starts one part further on,
// so that no part always gets the same, perhaps the dearest, place in a grid. So does
// each experiment.
func (j Job) share(units int, part shard.Part) (mine []int) {
	for unit := range units {
		if part.Has(unit + unit/max(part.Count, 1) + slices.Index(Experiments, j.Experiment)) {
			mine = append(mine, unit)
		}
	}
	return mine
}

// Run does a part's units, and calls step, from any goroutine, as they go. data is
// that which the Config describes.
func (j Job) Run(ctx context.Context, data *model.Data, part shard.Part, threads int, step func(total int)) ([]Result, error) {
	s, host := j.plan(j.Config), machine()
	units := j.share(s.units, part)
	atOnce := threads
	if j.timed {
		atOnce, host = 1, host+"; timed on "+report.Count(threads, "thread")
	}
	return resample.Run(ctx, units, threads, atOnce, func(ctx context.Context, unit, threads int) (Result, error) {
		l := &lab{data: data, threads: threads, step: func() { step(ticks * len(units)) }}
		l.advance(1.0 / ticks) // so that the total is known at once
		rows, err := s.run(ctx, l, unit)
		if err := cmp.Or(l.err, err); err != nil {
			return Result{}, fmt.Errorf("%s, unit %d of %d: %w", j.Name, unit+1, s.units, err)
		}
		l.advance(1)
		return Result{unit, rows, l.tally, host}, nil
	})
}

// Shortfalls describes the fits that did not converge. ok is false if any ended for
// another reason than a budget that the experiment sets on purpose.
func Shortfalls(results []Result) (warnings []string, ok bool) {
	var fits tally
	for _, result := range results {
		fits.add(result.Fits)
	}
	if fits.Missed > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d fits did not converge; at worst, %s", fits.Missed, fits.Total, fits.Worst))
	}
	if fits.Spent > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d fits did not converge within the experiment's budget of iterations", fits.Spent, fits.Total))
	}
	return warnings, fits.Missed == 0
}

// Judge makes the report of the results of all the units, in order.
func (j Job) Judge(results []Result) (*report.Bench, error) {
	s := j.plan(j.Config)
	if !slices.Equal(mapped(results, func(r Result) int { return r.Unit }), j.share(s.units, shard.Part{})) {
		return nil, fmt.Errorf("the results of %s are not one for each of its %d units of work: run every shard with this version of owlreg", j.Name, s.units)
	}
	warnings, _ := Shortfalls(results)
	machines := distinct(results, func(r Result) string { return r.Machine })
	b := &report.Bench{Name: j.Name, Paper: j.Paper, About: j.About, Warnings: warnings, Run: []report.Setting{
		{Name: "Size", Value: string(j.Size)},
		{Name: "Seed", Value: strconv.FormatUint(j.Seed, 10)},
		{Name: "Hardware", Value: strings.Join(machines, " | ")},
	}}
	if j.Needs != nil {
		b.Run = append(b.Run, report.Setting{Name: "Data", Value: j.Data.String()})
	}
	if j.Size == Tiny {
		b.Remarks = []string{"The tiny size only shows that the experiment runs. Its verdicts say little about the paper."}
	}
	if err := s.judge(results, page{b}); err != nil {
		return nil, fmt.Errorf("%s: %w", j.Name, err)
	}
	return b, nil
}
