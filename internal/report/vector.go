package report

import (
	"io"
	"strconv"
)

// Vector writes the result of an operator, which is one number if scalar is set.
func (p Printer) Vector(values []float64, scalar bool) error {
	switch {
	case p.Format == JSON && scalar:
		return WriteJSON(p.Out, map[string]float64{"value": values[0]})
	case p.Format == JSON:
		return WriteJSON(p.Out, map[string][]float64{"values": values})
	case p.Format == CSV:
		w := newCSV(p.Out, "value")
		for _, x := range values {
			w.row(exact(x))
		}
		return w.close()
	case scalar:
		_, err := io.WriteString(p.Out, brief(values[0])+"\n")
		return err
	}
	t := newTable("rr", "entry", "value")
	for i, x := range values {
		t.row(strconv.Itoa(i+1), brief(x))
	}
	return t.write(p.Out)
}
