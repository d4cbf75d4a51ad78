// Package genotype is the storage of genotypes at two bits each, as a PLINK .bed file has them. A feature is
// a variant's count of one allele. The bytes are used where they lie, and never expanded as a whole.
package genotype

import (
	"encoding/binary"
	"hash"
	"runtime/debug"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// These are the codes of a genotype, by its copies of the variant's first allele.
const (
	twoCopies = iota
	missing
	oneCopy
	noCopy
)

// Source holds packed genotypes: for each variant, four samples to a byte, lowest pair of bits first.
type Source struct {
	Cells []byte
	// Further has any more variants of the same samples, which are numbered on.
	Further []*Source
	Samples int
	// Lost is called, from any goroutine, if Cells could not be read, as when a mapped file has shrunk. The result of
	// the call that was reading them is then meaningless.
	Lost func()
}

// stride is the number of bytes that a variant takes.
func (s *Source) stride() int { return (s.Samples + 3) / 4 }

// blocks is the number of the kernels' blocks that a variant reaches into.
func (s *Source) blocks() int { return (s.Samples + kernel.BlockGenotypes - 1) / kernel.BlockGenotypes }

// from returns a variant's bytes, with all that follow them in its file.
func (s *Source) from(variant int32) []byte {
	cells, offset := s.Cells, int(variant)*s.stride()
	for k := 0; offset >= len(cells); k++ {
		cells, offset = s.Further[k].Cells, offset-len(cells)
	}
	return cells[offset:]
}

// padded returns a variant's bytes, with whatever follows them up to the end of its last block.
func (s *Source) padded(variant int32) []byte {
	rest, size := s.from(variant), s.blocks()*kernel.BlockBytes
	if len(rest) < size {
		return append(make([]byte, 0, size), rest...)[:size]
	}
	return rest[:size]
}

// guard turns a fault in reading Cells into a call of Lost. Every method that reads them starts with
// defer s.guard(debug.SetPanicOnFault(true)).
func (s *Source) guard(earlier bool) {
	debug.SetPanicOnFault(earlier)
	switch cause := recover().(type) {
	case nil:
	case interface{ Addr() uintptr }:
		s.Lost()
	default:
		panic(cause)
	}
}

// Variant says how to read one variant as a feature.
type Variant struct {
	// Place is its number in the Source, from 0.
	Place int32
	// Swapped counts the second allele, in place of the first.
	Swapped bool
	// Complete promises that no genotype is missing in the rows. Fill stands for those that are.
	Complete bool
	// IsAbsent gives every sample the Fill. Such a variant can only be decoded.
	IsAbsent bool
	Fill     float64
}

// values returns the feature's value for each code.
func (v *Variant) values() [4]float64 {
	if v.IsAbsent {
		return [4]float64{v.Fill, v.Fill, v.Fill, v.Fill}
	}
	if v.Swapped {
		return [4]float64{0, v.Fill, 1, 2}
	}
	return [4]float64{2, v.Fill, 1, 0}
}

// column is a variant, or a covariate.
type column struct {
	Variant
	// covariate is 0 for a variant, and otherwise 1 plus a place among the Storage's covariates.
	covariate int32
	// counts is valid if the Storage has a mask, for the samples that it counted.
	counts [4]int32
}

// Storage is a design.PackedStorage of variants, with any covariates as float64 columns.
type Storage struct {
	source *Source
	// samples has the sample of each row. It is nil if every sample is a row.
	samples    []int32
	rows       int
	columns    []column
	covariates []design.Column
	// counted marks the samples over which the columns' counts were taken, or is nil.
	counted mask
}

var _ design.PackedStorage = (*Storage)(nil)

// New returns some variants of the listed samples, which are in rising order. A nil list is all of them.
func New(source *Source, samples []int32, variants []Variant) *Storage {
	s := &Storage{source: source, rows: source.Samples, columns: make([]column, len(variants))}
	if samples != nil && len(samples) < source.Samples {
		s.samples, s.rows = samples, len(samples)
	}
	for j, v := range variants {
		s.columns[j].Variant = v
	}
	return s
}

// After returns the Storage with some covariates as its first columns. It must have none yet.
func (s *Storage) After(covariates []design.Column) *Storage {
	if len(covariates) == 0 {
		return s
	}
	out := *s
	out.covariates, out.columns = covariates, slices.Concat(make([]column, len(covariates)), s.columns)
	for j := range covariates {
		out.columns[j].covariate = int32(j + 1)
	}
	return &out
}

// Variant returns column j, which must be one.
func (s *Storage) Variant(j int) Variant { return s.columns[j].Variant }

// sample returns the sample of a row.
func (s *Storage) sample(row int) int {
	if s.samples == nil {
		return row
	}
	return int(s.samples[row])
}

// Dims implements design.Storage.
func (s *Storage) Dims() (rows, columns int) { return s.rows, len(s.columns) }

// Entries implements design.Storage.
func (s *Storage) Entries() int { return s.rows * len(s.columns) }

// EntriesOf implements design.Storage.
func (s *Storage) EntriesOf(columns []int) (dense, sparse int) { return s.rows * len(columns), 0 }

// Bytes implements design.Storage. It leaves out the Source, whose pages the system may drop and read again.
func (s *Storage) Bytes() int64 {
	const perColumn = 40
	return perColumn*int64(len(s.columns)) + (&design.Matrix{Columns: s.covariates}).Bytes()
}

// Select implements design.Storage. Covariates alone become a plain matrix.
func (s *Storage) Select(columns []int) design.Storage {
	if slices.ContainsFunc(columns, func(j int) bool { return s.columns[j].covariate == 0 }) {
		return s.Keep(columns)
	}
	plain := &design.Matrix{Rows: s.rows}
	for _, j := range columns {
		plain.Columns = append(plain.Columns, s.covariates[s.columns[j].covariate-1])
	}
	return plain
}

// Keep is Select, with a result of the same type.
func (s *Storage) Keep(columns []int) *Storage {
	out := *s
	out.columns = make([]column, len(columns))
	for k, j := range columns {
		out.columns[k] = s.columns[j]
	}
	return &out
}

// Decode implements design.Storage.
func (s *Storage) Decode(scratch []float64, j, lo, hi int) (values []float64) {
	c := &s.columns[j]
	if c.covariate != 0 {
		return (&design.Matrix{Rows: s.rows, Columns: s.covariates}).Decode(scratch, int(c.covariate-1), lo, hi)
	}
	values = scratch[:hi-lo]
	defer s.source.guard(debug.SetPanicOnFault(true))
	cells, byCode := s.source.from(c.Place), c.values()
	if s.samples != nil {
		for i, sample := range s.samples[lo:hi] {
			values[i] = byCode[cells[sample>>2]>>(sample&3<<1)&3]
		}
		return values
	}
	row := lo
	for ; row < hi && row&3 != 0; row++ {
		values[row-lo] = byCode[cells[row>>2]>>(row&3<<1)&3]
	}
	var byPair [16][2]float64
	for codes := range byPair {
		byPair[codes] = [2]float64{byCode[codes&3], byCode[codes>>2]}
	}
	rest := values[row-lo:]
	for _, four := range cells[row>>2:][:len(rest)/4] {
		pairs := (*[4]float64)(rest)
		*(*[2]float64)(pairs[:2]), *(*[2]float64)(pairs[2:]), rest = byPair[four&15], byPair[four>>4], rest[4:]
	}
	for row = hi - len(rest); row < hi; row++ {
		values[row-lo] = byCode[cells[row>>2]>>(row&3<<1)&3]
	}
	return values
}

// Hash implements design.PackedStorage.
func (s *Storage) Hash(h hash.Hash) {
	defer s.source.guard(debug.SetPanicOnFault(true))
	// Writing to a hash never fails.
	_ = binary.Write(h, binary.LittleEndian, s.samples)
	for j, c := range s.columns {
		if c.covariate != 0 {
			_ = binary.Write(h, binary.LittleEndian, design.ColumnOf(s, j).Values)
			continue
		}
		_ = binary.Write(h, binary.LittleEndian, c.Swapped)
		h.Write(s.source.from(c.Place)[:s.source.stride()])
	}
}
