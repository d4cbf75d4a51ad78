package report

import (
	"cmp"
	"io"
	"strconv"

	"owlreg/internal/cv"
	"owlreg/internal/model"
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
	o := &OutOfFold{data: data, repeated: repeats > 1, cells: newPredictionCells(&model.Linear{Loss: data.Loss, Classes: data.Classes}, CSV)}
	header := []string{"row", "fold"}
	if data.Labels != nil {
		header[0] = csvText(cmp.Or(data.LabelName, "label"))
	}
	if o.repeated {
		header = append(header, "repeat")
	}
	o.csv = newCSV(out, o.cells.appendHeader(append(header, "observed"))...)
	return o
}

// Add writes all the rows of one repeat.
func (o *OutOfFold) Add(repeat cv.OutOfFold) error {
	means := repeat.Predictions.Means()
	var cells []string
	for i, fold := range repeat.Folds {
		cells = append(cells[:0], o.label(i), o.fold(i, fold))
		if o.repeated {
			cells = append(cells, strconv.Itoa(repeat.Repeat+1))
		}
		cells = o.cells.appendRow(append(cells, o.observed(i)), repeat.Predictions, means, i)
		o.csv.row(cells...)
	}
	return o.csv.close()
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

// observed writes a row's response as its prediction is written: as a class, or as a number.
func (o *OutOfFold) observed(row int) string {
	if !o.data.Loss.Classifies() {
		return exact(o.data.Y[row])
	}
	class, _ := o.data.Classes.Index(o.data.Y[row])
	return csvText(o.data.Classes[class].Label)
}
