package algos_test

import (
	"context"
	"fmt"
	"log"

	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/penalty"
)

// This fits a short lasso path to y = 3·x₁ + x₂. The columns are orthogonal, so each coefficient falls by α.
func ExampleSolver() {
	x := design.NewMatrix(4, []design.Column{{Values: []float64{1, 1, -1, -1}}, {Values: []float64{1, -1, 1, -1}}})
	z, err := design.NewScaled(x, nil, design.Preparation{}, 1)
	if err != nil {
		log.Fatal(err)
	}
	squared, err := loss.New(loss.Squared, z, loss.Data{Y: []float64{4, 2, -2, -4}, Classes: 1})
	if err != nil {
		log.Fatal(err)
	}
	lasso := penalty.Spec{Name: "lasso"}.New(penalty.Tikhonov, 4, 2)
	solver := algos.NewSolver(algos.MethodNamed("auto"), squared, lasso, nil)
	alphaMax, _ := solver.AlphaMax()
	for _, alpha := range []float64{alphaMax, 2, 0.5} {
		result, err := solver.Solve(context.Background(), alpha, algos.Limits{Tolerance: 1e-9, MaxIterations: 1000}, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("α = %.1f: %.2f\n", alpha, result.Beta)
	}
	// Output:
	// α = 3.0: [0.00 0.00]
	// α = 2.0: [1.00 0.00]
	// α = 0.5: [2.50 0.50]
}
