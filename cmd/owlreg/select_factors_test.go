package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestStabilitySelectionWarnsOfSharedFactors(t *testing.T) {
	for _, c := range []struct {
		loading float64
		flags   string
		warns   bool
	}{{0, "--drop batch", false}, {0.6, "--drop batch", true}, {0.6, "--unpenalized batch", false}} {
		rng, rows := rand.New(rand.NewPCG(4, 2)), [][]string{{"y", "batch"}}
		for j := range 80 {
			rows[0] = append(rows[0], fmt.Sprint("x", j))
		}
		for range 100 {
			batch := rng.NormFloat64()
			row := []string{fmt.Sprint(rng.NormFloat64()), fmt.Sprint(batch)}
			for range 80 {
				row = append(row, fmt.Sprint(c.loading*batch+rng.NormFloat64()))
			}
			rows = append(rows, row)
		}
		result, messages := runOn(t, []byte(joinLines(rows, ",")), strings.Fields("select - -y y --method stability "+c.flags)...)
		if result.status != exitDone || strings.Contains(messages, "as shared factors make") != c.warns {
			t.Errorf("%+v: status %d, and %s", c, result.status, messages)
		}
	}
}
