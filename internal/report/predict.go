package report

import (
	"cmp"
	"strings"

	"owlreg/internal/dataio"
	"owlreg/internal/model"
)

// Predictions writes predictions as they come, one for each input row.
type Predictions struct {
	Printer
	// labels are those of the classes, if the predictions are classes.
	labels []string

	csv     *csvWriter
	table   *table
	numbers jsonList[predictionJSON[float64]]
	classes jsonList[predictionJSON[string]]
}

type predictionJSON[T float64 | string] struct {
	Label         *string            `json:"label,omitempty"`
	Prediction    *T                 `json:"prediction"`
	Probabilities map[string]float64 `json:"probabilities,omitempty"`
}

// prediction is one row's. An incomplete row has no number, class or probabilities.
type prediction struct {
	label, class  *string
	number        *float64
	probabilities []float64
}

// Predictions begins a list of a model's predictions.
func (p Printer) Predictions(linear *model.Linear) *Predictions {
	const key = "predictions"
	out := &Predictions{Printer: p}
	out.numbers.out, out.numbers.key, out.classes.out, out.classes.key = p.Out, key, p.Out, key
	if linear.Loss.Classifies() {
		out.labels = linear.Classes.Labels()
	}
	return out
}

// text and number write a cell in the style of the format.
func (p *Predictions) text(s string) string {
	if p.Format == CSV {
		return csvText(s)
	}
	return s
}

func (p *Predictions) number(x *float64) string {
	if p.Format == CSV {
		return optional(x, exact)
	}
	return optional(x, brief)
}

// begin writes the header, once the first batch has shown whether rows have labels.
func (p *Predictions) begin(batch dataio.Batch) {
	if p.csv != nil || p.table != nil {
		return
	}
	var header []string
	if batch.Labels != nil {
		header = append(header, p.text(cmp.Or(batch.LabelName, "label")))
	}
	align := strings.Repeat("l", len(header)) + strings.Repeat("r", 1+len(p.labels))
	header = append(header, "prediction")
	for _, label := range p.labels {
		header = append(header, p.text("probability_"+label))
	}
	if p.Format == CSV {
		p.csv = new(newCSV(p.Out, header...))
	} else {
		p.table = newTable(align, header...)
	}
}

// Add writes the predictions for a batch.
func (p *Predictions) Add(batch dataio.Batch, values *model.Predictions) error {
	p.begin(batch)
	means := values.Means()
	for i := range values.Rows {
		var row prediction
		if batch.Labels != nil {
			row.label = &batch.Labels[i]
		}
		switch {
		case batch.Incomplete != nil && batch.Incomplete[i]:
		case values.Loss.Classifies():
			row.class = &p.labels[values.Class(i)]
			for _, probabilities := range means {
				row.probabilities = append(row.probabilities, probabilities[i])
			}
		default:
			row.number = &means[0][i]
		}
		if p.Format != JSON {
			p.addCells(row)
		} else if err := p.addJSON(row); err != nil {
			return err
		}
	}
	if p.csv != nil {
		return p.csv.close()
	}
	return nil
}

func (p *Predictions) addJSON(row prediction) error {
	if p.labels == nil {
		return p.numbers.add(predictionJSON[float64]{Label: row.label, Prediction: row.number})
	}
	probabilities := map[string]float64{}
	for k, probability := range row.probabilities {
		probabilities[p.labels[k]] = probability
	}
	return p.classes.add(predictionJSON[string]{row.label, row.class, probabilities})
}

func (p *Predictions) addCells(row prediction) {
	cells := make([]string, 0, 2+len(p.labels))
	if row.label != nil {
		cells = append(cells, p.text(*row.label))
	}
	if row.class != nil {
		cells = append(cells, p.text(*row.class))
	} else {
		cells = append(cells, p.number(row.number))
	}
	for k := range p.labels {
		if row.probabilities == nil {
			cells = append(cells, absent)
		} else {
			cells = append(cells, p.number(&row.probabilities[k]))
		}
	}
	if p.csv != nil {
		p.csv.row(cells...)
	} else {
		p.table.row(cells...)
	}
}

// Close ends the list.
func (p *Predictions) Close() error {
	p.begin(dataio.Batch{})
	switch {
	case p.Format == CSV:
		return p.csv.close()
	case p.Format == Table:
		return p.table.write(p.Out)
	case p.labels == nil:
		return p.numbers.close("")
	}
	return p.classes.close("")
}
