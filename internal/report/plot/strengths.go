package plot

import (
	"gonum.org/v1/gonum/floats"

	"fmt"
	"slices"
)

func checkStrengths(strengths []float64) error {
	for _, v := range strengths {
		if !drawable(v) || v < 0 {
			return fmt.Errorf("cannot plot a strength of %g", v)
		}
	}
	return nil
}

// order returns the indices of strengths from left to right.
func (a Axis) order(strengths []float64) []int {
	keys, order := slices.Clone(strengths), make([]int, len(strengths))
	if a.Log || a.Falls {
		floats.Scale(-1, keys)
	}
	floats.ArgsortStable(keys, order)
	return order
}

func (a Axis) label() string {
	if a.Log {
		return a.Name + " (log scale; weaker penalty →)"
	}
	return a.Name + " (weaker penalty →)"
}
