package format

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/format/plink"
	"owlreg/internal/dataio/table"
	"owlreg/internal/memory"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// missingCategory is PLINK's spelling of a missing level.
const missingCategory = "NONE"

// rawHeader matches the line of names in a .raw file, with any delimiter.
var rawHeader = cell.Pattern(`(?m)^\W*` + strings.Join(plink.Pedigree, `\W+`) + `\W`)

// sniffPLINK sets isPLINK, and reads the samples of a .bed file. Its sample sheets are read first, and need both.
func (f *File) sniffPLINK() (err error) {
	switch data := f.opts.SheetOf; {
	case data != nil && f.syntax.name == PLINK:
		return usage.Errorf("--response: %s holds genotypes; give it as DATA", f.in.Name)
	case data != nil:
		f.isPLINK = data.isPLINK
	case f.syntax.name == PLINK:
		f.isPLINK = true
		if err = f.checkBed(); err == nil {
			f.samples, err = readCompanion(f.ctx, Companions(f.path)[1], "samples", f.in.Budget(), plink.ParseFam)
		}
	case f.opts.Model != nil:
		f.isPLINK = f.opts.Model.Pedigree
	case f.syntax.name == CSV && !f.opts.Transposed:
		const mostAboveHeader = 16 << 10
		var head []byte
		head, err = f.in.Peek(mostAboveHeader)
		f.isPLINK = bytes.Contains(head, []byte("PHENOTYPE")) && rawHeader().Match(head)
	}
	return err
}

// checkBed refuses a file that cannot be mapped, or that only starts as a .bed file does.
func (f *File) checkBed() error {
	if info, err := os.Stat(f.path); err != nil || !info.Mode().IsRegular() || f.in.Compression != "" {
		return f.in.Errorf(0, "a .bed file is mapped into memory, with its .bim and .fam beside it, so it cannot be piped or compressed; name the plain file")
	}
	if head, _ := f.in.Peek(3); len(head) == 3 && head[2] > 1 {
		return f.in.Errorf(0, "this is a .pgen file of PLINK 2; convert it with plink2 --pfile NAME --make-bed")
	}
	return nil
}

// Companions returns the paths of the .bim and .fam files that would be read with a .bed file, whatever its extension.
func Companions(path string) []string {
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	return []string{stem + ".bim", stem + ".fam"}
}

// readCompanion reads the .bim or the .fam file, which lists some things.
func readCompanion[T plink.Sample | plink.Variant](ctx context.Context, path, things string, budget memory.Budget, parse func(string) ([]T, error)) ([]T, error) {
	name := wording.Printable(path)
	info, err := os.Stat(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("%s: there is no such file, and the .bed file needs it to name its %s; keep the three files together", name, things)
	} else if err != nil {
		return nil, err
	}
	const bytesPerByte = 8 // The text is kept, and the fields of its short lines take several times as much.
	if err := cmp.Or(ctx.Err(), budget.Check(bytesPerByte*float64(info.Size()))); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	text, err := os.ReadFile(path)
	if err != nil {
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

// addFileSet maps one more .bed file, which must have the samples of the first.
func (f *File) addFileSet(v *table.Variants, path string) error {
	name, companions := wording.Printable(path), Companions(path)
	if v.Beds != nil {
		samples, err := readCompanion(f.ctx, companions[1], "samples", f.in.Budget(), plink.ParseFam)
		if err != nil {
			return err
		}
		if !slices.EqualFunc(samples, f.samples, func(a, b plink.Sample) bool { return [2]string(a.Fields) == [2]string(b.Fields) }) {
			return fmt.Errorf("%s: its samples are not those of %s, in their order; several file sets must differ only in their variants, so merge other cohorts with plink2 --pmerge", name, f.in.Name)
		}
	}
	list, err := readCompanion(f.ctx, companions[0], "variants", f.in.Budget(), plink.ParseBim)
	if err != nil {
		return err
	}
	bed, err := plink.MapBed(path, len(f.samples), len(list))
	if err == nil {
		err = bed.CheckPadding()
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if k := slices.IndexFunc(v.Beds, bed.IsSameFile); k >= 0 {
		return usage.Errorf("%s is given twice", name)
	}
	if v.Beds = append(v.Beds, bed); len(v.Beds) == 1 {
		v.List = list
	} else {
		v.List, v.Source().Further = append(v.List, list...), append(v.Source().Further, bed.Source)
	}
	return nil
}

// openPLINK maps the .bed files, and makes the .fam file beside the first the table.
func openPLINK(f *File) error {
	variants := &table.Variants{Reporter: f.in.Reporter, Samples: f.samples}
	for _, path := range append([]string{f.path}, f.further...) {
		if err := f.addFileSet(variants, path); err != nil {
			return err
		}
	}
	f.source.Name, f.table.Variants = wording.Printable(Companions(f.path)[1]), variants
	f.storeSamples()
	f.table.Unstreamable = "its genotypes are mapped, and only its samples are read"
	return nil
}

// storeSamples makes a table of the .fam file. It gains a last column with both IDs, which are the labels if an
// individual's ID is repeated.
func (f *File) storeSamples() {
	names := slices.Clone(plink.Pedigree)
	for len(names) < len(f.samples[0].Fields) {
		names = append(names, fmt.Sprintf("PHENOTYPE%d", len(names)-plink.Phenotype+1))
	}
	r, both := f.reader, len(names)
	r.columns = f.source.NewColumns(table.Named(f.source.Name, append(names, plink.BothIDs)))
	stored := &table.Stored{Described: r.columns, Cells: make([]table.Cells, len(r.columns)), Rows: len(f.samples)}
	lines, individuals := make([]int, len(f.samples)), map[string]bool{}
	for i, sample := range f.samples {
		lines[i], individuals[sample.Fields[plink.Individual]] = sample.Line, true
		for j, field := range sample.Fields {
			stored.Cells[j].PutWord(i, []byte(field))
		}
		stored.Cells[both].PutWord(i, []byte(sample.Fields[plink.Family]+"_"+sample.Fields[plink.Individual]))
	}
	r.head = stored.Head
	r.scan = func(req table.Request, emit func(*table.Batch, []int) error) error {
		return stored.Scan(req, func(b *table.Batch) error { return emit(b, lines) })
	}
	labels := plink.Individual
	if len(individuals) < len(f.samples) {
		labels = both
	}
	f.setPedigree(len(r.columns), labels)
	f.samples = nil
}

// setPedigree marks the first columns, which are those of a .fam file, as annotations.
func (f *File) setPedigree(count, labels int) {
	for j := range count {
		f.reader.columns[j].Annotation = true
	}
	f.reader.columns[labels].Labels = table.ByFile
	f.table.IsPLINK, f.table.Response = true, plink.Phenotype
}

// recognizeRaw finds out whether a text table is a .raw file, whose first columns are those of a .fam file.
func (f *File) recognizeRaw() {
	names, pedigree := f.source.Names.List(), len(plink.Pedigree)
	if f.isPLINK && f.opts.SheetOf == nil && !f.opts.Transposed && len(names) > pedigree && slices.Equal(names[:pedigree], plink.Pedigree) {
		f.setPedigree(pedigree, plink.Individual)
		f.table.Unstreamable = "its phenotypes must all be read before they can be told from cases and controls"
		f.source.Notef(0, "this is PLINK's .raw text, so its first six columns are no features")
	}
}

// startsWithSample reports whether the first line of a sample sheet of a .bed file is a sample, as a line of words
// alone would otherwise pass for a header. It is if the .fam file has its first two words, or if its third word comes
// again in a later line whose first two that file has.
func (f *File) startsWithSample() bool {
	if f.opts.SheetOf == nil || f.opts.SheetOf.samples == nil {
		return false
	}
	const mostLookedAt = 16 << 10
	head, _ := f.in.Peek(mostLookedAt) // A fault is reported when the file is read.
	lines := strings.Split(string(head), "\n")
	first := strings.Fields(lines[0])
	if len(first) < 2 || slices.ContainsFunc(first[:2], plink.IsID) {
		return false
	}
	known := map[[2]string]bool{}
	for _, sample := range f.opts.SheetOf.samples {
		known[[2]string(sample.Fields)] = true
	}
	return slices.ContainsFunc(lines, func(line string) bool {
		fields := strings.Fields(line)
		if len(fields) != len(first) || !known[[2]string(fields)] {
			return false
		}
		return line == lines[0] || len(first) > 2 && fields[2] == first[2] && !slices.Contains(f.opts.Expected, first[2])
	})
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
