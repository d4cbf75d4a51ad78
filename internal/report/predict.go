package report

import (
	"cmp"
	"slices"
	"strings"

	"owlreg/internal/dataio"
	"owlreg/internal/model"
)

// Predictions writes predictions as they come, one for each input row.
type Predictions struct {
	Printer
	// labels are those of the classes, if the predictions are classes.
	labels []string
	// text and number write a cell in the style of the format.
	text   func(string) string
	number func(float64) string

	// The format decides which of these is used. The first two are nil until begin.
	csv   *csvWriter
	table *table
	list  jsonList
}

// prediction is one row's. Its JSON form is that of a row of results.
type prediction[T float64 | string] struct {
	Label *string `json:"label,omitempty"`
	// Prediction is nil if the row is incomplete, and then there are no Probabilities.
	Prediction    *T                 `json:"prediction"`
	Probabilities map[string]float64 `json:"probabilities,omitempty"`
}

// Predictions begins a list of a model's predictions.
func (p Printer) Predictions(linear *model.Linear) *Predictions {
	out := &Predictions{Printer: p, text: strings.Clone, number: brief, list: jsonList{out: p.Out, key: "predictions"}}
	if p.Format == CSV {
		out.text, out.number = csvText, exact
	}
	if linear.Loss.Classifies() {
		out.labels = linear.Classes.Labels()
	}
	return out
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
	if p.Format == JSON {
		return p.addJSON(batch, values)
	}
	p.begin(batch)
	means := values.Means()
	var cells []string
	for i := range values.Rows {
		cells = cells[:0]
		if batch.Labels != nil {
			cells = append(cells, p.text(batch.Labels[i]))
		}
		switch {
		case !batch.IsUsable(i):
			cells = append(cells, slices.Repeat([]string{absent}, 1+len(p.labels))...)
		case p.labels == nil:
			cells = append(cells, p.number(means[0][i]))
		default:
			cells = append(cells, p.text(p.labels[values.Class(i)]))
			for _, probabilities := range means {
				cells = append(cells, p.number(probabilities[i]))
			}
		}
		if p.Format == CSV {
			p.csv.row(cells...)
		} else {
			p.table.row(cells...)
		}
	}
	if p.Format == CSV {
		return p.csv.close()
	}
	return nil
}

func (p *Predictions) addJSON(batch dataio.Batch, values *model.Predictions) (err error) {
	means := values.Means()
	for i := 0; i < values.Rows && err == nil; i++ {
		var label *string
		if batch.Labels != nil {
			label = &batch.Labels[i]
		}
		switch {
		case !batch.IsUsable(i):
			err = p.list.add(prediction[float64]{Label: label})
		case p.labels == nil:
			err = p.list.add(prediction[float64]{Label: label, Prediction: &means[0][i]})
		default:
			probabilities := map[string]float64{}
			for k, class := range p.labels {
				probabilities[class] = means[k][i]
			}
			err = p.list.add(prediction[string]{label, &p.labels[values.Class(i)], probabilities})
		}
	}
	return err
}

// Close ends the list.
func (p *Predictions) Close() error {
	p.begin(dataio.Batch{})
	switch p.Format {
	case JSON:
		return p.list.close("")
	case CSV:
		return p.csv.close()
	default:
		return p.table.write(p.Out)
	}
}
