package dataio_test

import (
	"context"
	"fmt"
	"strings"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataset"
)

// The schema that Load returns encodes new data in the same way, whatever the order of its
// columns. A missing cell gets the mean of the training data.
func Example() {
	ctx := context.Background()
	source := func(text string) dataio.Source { return dataio.Source{Path: "-", Stdin: strings.NewReader(text)} }

	training := source("dose,sex,y\n1,f,10\n2,m,12\n6,f,17\n")
	data, err := dataio.Load(ctx, training, dataio.Options{Target: "y", Missing: dataset.MissingMean}, nil)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(data.RowCount(), "rows and", data.FeatureCount(), "features")

	for batch, err := range dataio.Batches(ctx, source("sex,dose\nm,NA\nf,5\n"), dataio.Options{}, data.Schema, roles.FeaturesOnly, nil) {
		if err != nil {
			fmt.Println(err)
			return
		}
		rows, features := batch.X.Dims()
		for j := range features {
			fmt.Println(data.Schema.Name(j), batch.X.Decode(make([]float64, rows), j, 0, rows))
		}
	}
	// Output:
	// 3 rows and 2 features
	// dose [3 5]
	// sex=m [1 0]
}
