package report

import (
	"bufio"
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"

	"owlreg/internal/dataio/format/plink"
	"owlreg/internal/modelfile"
)

// WriteVariantWeights writes the table that plink2 --score reads. predictors names the columns of weights, if there are several.
func WriteVariantWeights(out io.Writer, predictors []string, variants []modelfile.VariantWeights) error {
	w := bufio.NewWriter(out)
	line := func(cells []string) {
		for k, text := range cells {
			if text != "-" && text != "+" { // A sign alone is an allele, and no formula.
				cells[k] = strings.Join(strings.Fields(csvText(text)), "_") // plink2 splits a line at any space.
			}
		}
		_, _ = w.WriteString(strings.Join(cells, "\t") + "\n") // Flush reports a failure.
	}
	if predictors == nil {
		predictors = []string{"WEIGHT"}
	}
	line(slices.Concat([]string{"ID", "A1"}, predictors, []string{"CHR", "POS", "A2"}))
	for _, v := range variants {
		cells, position := []string{v.Column, v.Alleles[0]}, absent
		for _, weight := range v.Weights {
			if plink.IsHaploid(v.Chromosome) { // The file has two copies where plink2 counts one.
				weight *= 2
			}
			cells = append(cells, exact(weight))
		}
		if v.Chromosome != "" {
			position = strconv.FormatInt(v.Position, 10)
		}
		line(append(cells, cmp.Or(v.Chromosome, absent), position, v.Alleles[1]))
	}
	return w.Flush()
}
