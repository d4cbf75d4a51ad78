package dataio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/delimited"
	"owlreg/internal/dataio/plink"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/design"
	"owlreg/internal/usage"
)

// fileSet is what a PLINK file set has beside its table, which is the .fam file.
type fileSet struct {
	*plink.Bed
	// name is that of the .bed file in messages.
	name     string
	variants []plink.Variant
}

// intact returns an error if the genotypes may have changed since they were mapped.
func (s *fileSet) intact() error {
	if err := s.Intact(); err != nil {
		return fmt.Errorf("%s: %w", s.name, err)
	}
	return nil
}

// bothIDs names the column that labels a sample by its family and its individual ID.
const bothIDs = "FID_IID"

// openPLINK maps a .bed file, and makes the .fam file beside it the table. Its variants are no columns of that.
func openPLINK(_ context.Context, f *file, opts Options, expect expectation) (scanner, error) {
	switch info, err := os.Stat(f.path); {
	case expect.isSheet:
		return nil, usage.Errorf("--response: %s holds genotypes; give it as DATA", f.in.Name)
	case err != nil || !info.Mode().IsRegular() || f.in.Compression != "":
		return nil, f.in.Errorf(0, "a .bed file is mapped into memory, with its .bim and .fam beside it, so it cannot be piped or compressed; name the plain file")
	}
	if head, _ := f.in.Peek(3); len(head) == 3 && head[2] > 1 {
		return nil, f.in.Errorf(0, "this is a .pgen file of PLINK 2; convert it with plink2 --pfile NAME --make-bed")
	}
	set := &fileSet{name: f.in.Name}
	stem := strings.TrimSuffix(f.path, filepath.Ext(f.path))
	samples, err := readCompanion(stem+".fam", "samples", plink.ParseFam)
	if err == nil {
		set.variants, err = readCompanion(stem+".bim", "variants", plink.ParseBim)
	}
	if err != nil {
		return nil, err
	}
	if set.Bed, err = plink.MapBed(f.path, len(samples), len(set.variants)); err == nil {
		err = set.CheckPadding()
	}
	if err != nil {
		return nil, f.in.Errorf(0, "%w", err)
	}
	f.fileSet, f.hasPedigree, f.in.Name, f.unstreamable = set, true, cell.Printable(stem+".fam"), "its genotypes are mapped, and only its samples are read"
	f.style = cell.Style{Point: '.'}
	f.na = append(cell.SplitSpellings(opts.NA, f.style), expect.na...)
	f.missing = cell.NewMissing(f.na)
	f.describeFam(samples, expect.sheets)
	return func(req request, each func(*columnBatch) error) error { return each(f.famBatch(samples, req.modes)) }, nil
}

// Companions returns the other files that are read with the data at a path: the .bim and .fam of a .bed file.
func Companions(path string) []string {
	if extension := filepath.Ext(path); strings.EqualFold(extension, ".bed") {
		stem := strings.TrimSuffix(path, extension)
		return []string{stem + ".bim", stem + ".fam"}
	}
	return nil
}

// readCompanion reads the .bim or the .fam file, which lists some things.
func readCompanion[T plink.Sample | plink.Variant](path, things string, parse func(string) ([]T, error)) ([]T, error) {
	name := cell.Printable(path)
	text, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("%s: there is no such file, and the .bed file needs it to name its %s; keep the three files together", name, things)
	} else if err != nil {
		return nil, err
	}
	lines, err := parse(strings.ToValidUTF8(string(text), "\ufffd"))
	if fault, ok := errors.AsType[*plink.LineError](err); ok {
		return nil, fmt.Errorf("%s:%d: %w", name, fault.Line, err)
	}
	if len(lines) == 0 {
		return nil, fmt.Errorf("%s: the file has no %s", name, things)
	}
	return lines, nil
}

// describeFam sets the header, and gives each sample a last field with both its IDs.
func (f *file) describeFam(samples []plink.Sample, sheets sampleSheets) {
	names := slices.Clone(plink.Pedigree)
	for len(names) < len(samples[0].Fields) {
		names = append(names, fmt.Sprintf("PHENOTYPE%d", len(names)-plink.Phenotype+1))
	}
	individuals, both := map[string]bool{}, make([]string, len(samples))
	for i := range samples {
		fields := samples[i].Fields
		individuals[fields[plink.Individual]], both[i] = true, fields[plink.Family]+"_"+fields[plink.Individual]
		samples[i].Fields = append(samples[i].Fields, both[i])
	}
	f.header = namedHeader(f.in.Name, append(names, bothIDs), 0)
	f.header.index = []int{plink.Individual}
	joins := false
	for _, s := range sheets {
		joins = s.joinByBothIDs(both) || joins
	}
	if len(individuals) < len(samples) {
		f.header.index = []int{len(names)}
	} else if joins {
		f.header.index = append(f.header.index, len(names))
	}
	f.preview = func(position int) (cells [][]byte) {
		for _, sample := range samples[:min(len(samples), 100)] {
			cells = append(cells, []byte(sample.Fields[position]))
		}
		return cells
	}
}

// famBatch returns all the samples as one batch.
func (f *file) famBatch(samples []plink.Sample, modes []delimited.Mode) *columnBatch {
	b := &columnBatch{rows: len(samples), whole: true, columns: make([]design.Column, len(modes))}
	for _, sample := range samples {
		b.lines = append(b.lines, sample.Line)
	}
	for j, mode := range modes {
		if mode == delimited.Skip {
			continue
		}
		values := slices.Repeat([]float64{math.NaN()}, len(samples))
		for i, sample := range samples {
			text := []byte(sample.Fields[j])
			switch value, isNumber := f.style.Parse(text); {
			case mode == delimited.Verbatim || !isNumber && !f.missing.Word(text):
				b.texts = append(b.texts, delimited.Text{Row: int32(i), Column: int32(j), Value: text})
			case isNumber && !f.missing.Number(value):
				values[i] = value
			}
		}
		b.columns[j].Values = values
	}
	return b
}

// fileSetInput returns what names the .bed file in messages. The file's own input names the .fam file.
func (f *file) fileSetInput() *stream.Input {
	return &stream.Input{Name: f.fileSet.name, Log: f.in.Log}
}

// bedBeside returns the .bed file of the file set that a path may have been meant for, as its stem or one of its other
// files. It returns "" if there is none.
func bedBeside(path string) string {
	bed := strings.TrimSuffix(strings.TrimSuffix(path, ".bim"), ".fam") + ".bed"
	if _, err := os.Stat(bed); err != nil {
		return ""
	}
	return bed
}
