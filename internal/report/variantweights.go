package report

import (
	"bufio"
	"io"
	"strings"

	"owlreg/internal/modelfile"
)

// WriteVariantWeights writes the table that plink2 --score reads. predictors names the columns of weights, if there are several.
func WriteVariantWeights(out io.Writer, predictors []string, variants []modelfile.VariantWeights) error {
	w := bufio.NewWriter(out)
	line := func(cells []string) {
		for k, text := range cells {
			cells[k] = strings.Join(strings.Fields(csvText(text)), "_") // plink2 splits a line at any space.
		}
		_, _ = w.WriteString(strings.Join(cells, "\t") + "\n") // Flush reports a failure.
	}
	if predictors == nil {
		predictors = []string{"WEIGHT"}
	}
	line(append([]string{"ID", "A1"}, predictors...))
	for _, v := range variants {
		cells := []string{v.Column, v.Alleles[0]}
		for _, weight := range v.Weights {
			cells = append(cells, exact(weight))
		}
		line(cells)
	}
	return w.Flush()
}
