package report

import (
	"cmp"
	"io"
	"strconv"

	"owlreg/internal/cv"
	"owlreg/internal/model"
	"owlreg/internal/resample"
)

// OutOfFold writes the out-of-fold predictions of a cross-validation as CSV, a repeat at a time.
type OutOfFold struct {
	data *model.Data
	// repeated says that there are several repeats, and so a column to tell them apart.
	repeated bool
	cells    predictionCells
	csv      csvWriter
}

// NewOutOfFold begins the predictions for the rows of some data, which must have been loaded with their labels.
func NewOutOfFold(out io.Writer, data *model.Data, repeats int) *OutOfFold {
	o := &OutOfFold{data: data, repeated: repeats > 1, cells: newPredictionCells(new(data.Blank()), CSV)}
	header := []string{"row", "fold"}
	if data.Labels != nil {
		header[0] = csvText(cmp.Or(data.LabelName, "label"))
	}
	if o.repeated {
		header = append(header, "repeat")
	}
	header = o.cells.appendHeader(o.cells.appendNames(header, "observed"))
	if t := data.Times; t != nil {
		header = append(header, "event")
		if t.Start != nil {
			header = append(header, "start")
		}
		if t.Strata != nil {
			header = append(header, "stratum")
		}
	}
	o.csv = newCSV(out, header...)
	return o
}

// Add writes all the rows of one repeat.
func (o *OutOfFold) Add(repeat cv.OutOfFold) error {
	means := repeat.Predictions.Means()
	var cells []string
	for i, fold := range repeat.Folds {
		if fold == resample.Past {
			continue
		}
		cells = append(cells[:0], o.label(i), o.fold(i, fold))
		if o.repeated {
			cells = append(cells, strconv.Itoa(repeat.Repeat+1))
		}
		cells = o.cells.appendRow(o.appendObserved(cells, i), repeat.Predictions, means, i)
		o.csv.row(o.appendTimes(cells, i)...)
	}
	return o.csv.close()
}

// appendTimes appends what a row's response has beside its time, if it is one: 1 for an event or 0, and any
// start and stratum.
func (o *OutOfFold) appendTimes(cells []string, row int) []string {
	t := o.data.Times
	if t == nil {
		return cells
	}
	event := "0"
	if t.Event[row] {
		event = "1"
	}
	cells = append(cells, event)
	if t.Start != nil {
		cells = append(cells, exact(t.Start[row]))
	}
	if t.Strata != nil {
		cells = append(cells, csvText(o.data.Schema.Censoring.StrataLevels[t.Strata[row]]))
	}
	return cells
}

func (o *OutOfFold) label(row int) string {
	if o.data.Labels != nil {
		return csvText(o.data.Labels[row])
	}
	return strconv.Itoa(o.data.Numbers[row])
}

// fold names a row's fold by the value of the fold column or, if there is none, by its number from 1.
func (o *OutOfFold) fold(row int, number int32) string {
	if column := o.data.Fold; column != nil {
		return csvText(column.Levels[column.Codes[row]])
	}
	return strconv.Itoa(int(number) + 1)
}

// appendObserved appends a row's responses as their predictions are written: as a class, or as numbers.
func (o *OutOfFold) appendObserved(cells []string, row int) []string {
	switch {
	case o.data.Loss.Classifies():
		class, _ := o.data.Classes.Index(o.data.Y[row])
		return append(cells, csvText(o.data.Classes[class].Label))
	case o.data.Responses == nil:
		return append(cells, exact(o.data.Y[row]))
	}
	for _, y := range o.data.Responses {
		cells = append(cells, exact(y[row]))
	}
	return cells
}
