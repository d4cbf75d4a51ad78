package estimator_test

import (
	"context"
	"fmt"
	"log"

	"owlreg/internal/dataio"
	"owlreg/internal/estimator"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/wording"
)

func Example() {
	ctx := context.Background()
	set, err := dataio.Load(ctx, dataio.Source{Path: "../../testdata/diabetes.csv"}, dataio.Options{Target: "progression"}, wording.Silent{})
	if err != nil {
		log.Fatal(err)
	}
	data, err := model.NewData(set, nil, wording.Silent{})
	if err != nil {
		log.Fatal(err)
	}
	checked, err := estimator.Config{Penalty: penalty.Spec{Name: "lasso"}, Strengths: []float64{30}, Relax: []float64{1}}.Check()
	if err != nil {
		log.Fatal(err)
	}
	e, err := estimator.New(checked, data, wording.Silent{})
	if err != nil {
		log.Fatal(err)
	}
	fit, _, err := e.Fit(ctx)
	if err != nil {
		log.Fatal(err)
	}
	for _, term := range fit.Terms {
		fmt.Printf("%s %.3f\n", set.Schema.Name(term.Feature), term.Coefficient)
	}
	// Output:
	// bmi 7.276
	// s5 56.056
}
