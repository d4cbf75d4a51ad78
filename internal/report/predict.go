package report

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"owlreg/internal/dataset"
	"owlreg/internal/model"
	"owlreg/internal/modelfile"
)

// predictionCells writes the columns of a prediction: its value and, if that is a class, the
// probability of each class.
type predictionCells struct {
	// labels are those of the classes, if the predictions are classes.
	labels []string
	// responses names them, if there are several. Each then has a value.
	responses []string
	// text and number write a cell in the style of the format.
	text   func(string) string
	number func(float64) string
}

func newPredictionCells(linear *model.Linear, format Format) predictionCells {
	c := predictionCells{responses: linear.Responses, text: strings.Clone, number: brief}
	if format == CSV {
		c.text, c.number = csvText, exact
	}
	if linear.Loss.Classifies() {
		c.labels = linear.Classes.Labels()
	}
	return c
}

func (c predictionCells) appendHeader(header []string) []string {
	header = c.appendNames(header, "prediction")
	for _, label := range c.labels {
		header = append(header, c.text("probability_"+label))
	}
	return header
}

// appendNames appends the name of a column or, with several responses, of one such column for each.
func (c predictionCells) appendNames(header []string, name string) []string {
	if c.responses == nil {
		return append(header, name)
	}
	for _, response := range c.responses {
		header = append(header, c.text(name+"_"+response))
	}
	return header
}

// appendRow appends the cells of row i. The means are those of values.
func (c predictionCells) appendRow(cells []string, values *model.Predictions, means [][]float64, i int) []string {
	if c.labels != nil {
		cells = append(cells, c.text(c.labels[values.Class(i)]))
	}
	for _, mean := range means {
		cells = append(cells, c.number(mean[i]))
	}
	return cells
}

// Predictions writes predictions as they come, one for each input row.
type Predictions struct {
	Printer
	predictionCells
	// times are those at which a Cox model's survival is shown, and hazard is then that model's.
	times  []float64
	hazard *modelfile.Hazard
	// genetic is nil unless the model has variants. It is then their part of it, and scores has that for one batch.
	genetic *model.Linear
	scores  model.Predictions

	// The format decides which of these is used. The first two are nil until begin.
	csv   *csvWriter
	table *table
	list  jsonList
}

// prediction is one row's. Its JSON form is that of a row of results.
type prediction[T float64 | string | map[string]float64] struct {
	Label *string `json:"label,omitempty"`
	// Prediction is nil if the row is incomplete, and then there are no Probabilities.
	Prediction    *T                 `json:"prediction"`
	Probabilities map[string]float64 `json:"probabilities,omitempty"`
}

// Predictions begins a list of a model's predictions. For a Cox model they include the survival at some times.
func (p Printer) Predictions(file *modelfile.File, times []float64) *Predictions {
	return &Predictions{
		Printer: p, predictionCells: newPredictionCells(file.Linear(), p.Format), times: times, hazard: file.Hazard, genetic: file.GeneticScore(),
		list: jsonList{out: p.Out, key: "predictions"},
	}
}

// extraNames are those of the columns, or keys, that follow the prediction.
func (p *Predictions) extraNames() (names []string) {
	for _, time := range p.times {
		names = append(names, "survival_"+exact(time))
	}
	if p.genetic != nil && p.genetic.Predictors() == nil {
		return append(names, "genetic_score")
	}
	for k := 0; p.genetic != nil && k < len(p.genetic.Intercepts); k++ {
		names = append(names, "genetic_score_"+p.genetic.Predictors()[k])
	}
	return names
}

// extras are the values of row i under the extraNames.
func (p *Predictions) extras(batch dataset.Batch, values *model.Predictions, i int) (extras []*float64) {
	for _, time := range p.times {
		extras = append(extras, p.survival(batch, values, i, time))
	}
	for _, scores := range p.scores.Eta {
		extras = append(extras, &scores[i])
	}
	return extras
}

// survival returns the chance that row i of a batch has no event by some time, or nil if the row is incomplete, or the
// time is past the follow-up.
func (p *Predictions) survival(batch dataset.Batch, values *model.Predictions, i int, time float64) *float64 {
	if !batch.IsUsable(i) {
		return nil
	}
	if chance, known := p.hazard.Baselines[batch.Stratum(i)].Survival(time, values.Eta[0][i]); known {
		return &chance
	}
	return nil
}

// begin writes the header, once the first batch has shown whether rows have labels.
func (p *Predictions) begin(batch dataset.Batch) {
	if p.csv != nil || p.table != nil {
		return
	}
	header := p.appendHeader(nil)
	for _, name := range p.extraNames() {
		header = append(header, p.text(name))
	}
	align := slices.Repeat([]string{"r"}, len(header))
	if batch.Labels != nil {
		header, align = slices.Insert(header, 0, p.text(cmp.Or(batch.LabelName, "label"))), slices.Insert(align, 0, "l")
	}
	if p.Format == CSV {
		p.csv = new(newCSV(p.Out, header...))
	} else {
		p.table = newTable(strings.Join(align, ""), header...)
	}
}

// Add writes the predictions for a batch.
func (p *Predictions) Add(batch dataset.Batch, values *model.Predictions) error {
	if p.genetic != nil {
		p.genetic.Predict(&p.scores, batch.X, nil)
	}
	if p.Format == JSON {
		return p.addJSON(batch, values)
	}
	p.begin(batch)
	means := values.Means()
	var cells []string
	for i := range values.Rows {
		if batch.Unwanted != nil && batch.Unwanted[i] {
			continue
		}
		cells = cells[:0]
		if batch.IsUsable(i) {
			cells = p.appendRow(cells, values, means, i)
		} else {
			cells = append(cells, slices.Repeat([]string{absent}, max(len(p.responses), 1)+len(p.labels))...)
		}
		for _, extra := range p.extras(batch, values, i) {
			cells = append(cells, optional(extra, p.number))
		}
		if batch.Labels != nil {
			cells = slices.Insert(cells, 0, p.text(batch.Labels[i]))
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

func (p *Predictions) addJSON(batch dataset.Batch, values *model.Predictions) (err error) {
	means, names := values.Means(), p.extraNames()
	for i := 0; i < values.Rows; i++ {
		var label *string
		if batch.Labels != nil {
			label = &batch.Labels[i]
		}
		var text []byte
		switch {
		case batch.Unwanted != nil && batch.Unwanted[i]:
			continue
		case !batch.IsUsable(i):
			text, err = json.Marshal(prediction[float64]{Label: label})
		case p.responses != nil:
			text, err = json.Marshal(prediction[map[string]float64]{Label: label, Prediction: new(byName(p.responses, means, i))})
		case p.labels == nil:
			text, err = json.Marshal(prediction[float64]{Label: label, Prediction: &means[0][i]})
		default:
			text, err = json.Marshal(prediction[string]{label, &p.labels[values.Class(i)], byName(p.labels, means, i)})
		}
		text = bytes.TrimSuffix(text, []byte("}"))
		for k, extra := range p.extras(batch, values, i) {
			text = append(append(text, ','), member(names[k], extra)...)
		}
		if err = cmp.Or(err, p.list.add(json.RawMessage(append(text, '}')))); err != nil {
			return err
		}
	}
	return nil
}

// byName returns row i of some vectors, under their names.
func byName(names []string, vectors [][]float64, i int) map[string]float64 {
	row := make(map[string]float64, len(names))
	for k, name := range names {
		row[name] = vectors[k][i]
	}
	return row
}

// Close ends the list.
func (p *Predictions) Close() error {
	p.begin(dataset.Batch{})
	switch p.Format {
	case JSON:
		return p.list.close("")
	case CSV:
		return p.csv.close()
	default:
		return p.table.write(p.Out)
	}
}
