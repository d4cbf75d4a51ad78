package model_test

import (
	"context"
	"fmt"
	"log"

	"owlreg/internal/algos"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
)

// With orthonormal features the lasso shrinks each least-squares coefficient, here 3 and 1, by alpha.
func Example() {
	ctx := context.Background()
	x := design.NewMatrix(4, []design.Column{{Values: []float64{1, 1, -1, -1}}, {Values: []float64{1, -1, 1, -1}}})
	data := &model.Data{Dataset: &dataset.Dataset{Rows: &dataset.Rows{X: x, Response: dataset.Response{Y: []float64{14, 12, 8, 6}}}}, Loss: loss.Squared}
	problem, err := model.Prepare(ctx, data, nil, design.Preparation{}, 1)
	if err != nil {
		log.Fatal(err)
	}
	fitter := problem.Fitter(model.Settings{
		Penalty: penalty.Spec{Name: "lasso"}, Mode: penalty.Tikhonov, LossScale: model.Mean,
		Method: algos.Methods[0], Limits: algos.Limits{Tolerance: 1e-9, MaxIterations: 1000},
	})
	for _, alpha := range []float64{2, 0.5} {
		fit, err := fitter.Fit(ctx, alpha)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("alpha %g: %.1f", alpha, fit.Intercepts[0])
		for _, term := range fit.Terms {
			fmt.Printf(" + %.1f x%d", term.Coefficient, term.Feature)
		}
		fmt.Println()
	}
	// Output:
	// alpha 2: 10.0 + 1.0 x0
	// alpha 0.5: 10.0 + 2.5 x0 + 0.5 x1
}
