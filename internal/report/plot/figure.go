package plot

import "io"

// Figure is a plot that can be written in any Format.
type Figure interface {
	// Write writes the same bytes every time, and none if the figure is invalid.
	Write(w io.Writer, format Format) error
}

// Axis describes the strength of the penalty. Regularisation weakens from left
// to right, so a log axis (alpha) falls and a linear one (radius) rises. On a
// log axis, a strength of 0 stands beyond a break at the right.
type Axis struct {
	Name string
	Log  bool
	// Falls makes a linear axis (max-rmse) fall too.
	Falls bool
}

// Term is a non-zero coefficient on the penalised (scaled) axis.
type Term struct {
	Name    string
	Value   float64
	Cluster int // from 1, largest first; 0 if unpenalised
}

// Coefficients shows a model's terms by cluster of equal magnitude.
type Coefficients struct {
	Title string
	Terms []Term
	// OfBlocks says that each Term stands for a block of coefficients, and has its length.
	OfBlocks bool
}

// wording has the words for what a figure of coefficients shows: terms, or blocks of them.
type wording struct {
	noun, magnitude, value string
	// signs has the entries of the key, which lengths do not need.
	signs []string
}

func wordingFor(blocks bool) wording {
	if blocks {
		return wording{"block", "Length of the block on the penalised scale", "Length of the block", nil}
	}
	return wording{"term", "Magnitude of the scaled coefficient", "Scaled coefficient", []string{"positive", "negative"}}
}

// Line is the scaled coefficient of one term at each strength of a Path.
type Line struct {
	Name   string
	Values []float64
}

// Path shows the coefficients against the strength, and names the largest.
type Path struct {
	Title     string
	Axis      Axis
	Strengths []float64 // in any order
	Lines     []Line
	// OfBlocks says that each Line has the lengths of a block of coefficients.
	OfBlocks bool
}

// Curve is the held-out score of one setting of the penalty's parameters. A
// mean or standard error that is not finite is left out of the plot.
type Curve struct {
	Label               string
	Strengths, Mean, SE []float64
}

// Choice is the point Index of the curve Curve, both counted from 0.
type Choice struct{ Curve, Index int }

// CV shows cross-validated scores against the strength, and marks the best
// setting and that of the one-standard-error rule.
type CV struct {
	Title, Metric string
	Axis          Axis
	Curves        []Curve
	Best, OneSE   Choice
	// Terms, if not nil, has the number of terms at each point of the best curve.
	Terms []float64
}
