package loss_test

import (
	"fmt"

	"owlreg/internal/loss"
)

func ExampleFamily() {
	eta := [][]float64{{0, 2}}
	fmt.Printf("%.3f\n", loss.Logistic.Predict(eta))

	losses := make([]float64, 2)
	loss.Logistic.HalfDeviances(losses, []float64{1, 0}, eta)
	fmt.Printf("%.3f\n", losses)
	// Output:
	// [[0.500 0.119] [0.500 0.881]]
	// [0.693 2.127]
}
