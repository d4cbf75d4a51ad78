package selection

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"owlreg/internal/dataio"
	"owlreg/internal/dataset"
	"owlreg/internal/model"
	"owlreg/internal/wording"
)

// Each even feature has an effect. The odd one after it is correlated with it, and predicts its missing cells.
func TestCorrelatedFeaturesDoNotStandInForMissingCells(t *testing.T) {
	const rows, pairs, missing = 1000, 8, 0.3
	rng := rand.New(rand.NewPCG(6, 6))
	var text strings.Builder
	for range rows {
		y := rng.NormFloat64()
		for range pairs {
			cause := rng.NormFloat64()
			y += cause
			for _, value := range []float64{cause, 0.8*cause + 0.6*rng.NormFloat64()} {
				if rng.Float64() < missing {
					text.WriteString("NA,")
				} else {
					fmt.Fprintf(&text, "%.4f,", 100+5*value)
				}
			}
		}
		fmt.Fprintf(&text, "%.4f\n", y)
	}
	path := filepath.Join(t.TempDir(), "gaps.csv")
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	set, err := dataio.Load(t.Context(), dataio.Source{Path: path}, dataio.Options{Missing: dataset.MissingMean}, wording.Silent{})
	if err != nil {
		t.Fatal(err)
	}
	data, err := model.NewData(set, nil, wording.Silent{})
	if err != nil {
		t.Fatal(err)
	}
	found := map[int]int{}
	for _, set := range run(t, newSelector(t, data, lasso, Options{Resolution: 1, FDR: 0.02}, 2)).Discoveries() {
		found[set.Features[0]%2]++
	}
	if found[0] != pairs || found[1] > 1 {
		t.Errorf("%d causes are found, and %d stand-ins", found[0], found[1])
	}
}
