package design_test

import (
	"fmt"
	"log"

	"owlreg/internal/design"
)

// Products are those of the standardised matrix Z, although the sparse column is never filled in.
func ExampleScaled() {
	x := design.NewMatrix(4, []design.Column{
		{Values: []float64{10, 10, 14, 14}},
		{Index: []int32{0, 2}, Values: []float64{6, 6}},
	})
	z, err := design.NewScaled(x, nil, design.Preparation{Scaling: design.SD}, 1)
	if err != nil {
		log.Fatal(err)
	}
	predictor := make([]float64, 4)
	z.Multiply(predictor, z.All(), []float64{2, 1})
	fmt.Println("means:", z.Units().Centre)
	fmt.Println("Zβ:", predictor)
	// Output:
	// means: [12 3]
	// Zβ: [-1 -3 3 1]
}
