package parquetfile

import (
	"encoding/json"
	"strings"
)

// frameDescription is what pandas records of a data frame.
type frameDescription struct {
	// Index has the name of each column of the index, or else an indexRange.
	Index   []json.RawMessage `json:"index_columns"`
	Columns []struct {
		// Name is the name in the data frame, which need not be a string. Field is that in the file.
		Name  json.RawMessage `json:"name"`
		Field string          `json:"field_name"`
		Type  string          `json:"pandas_type"`
	} `json:"columns"`
}

// indexRange is an index that counts the rows in even steps, and so is not stored.
type indexRange struct {
	Name        string
	Start, Step int64
}

// withPandasColumns marks the columns that pandas calls its index, or categorical, and adds one for a range that has
// a name. A description that is malformed is passed over, as other readers do.
func withPandasColumns(columns []Column, description string) []Column {
	var frame frameDescription
	if json.Unmarshal([]byte(description), &frame) != nil {
		frame = frameDescription{}
	}
	index, categorical := map[string]bool{}, map[string]bool{}
	for _, level := range frame.Index {
		var name string
		var counts indexRange
		if json.Unmarshal(level, &name) == nil {
			index[name] = true
		} else if json.Unmarshal(level, &counts) == nil && counts.Name != "" {
			columns = append(columns, Column{Name: counts.Name, IsIndex: true, counts: &counts})
		}
	}
	for _, c := range frame.Columns {
		if c.Type == "categorical" && (c.Field != "" || json.Unmarshal(c.Name, &c.Field) == nil) {
			categorical[c.Field] = true
		}
	}
	for j := range columns {
		c := &columns[j]
		c.IsIndex, c.IsCategorical = c.IsIndex || index[c.Name], c.IsCategorical || categorical[c.Name]
		// Tools that rewrite a file may keep pandas' name for an index that has none, and lose its description.
		if strings.HasPrefix(c.Name, "__index_level_") && strings.HasSuffix(c.Name, "__") {
			c.Name, c.IsIndex = "", true
		}
	}
	return columns
}
