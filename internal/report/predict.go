package report

import (
	"cmp"

	"owlreg/internal/dataio"
)

// Predictions writes predictions as they come, one for each input row.
type Predictions struct {
	Printer
	csv   *csvWriter
	table *table
	list  jsonList[predictionJSON]
}

type predictionJSON struct {
	Label      *string  `json:"label,omitempty"`
	Prediction *float64 `json:"prediction"`
}

// Predictions begins a list of predictions.
func (p Printer) Predictions() *Predictions {
	return &Predictions{Printer: p, list: jsonList[predictionJSON]{out: p.Out, key: "predictions"}}
}

// begin writes the header, once the first batch has shown whether rows have labels.
func (p *Predictions) begin(batch dataio.Batch) {
	if p.csv != nil || p.table != nil {
		return
	}
	header, align := []string{"prediction"}, "r"
	if batch.Labels != nil {
		header, align = []string{csvText(cmp.Or(batch.LabelName, "label")), "prediction"}, "lr"
	}
	if p.Format == CSV {
		p.csv = new(newCSV(p.Out, header...))
	} else {
		p.table = newTable(align, header...)
	}
}

// Add writes the predictions for a batch. An incomplete row's is absent.
func (p *Predictions) Add(batch dataio.Batch, values []float64) error {
	p.begin(batch)
	for i := range values {
		row := predictionJSON{Prediction: &values[i]}
		if batch.Incomplete != nil && batch.Incomplete[i] {
			row.Prediction = nil
		}
		if batch.Labels != nil {
			row.Label = &batch.Labels[i]
		}
		if err := p.add(row); err != nil {
			return err
		}
	}
	if p.csv != nil {
		return p.csv.close()
	}
	return nil
}

func (p *Predictions) add(row predictionJSON) error {
	switch {
	case p.Format == JSON:
		return p.list.add(row)
	case p.Format == CSV && row.Label != nil:
		p.csv.row(csvText(*row.Label), optional(row.Prediction, exact))
	case p.Format == CSV:
		p.csv.row(optional(row.Prediction, exact))
	case row.Label != nil:
		p.table.row(*row.Label, optional(row.Prediction, brief))
	default:
		p.table.row(optional(row.Prediction, brief))
	}
	return nil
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
