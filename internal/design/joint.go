package design

import (
	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// joint holds a Split whose classes all have about the same columns, as they do under a penalty on blocks that
// span them. A product then reads each column once for all the classes, where it would wait on memory for each.
type joint struct {
	// columns lists those of any class. places has 1 plus the index there of each, and is zero between calls.
	columns []int
	places  []int32

	// Scratch space.
	table, standard, padded, decoded kernel.Grid
	crosser                          *Crosser
}

// begin lists the columns of a Split, and reports whether a joint product pays. If it does, end must follow.
func (t *joint) begin(s *Split, z *Scaled) bool {
	first := s.Classes[0].Columns
	if len(s.Classes) == 1 || len(first)*z.Rows() < 1<<16 {
		return false
	}
	if dense, _ := z.x.EntriesOf(first); 4*dense < 3*len(first)*z.Rows() {
		return false
	}
	if t.places == nil {
		t.places = make([]int32, s.columns)
	}
	t.columns = t.columns[:0]
	entries := 0
	for _, c := range s.Classes {
		entries += len(c.Columns)
		for _, j := range c.Columns {
			if t.places[j] == 0 {
				t.columns = append(t.columns, j)
				t.places[j] = int32(len(t.columns))
			}
		}
	}
	if 10*entries < 9*len(s.Classes)*len(t.columns) {
		t.end()
		return false
	}
	return true
}

func (t *joint) end() {
	for _, j := range t.columns {
		t.places[j] = 0
	}
}

// multiply is Split.Multiply.
func (t *joint) multiply(s *Split, z *Scaled, dst [][]float64) {
	defer t.end()
	columns, table := t.columns, t.table.Cut(len(s.Classes), len(t.columns))
	for k, c := range s.Classes {
		clear(table[k])
		for i, j := range c.Columns {
			table[k][t.places[j]-1] += c.Values[i]
		}
	}
	if bases, e := z.units.Bases, &z.multiplied; bases != nil {
		e.set(bases, columns)
		standard := t.standard.Cut(len(table), len(e.columns))
		for k, row := range table {
			e.spread(standard[k], row)
		}
		columns, table = e.columns, standard
	}
	// A row's sum is the same however the rows are shared out.
	threads := parallel.Worth(z.Threads(), len(columns)*z.Rows())
	share := min(kernel.Pad((z.Rows()+threads-1)/threads), kernel.PanelRows)
	decoded := t.decoded.Cut(4*threads, share)
	parallel.Ranges(threads, z.Rows(), share, func(worker, lo, hi int) {
		for _, sum := range dst[:len(table)] {
			clear(sum[lo:hi])
		}
		var (
			four             [4][]float64
			factors, centres [4]float64
		)
		for from := 0; from < len(columns); from += 4 {
			some := columns[from:min(from+4, len(columns))]
			for q := range four {
				j := some[min(q, len(some)-1)]
				four[q], centres[q], factors[q] = z.x.Decode(decoded[4*worker+q], j, lo, hi), z.standard.Centre[j], 0
			}
			for k, row := range table {
				for q, j := range some {
					factors[q] = row[from+q] * z.standard.Factor[j]
				}
				kernel.Axpy4(dst[k][lo:hi], &factors, &four, &centres)
			}
		}
	})
}

// correlate is Split.Correlate.
func (t *joint) correlate(s *Split, z *Scaled, dst []float64, r [][]float64) {
	defer t.end()
	if t.crosser == nil || t.crosser.z != z {
		t.crosser = NewCrosser(z)
	}
	padded, table := t.padded.Cut(len(s.Classes), z.Rows()), t.table.Cut(len(s.Classes), len(t.columns))
	for k, vector := range padded {
		clear(vector[copy(vector, r[k][:z.Rows()]):])
	}
	t.crosser.Products(table, padded, t.columns)
	for k, c := range s.Classes {
		for i, j := range c.Columns {
			dst[c.Places[i]] = table[k][t.places[j]-1]
		}
	}
}
