package selection_test

import (
	"context"
	"fmt"
	"log"

	"owlreg/internal/dataio"
	"owlreg/internal/estimator"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/selection"
	"owlreg/internal/wording"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func Example() {
	ctx, quiet := context.Background(), wording.Silent{}
	set := must(dataio.Load(ctx, dataio.Source{Path: "../../testdata/diabetes.csv"}, dataio.Options{Target: "progression"}, quiet))
	config := estimator.Config{Penalty: penalty.Spec{Name: selection.DefaultPenalty}}
	e := must(estimator.New(must(config.Check()), must(model.NewData(set, nil, quiet)), quiet))

	options := must(selection.Options{}.Check(config))
	selector := must(selection.New(ctx, selection.Request{Estimator: e, Options: options, Log: quiet}))
	for _, found := range must(selector.Select(ctx)).Discoveries()[:4] {
		fmt.Println(found.Names[found.Lead()], found.Names)
	}
	// Unordered output:
	// bmi [bmi]
	// bp [bp]
	// s5 [s5]
	// sex [sex]
}
