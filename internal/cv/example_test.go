package cv_test

import (
	"context"
	"fmt"
	"log"

	"owlreg/internal/cv"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/estimator"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/resample"
	"owlreg/internal/score"
	"owlreg/internal/shard"
)

// Two shards share the folds of y = 2x. The line predicts exactly. The mean of the other three
// rows misses by 4 at the ends and by 4/3 in the middle.
func Example() {
	ctx := context.Background()
	x := design.NewMatrix(4, []design.Column{{Values: []float64{1, 2, 3, 4}}})
	data := &model.Data{Dataset: &dataset.Dataset{Rows: &dataset.Rows{X: x, Response: dataset.Response{Y: []float64{2, 4, 6, 8}}}}, Loss: loss.Squared}
	folds, err := resample.Deal{Rows: 4, Count: 4, Repeats: 1}.Folds()
	if err != nil {
		log.Fatal(err)
	}
	work, err := cv.Begin(ctx, data, cv.Plan{
		Candidates: []model.Settings{estimator.Config{Penalty: penalty.Spec{Name: "lasso"}}.Settings()},
		Grid:       model.Grid{Values: []float64{100, 0}}, Folds: folds, Metric: score.MSE, Threads: 1, Step: func(int) {},
	})
	if err != nil {
		log.Fatal(err)
	}
	shares := make([]cv.Share, 2)
	for i := range shares {
		if shares[i], err = work.Score(ctx, shard.Part{Index: i + 1, Count: 2}); err != nil {
			log.Fatal(err)
		}
	}
	result, err := work.Finish(ctx, shares)
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range result.Rows {
		fmt.Printf("alpha %g: mse %.2f\n", row.Strength, row.Mean)
	}
	// Output:
	// alpha 100: mse 8.89
	// alpha 0: mse 0.00
}
