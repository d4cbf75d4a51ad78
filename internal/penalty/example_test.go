package penalty_test

import (
	"fmt"
	"log"

	"owlreg/internal/penalty"
)

// The prox of an OWL norm ties magnitudes that are close, and sets small ones to zero.
func ExampleSpec_New() {
	spec, err := penalty.Spec{Name: "owl", Weights: []float64{3, 2, 1}}.Resolve(3)
	if err != nil {
		log.Fatal(err)
	}
	h := spec.New(penalty.Tikhonov, 100, 3)
	h.SetStrength(1)
	beta := make([]float64, 3)
	h.Step(beta, []float64{5, -4.5, 0.5}, 1)
	fmt.Println(beta, h.Value(beta))
	// Output: [2.25 -2.25 0] 11.25
}
