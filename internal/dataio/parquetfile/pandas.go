package parquetfile

import (
	"bytes"
	"cmp"
	"encoding/json"
)

// markPandasColumns marks the columns that pandas' description of a data frame calls its
// index, or categorical. A description that is malformed is passed over, as other readers do.
func markPandasColumns(columns []Column, description []byte) {
	index, categorical := map[string]bool{}, map[string]bool{}
	// The list of columns is slow to parse in a wide file, and is seldom needed.
	needsIndex, needsColumns := true, bytes.Contains(description, []byte(`"categorical"`))
	decoder := json.NewDecoder(bytes.NewReader(description))
	if opening, _ := decoder.Token(); opening != json.Delim('{') {
		return
	}
	for (needsIndex || needsColumns) && decoder.More() {
		key, err := decoder.Token()
		switch {
		case err != nil:
		case key == "index_columns":
			needsIndex, err = false, decodeIndex(decoder, index)
		case key == "columns" && needsColumns:
			needsColumns, err = false, decodeCategorical(decoder, categorical)
		default:
			err = decoder.Decode(new(json.RawMessage))
		}
		if err != nil {
			return
		}
	}
	for j := range columns {
		c := &columns[j]
		c.IsIndex, c.IsCategorical = index[string(c.Name)], categorical[string(c.Name)]
	}
}

// decodeIndex adds the names of the stored index columns to a set. An index that is only a
// range is described by an object, and has no column.
func decodeIndex(decoder *json.Decoder, names map[string]bool) error {
	var levels []any
	err := decoder.Decode(&levels)
	for _, level := range levels {
		if name, isStored := level.(string); isStored {
			names[name] = true
		}
	}
	return err
}

// decodeCategorical adds the names of the categorical columns to a set.
func decodeCategorical(decoder *json.Decoder, names map[string]bool) error {
	var columns []struct {
		// Name is the name in the data frame, which need not be a string.
		Name      any    `json:"name"`
		FieldName string `json:"field_name"`
		Type      string `json:"pandas_type"`
	}
	err := decoder.Decode(&columns)
	for _, c := range columns {
		if name, _ := c.Name.(string); c.Type == "categorical" {
			names[cmp.Or(c.FieldName, name)] = true
		}
	}
	return err
}
