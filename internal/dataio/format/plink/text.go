package plink

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/wording"
)

// Variant is a line of a .bim file.
type Variant struct {
	Chromosome, ID string
	Position       int64
	// Alleles are A1, which a feature counts, and A2.
	Alleles [2]string
}

// Unnamed is the ID of a variant that has none, and NoAllele the allele that a variant with only one lacks.
const (
	Unnamed  = "."
	NoAllele = "0"
)

// MissingCode stands for a missing phenotype or covariate.
const MissingCode = -9

// Locator names a variant by its place and its alleles.
func (v *Variant) Locator() string {
	return v.Chromosome + ":" + strconv.FormatInt(v.Position, 10) + ":" + v.Alleles[0] + ":" + v.Alleles[1]
}

// LineError is a fault in a line of a .bim or .fam file.
type LineError struct {
	Line int
	error
}

// eachLine passes on the number and the fields of each line that is not blank. The fields are valid only during the call.
func eachLine(text string, each func(number int, fields []string) error) error {
	var fields []string
	number := 0
	if !strings.Contains(text, "\n") { // The lines may end in a lone carriage return.
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	for line := range strings.Lines(strings.TrimPrefix(text, "\ufeff")) {
		number, fields = number+1, fields[:0]
		for field := range strings.FieldsSeq(line) {
			fields = append(fields, field)
		}
		if len(fields) == 0 {
			continue
		}
		if err := each(number, fields); err != nil {
			return &LineError{number, err}
		}
	}
	return nil
}

// ParseBim reads the variants. Their strings are parts of the text. As in PLINK, the centimorgans may be left out.
func ParseBim(text string) ([]Variant, error) {
	const shortestLine = len("1 a 1 A C\n") // Blank lines take no room.
	variants, width := make([]Variant, 0, min(strings.Count(text, "\n"), len(text)/shortestLine)+1), 0
	err := eachLine(text, func(_ int, fields []string) error {
		if width == 0 && len(fields) == 5 {
			width = 5
		} else if width == 0 {
			width = 6
		}
		if len(fields) != width && width == 5 {
			return fmt.Errorf("the line has %s, and the first has 5; only the centimorgans may be left out, and then on every line", wording.Count(len(fields), "field"))
		} else if len(fields) != width {
			return fmt.Errorf("the line has %s, and a variant has 6: chromosome, ID, centimorgans, position and two alleles", wording.Count(len(fields), "field"))
		}
		v := Variant{Chromosome: fields[0], ID: fields[1], Alleles: [2]string(fields[width-2:])}
		position, ok := cell.Plain([]byte(fields[width-3])) // R writes 100000 as 1e+05.
		if v.Position = int64(position); !ok || float64(v.Position) != position {
			return fmt.Errorf("the position %s is not a whole number; a .bim file has no header", wording.Quote(fields[width-3]))
		}
		for k, allele := range v.Alleles {
			if allele == "." {
				v.Alleles[k] = NoAllele
			}
		}
		variants = append(variants, v)
		return nil
	})
	return variants, err
}

// Sample is a line of a .fam file.
type Sample struct {
	Line   int
	Fields []string
}

// Pedigree names the columns that a .fam file starts with, as a .raw file's header does.
var Pedigree = []string{"FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"}

// These are the places of some of the Pedigree.
const (
	Family     = 0
	Individual = 1
	Sex        = 4
	Phenotype  = 5
)

// ParseFam reads the samples, which all have the same number of fields: the Pedigree, and any more phenotypes.
func ParseFam(text string) (samples []Sample, err error) {
	err = eachLine(text, func(number int, fields []string) error {
		switch {
		case len(fields) < len(Pedigree):
			return fmt.Errorf("the line has %s, and a sample has 6: family, individual, father, mother, sex and phenotype", wording.Count(len(fields), "field"))
		case samples != nil && len(fields) != len(samples[0].Fields):
			return fmt.Errorf("the line has %d fields, and the first has %d; a name may have no space in it", len(fields), len(samples[0].Fields))
		}
		samples = append(samples, Sample{number, append([]string(nil), fields...)})
		return nil
	})
	return samples, err
}

// BothIDs names the column that labels a sample by its family and its individual ID.
const BothIDs = "FID_IID"

// IDColumn returns Family or Individual if a header names that ID, and otherwise -1.
func IDColumn(name string) int {
	return slices.Index(Pedigree[:Individual+1], strings.ToUpper(strings.TrimPrefix(name, "#")))
}

// IsID reports whether a header is that of the family or the individual ID.
func IsID(name string) bool { return IDColumn(name) >= 0 }
