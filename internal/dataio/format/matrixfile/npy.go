package matrixfile

import (
	"bytes"
	"encoding/binary"
	"math"
	"regexp"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/memory"
	"owlreg/internal/wording"
)

// NPYMagic starts every .npy file.
const NPYMagic = "\x93NUMPY"

// NPY is an open array of real numbers. A vector is one column.
type NPY struct {
	Rows, Columns int
	// ByColumns says that the file holds one column after another, so that its rows
	// can only be read all at once.
	ByColumns bool

	in        *stream.Input
	bigEndian bool
	size      int
	// decode reads one little-endian element.
	decode func([]byte) float64
	// done counts the rows that have been read.
	done int
}

// Read returns the next rows, up to so many.
func (h *NPY) Read(rows int, budget memory.Budget) (*Matrix, error) {
	in := h.in
	m, err := newDense(in, 0, int64(min(rows, h.Rows-h.done)), int64(h.Columns), float64(h.size), budget)
	if err != nil {
		return nil, err
	}
	// The file is a sequence of runs: rows, or columns. Reading several rows at
	// a time lets each column be written a cache line at a time.
	runs, length := m.Rows, len(m.Columns)
	if h.ByColumns {
		runs, length = length, runs
	}
	runBytes := max(length*h.size, 1)
	batch := min(max(512<<10/runBytes, min(8, 16<<20/runBytes), 1), runs)
	buffer := make([]byte, batch*length*h.size)
	for first := 0; first < runs; first += batch {
		count := min(batch, runs-first)
		data := buffer[:count*length*h.size]
		if n, err := in.Fill(data); err != nil {
			return nil, err
		} else if n < len(data) {
			return nil, in.Errorf(0, "the file ends before its %d × %d array does; copy or save it again", h.Rows, h.Columns)
		}
		if h.bigEndian {
			for element := range slices.Chunk(data, h.size) {
				slices.Reverse(element)
			}
		}
		if h.ByColumns {
			for k := range count {
				h.fill(m.Columns[first+k].Values, data[k*length*h.size:], h.size)
			}
			continue
		}
		for j, c := range m.Columns {
			h.fill(c.Values[first:first+count], data[j*h.size:], runBytes)
		}
	}
	first := h.done
	h.done += m.Rows
	if rest, err := in.Peek(1); err != nil {
		return nil, err
	} else if len(rest) > 0 && h.done == h.Rows {
		return nil, in.Errorf(0, "more data follows the array; save one array to a file")
	}
	return m, checkFinite(in, m, first)
}

func (h *NPY) fill(values []float64, data []byte, stride int) {
	for i := range values {
		values[i] = h.decode(data[i*stride:])
	}
}

func checkFinite(in *stream.Input, m *Matrix, first int) error {
	for j, c := range m.Columns {
		for i, value := range c.Values {
			if math.IsInf(value, 0) {
				return in.Errorf(0, "row %d, column x%d: the value is infinite; replace it with a number, or with NaN if it is missing", first+i+1, j+1)
			}
		}
	}
	return nil
}

// OpenNPY reads as far as the first value.
func OpenNPY(in *stream.Input) (*NPY, error) {
	const maxHeader = 1 << 20
	damaged := in.Errorf(0, "this is not a sound .npy file; write it again with numpy.save")
	head, err := in.Peek(12)
	if err != nil {
		return nil, err
	}
	if len(head) < 12 || !bytes.HasPrefix(head, []byte(NPYMagic)) || head[6] < 1 || head[6] > 3 {
		return nil, damaged
	}
	start, length := 10, uint32(binary.LittleEndian.Uint16(head[8:]))
	if head[6] > 1 {
		start, length = 12, binary.LittleEndian.Uint32(head[8:])
	}
	if length > maxHeader {
		return nil, damaged
	}
	if head, err = in.Peek(start + int(length)); err != nil {
		return nil, err
	}
	in.Discard(len(head))

	// The header is a Python dictionary with these three keys.
	entry := func(pattern string) [][]byte { return regexp.MustCompile(pattern).FindSubmatch(head) }
	kind := entry(`['"]descr['"]:\s*(?:\[|['"]([<>|=]?)([^'"]*)['"])`)
	order := entry(`['"]fortran_order['"]:\s*(True|False)`)
	shape := entry(`['"]shape['"]:\s*\(([\dL, ]*)\)`)
	if kind == nil || order == nil || shape == nil || len(head) < start+int(length) {
		return nil, damaged
	}
	h := &NPY{in: in, ByColumns: string(order[1]) == "True", bigEndian: string(kind[1]) == ">"}
	h.size, h.decode = npyDecoder(string(kind[2]))
	if h.decode == nil {
		return nil, in.Errorf(0, "the array holds text, objects, records or complex numbers (type %s); save array.astype(float), or write a CSV file",
			wording.Quote(kind[2]))
	}
	sizes := bytes.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' })
	if len(sizes) != 1 && len(sizes) != 2 {
		return nil, in.Errorf(0, "the array has %s; reshape it to rows × columns", wording.Count(len(sizes), "dimension"))
	}
	rows, _ := cell.ScanCount(sizes[0], 0)
	columns := int64(1)
	if len(sizes) == 2 {
		columns, _ = cell.ScanCount(sizes[1], 0)
	}
	h.Rows, h.Columns, h.ByColumns = int(rows), int(columns), h.ByColumns && columns > 1
	return h, checkDense(in, 0, rows, columns, float64(h.size))
}

func npyDecoder(kind string) (size int, decode func([]byte) float64) {
	order := binary.LittleEndian
	switch kind {
	case "f8":
		return 8, func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) }
	case "f4":
		return 4, func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }
	case "f2":
		return 2, func(b []byte) float64 { return halfFloat(order.Uint16(b)) }
	case "i8":
		return 8, func(b []byte) float64 { return float64(int64(order.Uint64(b))) }
	case "i4":
		return 4, func(b []byte) float64 { return float64(int32(order.Uint32(b))) }
	case "i2":
		return 2, func(b []byte) float64 { return float64(int16(order.Uint16(b))) }
	case "i1":
		return 1, func(b []byte) float64 { return float64(int8(b[0])) }
	case "u8":
		return 8, func(b []byte) float64 { return float64(order.Uint64(b)) }
	case "u4":
		return 4, func(b []byte) float64 { return float64(order.Uint32(b)) }
	case "u2":
		return 2, func(b []byte) float64 { return float64(order.Uint16(b)) }
	case "u1", "b1":
		return 1, func(b []byte) float64 { return float64(b[0]) }
	}
	return 0, nil
}

// halfFloat decodes IEEE 754 binary16.
func halfFloat(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}
