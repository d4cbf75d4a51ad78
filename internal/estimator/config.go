// Package estimator is the one way from a description of a model, and a data set, to fits. It
// holds the defaults, chooses the strength and the folds, and refits after cross-validation.
// The commands and the experiments are its clients.
package estimator

import (
	"cmp"
	"slices"
	"time"

	"owlreg/internal/algos"
	"owlreg/internal/constraint"
	"owlreg/internal/cv"
	"owlreg/internal/design"
	"owlreg/internal/grouping"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/score"
	"owlreg/internal/survival"
	"owlreg/internal/usage"
)

// Config says what to fit. Its zero value is SLOPE, with the strength chosen by 10-fold
// cross-validation, and any field that is zero takes its default. Its JSON form is part of the
// shard file. Errors name its fields by their flags.
type Config struct {
	// Loss is the name of a loss.Family. By default it follows from the response.
	Loss    string       `json:"loss,omitempty"`
	Penalty penalty.Spec `json:"penalty"`
	// Ties is the Cox loss's rule for events that share a time.
	Ties survival.Ties `json:"ties,omitempty"`
	// Lists has values to try for the penalty's parameters, in place of those in Penalty.
	Lists Lists `json:"lists,omitzero"`

	// Mode defaults to the penalty's first. Strengths are in the units of that mode, and
	// replace the grid that Steps and MinRatio describe.
	Mode      penalty.Mode `json:"mode,omitempty"`
	Strengths []float64    `json:"strengths,omitempty"`
	Steps     int          `json:"steps,omitempty"`
	MinRatio  float64      `json:"min_ratio,omitempty"`
	// MaxTerms ends the grid before the first fit that has more terms.
	MaxTerms int `json:"max_terms,omitempty"`
	// EstimateAlpha takes the strength from the noise level.
	EstimateAlpha bool `json:"estimate_alpha,omitempty"`
	// Relax has the blends with the unpenalised refit to try.
	Relax []float64 `json:"relax,omitempty"`

	Constraints constraint.Source `json:"constraints,omitzero"`
	Grouping    grouping.Source   `json:"grouping,omitzero"`
	LossScale   model.LossScale   `json:"loss_scale,omitempty"`
	Scale       design.Scaling    `json:"scale,omitempty"`
	NoIntercept bool              `json:"no_intercept,omitempty"`

	Solver    string  `json:"solver,omitempty"`
	Tolerance float64 `json:"tol,omitempty"`
	// FoldTolerance is that of the fits on the default grid that are only scored. It is looser, unless the Tolerance is given.
	FoldTolerance float64       `json:"fold_tol,omitempty"`
	MaxIterations int           `json:"max_iter,omitempty"`
	MaxTime       time.Duration `json:"max_time_ns,omitempty"`

	Folds   int          `json:"folds,omitempty"`
	Repeats int          `json:"repeats,omitempty"`
	Metric  score.Metric `json:"metric,omitempty"`
	Rule    cv.Rule      `json:"rule,omitempty"`
	Nested  Nesting      `json:"nested,omitempty"`
	// Seed is that of the random folds, and of a random orbit. It defaults to 1.
	Seed *uint64 `json:"seed,omitempty"`
}

// Nesting says whether cross-validation also scores its own choice, by repeating it without each fold. The zero value is no.
type Nesting string

// The answers. NestIfSmall is yes where the bias is large and the cost is small.
const (
	Nest        Nesting = "yes"
	DoNotNest   Nesting = "no"
	NestIfSmall Nesting = "auto"
)

// Lists has values for the numeric parameters of a penalty. Every combination is a candidate.
type Lists struct {
	Q       []float64 `json:"q,omitempty"`
	Lambda1 []float64 `json:"lambda1,omitempty"`
	Lambda2 []float64 `json:"lambda2,omitempty"`
	K       []int     `json:"k,omitempty"`
	L1Ratio []float64 `json:"l1_ratio,omitempty"`
	Growth  []float64 `json:"growth,omitempty"`
	Inertia []float64 `json:"inertia,omitempty"`
}

// DefaultIterations is the default limit on the iterations of one fit.
const DefaultIterations = 1_000_000

// maxCombinations bounds the candidates that are laid out before their memory can be checked.
const maxCombinations = 100_000

// WithDefaults fills in all the defaults that do not depend on the data.
func (c Config) WithDefaults() Config {
	c.Penalty.Name = cmp.Or(c.Penalty.Name, penalty.Names()[0])
	c.Mode, c.LossScale = cmp.Or(c.Mode, c.Penalty.Modes()[0]), cmp.Or(c.LossScale, model.Mean)
	if c.Penalty.Orbit.OfMatrices() {
		c.Scale = cmp.Or(c.Scale, design.Unscaled) // unequal factors would break the symmetry
	}
	c.Scale, c.Solver = cmp.Or(c.Scale, design.SD), cmp.Or(c.Solver, algos.Methods[0].Name)
	if c.MaxIterations = cmp.Or(c.MaxIterations, DefaultIterations); c.Tolerance == 0 {
		c.Tolerance, c.FoldTolerance = 1e-6, 1e-4
	}
	c.Rule, c.Seed = cmp.Or(c.Rule, cv.Best), cmp.Or(c.Seed, new(uint64(1)))
	c.Penalty.RandomSeed = *c.Seed
	return c
}

// Settings returns the settings of one fit. It ignores the Lists, and checks nothing.
func (c Config) Settings() model.Settings {
	c = c.WithDefaults()
	return model.Settings{
		Penalty: c.Penalty, Mode: c.Mode, LossScale: c.LossScale, Preparation: design.Preparation{Scaling: c.Scale, NoIntercept: c.NoIntercept},
		Method: algos.MethodNamed(c.Solver), Limits: algos.Limits{Tolerance: c.Tolerance, MaxIterations: c.MaxIterations, MaxTime: c.MaxTime},
	}
}

func (c Config) grid() model.Grid {
	return model.Grid{Values: c.Strengths, Steps: c.Steps, MinRatio: c.MinRatio, MaxTerms: c.MaxTerms}
}

// WithFixedGrid returns the Config with a grid whose end does not depend on the scores.
func (c Config) WithFixedGrid() Config {
	if c.grid().IsDefault(c.Settings()) && !c.EstimateAlpha {
		c.Steps = model.UsualSteps
	}
	return c
}

// Penalties returns the penalty, unchecked, for each combination of the Lists.
func (c Config) Penalties() ([]penalty.Spec, error) {
	l, combinations := c.Lists, 1.0
	for _, count := range []int{len(l.Q), len(l.Lambda1), len(l.Lambda2), len(l.K), len(l.L1Ratio), len(l.Growth), len(l.Inertia)} {
		combinations *= float64(max(count, 1))
	}
	if combinations > maxCombinations {
		return nil, usage.Errorf("the lists of the penalty's parameters make %.0f combinations, and the limit is %d", combinations, maxCombinations)
	}
	all := vary([]penalty.Spec{c.WithDefaults().Penalty}, l.Q, func(s *penalty.Spec, x *float64) { s.Q = x })
	all = vary(all, l.Lambda1, func(s *penalty.Spec, x *float64) { s.Lambda1 = x })
	all = vary(all, l.Lambda2, func(s *penalty.Spec, x *float64) { s.Lambda2 = x })
	all = vary(all, l.K, func(s *penalty.Spec, k *int) { s.K = k })
	all = vary(all, l.L1Ratio, func(s *penalty.Spec, x *float64) { s.L1Ratio = x })
	all = vary(all, l.Growth, func(s *penalty.Spec, x *float64) { s.Growth = x })
	return vary(all, l.Inertia, func(s *penalty.Spec, x *float64) { s.Inertia = x }), nil
}

// vary repeats each of the specs with each value of a parameter, if it has any.
func vary[T any](all []penalty.Spec, values []T, set func(*penalty.Spec, *T)) []penalty.Spec {
	if len(values) == 0 {
		return all
	}
	var out []penalty.Spec
	for _, spec := range all {
		for i := range values {
			set(&spec, &values[i])
			out = append(out, spec)
		}
	}
	return out
}

// Checked is a Config that has none of the faults that need no data to be seen.
type Checked struct {
	// Config has its defaults filled in.
	Config Config
	// Candidates has the settings for each combination of the Lists. Their penalties and
	// constraints are not yet matched to any features.
	Candidates []model.Settings

	constraints constraint.Spec
	grouping    grouping.Spec
}

// Check lays out the candidates, or returns the first fault that needs no data to be seen.
func (c Config) Check() (*Checked, error) {
	c = c.WithDefaults()
	switch continued := c.Penalty.Continuation; {
	case c.Loss != "" && loss.Named(c.Loss) == nil || !slices.ContainsFunc(algos.Methods, func(m algos.Method) bool { return m.Name == c.Solver }):
		return nil, usage.Errorf("this owlreg lacks the loss %q or the solver %q", c.Loss, c.Solver)
	case !continued && (c.Strengths != nil || c.EstimateAlpha) && (c.Steps != 0 || c.MinRatio != 0):
		return nil, usage.Errorf("--%s lists the strengths, so --steps and --min-ratio have no meaning: give one or the other", c.Mode.Strength())
	case continued && (c.Mode == penalty.Ivanov && (len(c.Strengths) > 1 || slices.Contains(c.Strengths, 0)) || c.MinRatio != 0):
		return nil, usage.Errorf("--continuation makes its own grid, so it takes no list and no --min-ratio: it starts at one positive --radius, and grows by --growth")
	}
	specs, err := c.Penalties()
	if err != nil {
		return nil, err
	}
	constraints, err := c.Constraints.Parse()
	if err != nil {
		return nil, err
	}
	featureGroups, err := c.Grouping.Parse()
	if err != nil {
		return nil, err
	}
	settings, candidates := c.Settings(), make([]model.Settings, 0, len(specs))
	settings.Constraints.Text, settings.Grouping.Options = constraints.Text, featureGroups.Options
	for _, spec := range specs {
		settings.Penalty = spec
		candidates = append(candidates, settings)
		relaxed := settings
		relaxed.Relax = slices.Max(append([]float64{0}, c.Relax...))
		if err := relaxed.Check(); err != nil {
			return nil, err
		}
	}
	return &Checked{c, candidates, constraints, featureGroups}, c.checkLoss(cmp.Or(loss.Named(c.Loss), loss.Squared), settings)
}

// checkLoss finds the faults that a loss has with the Config and one of its candidates.
func (c Config) checkLoss(family *loss.Family, candidate model.Settings) error {
	if c.EstimateAlpha && (candidate.Penalty.Name != "slope" || !family.Quadratic || candidate.Constraints.Given()) {
		return usage.Errorf("--alpha estimate is for --penalty slope with the squared loss and no constraints: otherwise choose alpha with cv")
	}
	return candidate.CheckLoss(family)
}

// ChoosesByCV reports whether Fit has to cross-validate to choose its strength. An orbit need
// not, since its default radius is 1: the seed itself.
func (c Config) ChoosesByCV() bool {
	return c.Strengths == nil && !c.EstimateAlpha && c.Penalty.Orbit == ""
}
