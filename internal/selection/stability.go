package selection

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/model"
	"owlreg/internal/resample"
	"owlreg/internal/shard"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

const (
	// Halves is how many fits stability selection makes: one to each half of 50 random divisions of the rows.
	Halves = 100
	// LeastFrequency is the share of those fits that must hold a set for it to be selected.
	LeastFrequency = 0.75
)

// Share is the fits to some of the halves. Its JSON form is part of the shard file.
type Share struct {
	Study  Study  `json:"study"`
	Halves []Half `json:"halves"`
	// Sets names, by their numbers, the sets that those fits hold.
	Sets map[int]Members `json:"sets"`
	// Genome is nil unless the features are variants.
	Genome []Chromosome `json:"genome,omitempty"`
}

// Half is the fit to one half of the rows.
type Half struct {
	// Number counts from 0.
	Number int    `json:"number"`
	Held   []Held `json:"held"`
	// Miss is nil unless a fit on the way missed its tolerance.
	Miss *Miss `json:"miss,omitempty"`
}

// Held is a feature that a fit holds.
type Held struct {
	Set         int     `json:"set"`
	Feature     int     `json:"feature"`
	Coefficient float64 `json:"coefficient"`
}

// Miss says how a fit missed its tolerance.
type Miss struct {
	Alpha      float64    `json:"alpha"`
	Stop       algos.Stop `json:"stop"`
	Gap        float64    `json:"gap"`
	Certified  bool       `json:"certified"`
	Tolerance  float64    `json:"tol"`
	Iterations int        `json:"iterations"`
}

// setsPerFit returns the most sets, k, that a fit may hold among so many, G, if the expected number of false
// discoveries is not to exceed a bound. That number is at most k² / (2G(2π − 1 − 1/Halves)) at the frequency π,
// provided that k ≤ G/2 (Shah and Samworth 2013, the unimodal case).
func setsPerFit(sets int, expectedFalse float64) int {
	return int(min(math.Sqrt(expectedFalse*2*float64(sets)*(2*LeastFrequency-1-1.0/Halves)), float64(sets/2)))
}

// FitHalves fits the halves that fall to one part of the work.
func (s *Selector) FitHalves(ctx context.Context, part shard.Part) (Share, error) {
	share := Share{Study: s.Study, Sets: map[int]Members{}, Genome: s.genome}
	share.Study.SetsPerFit = setsPerFit(len(s.sets), s.Options.ExpectedFalse)
	switch {
	case len(s.sets) < 2:
		return share, usage.Errorf("the features form one set, and stability selection needs two or more to choose among: raise --resolution, or give other --feature-groups")
	case share.Study.SetsPerFit == 0:
		return share, usage.Errorf("--expected-false %v lets a fit hold none of the %s: raise it to %.2g", s.Options.ExpectedFalse, wording.Count(len(s.sets), "set"), 1.1/float64(len(s.sets)))
	}
	e, err := s.newEstimator(s.Estimator.Config, s.data, s.origins)
	if err != nil {
		return share, err
	}
	// A half may have no path by chance. If all the rows have none, that is an error.
	whole, err := e.Fitter(ctx, nil)
	if err == nil {
		_, err = whole.Strengths(ctx, grid)
	}
	if err != nil {
		return share, err
	}
	halves, err := e.Halves(Halves / 2)
	if err != nil {
		return share, fmt.Errorf("the rows cannot be halved: %w", err)
	}
	numbers := slices.DeleteFunc(design.Indices(Halves), func(number int) bool { return !part.Has(number) })
	atOnce := min(e.Threads, Halves)
	for atOnce > 1 && s.data.CheckRoom(atOnce) != nil {
		atOnce--
	}
	s.Begin("fitting halves")
	share.Halves, err = resample.Run(ctx, numbers, e.Threads, atOnce, func(ctx context.Context, number, threads int) (Half, error) {
		defer s.Estimator.Step(len(numbers))
		sample := halves.Without(number/halves.Count, number%halves.Count)
		problem, err := model.Prepare(ctx, s.data, sample, e.Candidates[0].Preparation, threads)
		if err != nil {
			return Half{}, fmt.Errorf("in a random half of the rows: %w", err)
		}
		search := halfSearch{Selector: s, fitter: problem.Fitter(e.Candidates[0]), most: share.Study.SetsPerFit, Half: Half{Number: number}}
		err = search.run(ctx)
		return search.Half, err
	})
	for _, half := range share.Halves {
		for _, held := range half.Held {
			if _, named := share.Sets[held.Set]; !named {
				share.Sets[held.Set] = s.members(s.sets[held.Set])
			}
		}
	}
	return share, err
}

// halfSearch looks along the path of one half for the last fit that holds at most so many sets.
type halfSearch struct {
	*Selector
	fitter *model.Fitter
	most   int
	// Half has the last fit that held few enough. count is the number of its sets.
	Half
	count     int
	saturated bool
}

func (h *halfSearch) run(ctx context.Context) error {
	strengths, err := h.fitter.Strengths(ctx, grid)
	if errors.Is(err, model.ErrNoPath) {
		return nil
	} else if err != nil {
		return err
	}
	for place := 1; place < len(strengths) && h.count < h.most && !h.saturated; place++ {
		if few, err := h.try(ctx, strengths[place]); err != nil {
			return err
		} else if !few {
			return h.bisect(ctx, strengths[place-1], strengths[place])
		}
	}
	return nil
}

// bisect narrows the step between a strength that holds few enough sets and one that holds too many.
func (h *halfSearch) bisect(ctx context.Context, strong, weak float64) error {
	const bisections = 5
	for step := 0; step < bisections && h.count < h.most; step++ {
		middle := math.Sqrt(strong) * math.Sqrt(weak)
		if few, err := h.try(ctx, middle); err != nil {
			return err
		} else if few {
			strong = middle
		} else {
			weak = middle
		}
	}
	return nil
}

// try fits at a strength. It keeps the fit, and reports true, if that holds few enough sets.
func (h *halfSearch) try(ctx context.Context, strength float64) (bool, error) {
	fit, err := h.fitter.Fit(ctx, strength)
	if err != nil {
		return false, err
	}
	if !fit.Converged() && h.Miss == nil {
		h.Miss = &Miss{strength, fit.Stop, min(fit.Gap.Value, math.MaxFloat64), fit.Gap.Certified, fit.Settings.Limits.Tolerance, fit.Iterations}
	}
	var held []Held
	sets := map[int]bool{}
	for _, term := range fit.Terms {
		if set, tested := h.SetOf(term.Feature); tested {
			held = append(held, Held{set, term.Feature, h.Study.contribution(term)})
			sets[set] = true
		}
	}
	if len(sets) > h.most {
		return false, nil
	}
	h.Held, h.count, h.saturated = held, len(sets), fit.Saturation > saturation
	return true, nil
}
