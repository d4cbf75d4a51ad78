package bench

import (
	"slices"

	"owlreg/internal/report"
)

// Experiment is one of the papers'.
type Experiment struct {
	Name, About, Paper string
	// Needs is nil unless the experiment takes a data file.
	Needs *Need
	// timed runs the units one at a time, each on all the threads.
	timed bool
	plan  func(Config) study
}

// The papers.
const (
	owlPaper      = "Zeng and Figueiredo, The Ordered Weighted ℓ1 Norm: Atomic Formulation, Projections, and Algorithms"
	kSupportPaper = "Argyriou, Foygel and Srebro, Sparse Prediction with the k-Support Norm"
	orbitPaper    = "Negrinho and Martins, Orbit Regularization"
)

// Experiments lists them.
var Experiments = []*Experiment{
	{Name: "balls", About: "Unit balls in two and three dimensions", plan: planBalls,
		Paper: owlPaper + ", Figures 1 and 2; their Decreasing Weighted Sorted ℓ1 Regularization, Figure 1; and " + kSupportPaper + ", Figure 1"},
	{Name: "cg-tolerance", About: "Conditional gradient's iterations and error against its tolerance", Paper: owlPaper + ", Figure 9", plan: planCGTolerance},
	{Name: "cg-gap", About: "Conditional gradient's bound, duality gap and true error", Paper: owlPaper + ", Figure 10", plan: planCGGap},
	{Name: "solvers", About: "Distance to the solution against time and iterations", Paper: owlPaper + ", Figures 11 to 16", timed: true, plan: planSolvers},
	{Name: "breast-cancer", About: "Time and accuracy of each solver on gene expression", Paper: owlPaper + ", Table I", timed: true, plan: planBreastCancer,
		Needs: &Need{File: "nki.csv", Target: "eventdeath", What: "the gene expression of the tumours of van de Vijver et al. (2002), with a two-valued response",
			Where: "http://cbio.ensmp.fr/~ljacob/ (the paper's matrix) and github.com/lamps24/Cancer-Treatment-Project (a subset)"}},
	{Name: "k-support-synthetic", About: "Lasso, elastic net and k-support on grouped features", Paper: kSupportPaper + ", Table 1 and Figure 2", plan: planKSupportSynthetic},
	{Name: "heart", About: "Lasso, elastic net and k-support on heart disease", Paper: kSupportPaper + ", Table 1", plan: planHeart,
		Needs: &Need{File: "SAheart.data", Target: "chd", What: "the South African heart data of Rousseauw et al. (1983)",
			Where: "the web site of Hastie, Tibshirani and Friedman's The Elements of Statistical Learning, under Data"}},
	{Name: "newsgroups", About: "Lasso, elastic net, k-support and OSCAR on text", Paper: kSupportPaper + ", Table 1", plan: planNewsgroups,
		Needs: &Need{File: "newsgroups.svm.bz2", What: "the posts of 20 Newsgroups in two classes, in LIBSVM format",
			Where: "http://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/ (news20.binary)"}},
	{Name: "orbit-learning", About: "Learning curves of orbit regularisers with a perfect seed", Paper: orbitPaper + ", Figure 4", plan: planOrbitLearning},
	{Name: "orbit-continuation", About: "Training and test error along the continuation path", Paper: orbitPaper + ", Figure 5", plan: planOrbitContinuation},
	{Name: "formulations", About: "Size and solve time of the extended formulations", timed: true, plan: planFormulations,
		Paper: "Lim, A Note on Extended Formulations for Cardinality-based Sparsity, Figure 4"},
	{Name: "fdr", About: "SLOPE's false discovery rate on an orthogonal design", plan: planFDR,
		Paper: "Bogdan, van den Berg, Sabatti, Su and Candès, SLOPE: Adaptive Variable Selection via Convex Optimization"},
	{Name: "group-fdr", About: "Group SLOPE's false discovery rate on orthogonal groups", plan: planGroupFDR,
		Paper: "Brzyski, Gossmann, Su and Bogdan, Group SLOPE: Adaptive Selection of Groups of Predictors"},
	{Name: "selection", About: "False discoveries and power of cv, --alpha estimate and select", plan: planSelection,
		Paper: "Candès, Fan, Janson and Lv, Panning for Gold; and Shah and Samworth, Variable Selection with Error Control"},
}

// Lookup finds an experiment by name, or returns nil.
func Lookup(name string) *Experiment {
	if i := slices.IndexFunc(Experiments, func(e *Experiment) bool { return e.Name == name }); i >= 0 {
		return Experiments[i]
	}
	return nil
}

// Size says how much work to do.
type Size string

// The sizes. Tiny only shows that an experiment runs, and Full is the paper's.
const (
	Tiny    Size = "tiny"
	Default Size = "default"
	Full    Size = "full"
)

// bySize picks one of three values.
func bySize[T any](size Size, tiny, standard, full T) T {
	switch size {
	case Tiny:
		return tiny
	case Full:
		return full
	default:
		return standard
	}
}

// Config is all that decides an experiment's units.
type Config struct {
	Size Size   `json:"size"`
	Seed uint64 `json:"seed"`
	// Data is zero unless the experiment Needs some.
	Data Shape `json:"data,omitzero"`
}

// Who chose a setting.
const (
	paper report.Origin = "the paper"
	davis report.Origin = "Davis's script for the paper's design"
	ours  report.Origin = "us"
)

// paperIf credits a setting to the paper only if this size keeps it.
func paperIf(same bool) report.Origin {
	if same {
		return paper
	}
	return ours
}
