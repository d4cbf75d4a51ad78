//go:build unix

package estimator_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"owlreg/internal/dataio"
	"owlreg/internal/estimator"
	"owlreg/internal/model"
	"owlreg/internal/wording"
)

func TestGenotypesThatShrinkWhileMappedAreAnError(t *testing.T) {
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, config := range []estimator.Config{{Strengths: []float64{0.05}}, {Steps: 5, Folds: 3}} {
		for _, size := range []int64{0, 9000, 30_000} {
			folder := t.TempDir()
			check(os.CopyFS(folder, os.DirFS("../../testdata/plink")))
			bed := filepath.Join(folder, "study.bed")
			set, err := dataio.Load(t.Context(), dataio.Source{Path: bed}, dataio.Options{}, nil)
			check(err)
			data, err := model.NewData(set, nil, wording.Silent{})
			check(err)
			checked, err := config.Check()
			check(err)
			e, err := estimator.New(checked, data, wording.Silent{})
			check(err)
			check(os.Truncate(bed, size))
			e.Threads = 2
			if _, _, err := e.Fit(t.Context()); err == nil || !strings.Contains(fmt.Sprint(set.Intact()), "study.bed: the file shrank") {
				t.Errorf("cut to %d bytes: got the error %v", size, err)
			}
		}
	}
}
