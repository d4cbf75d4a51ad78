package parquetfile

import (
	"errors"
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

// footer is the part of a file's metadata that reading needs. The numbers of the fields
// in this file are those of parquet.thrift, in the format's specification.
type footer struct {
	// schema lists the root and all the fields under it, depth first.
	schema []element
	// groups lists the row groups that have rows.
	groups []rowGroup
	rows   int64
	// pandas is the JSON with which pandas describes a data frame, if there is any.
	pandas []byte
}

type rowGroup struct {
	rows int64
	// chunks has a chunk for each leaf of the schema.
	chunks []chunk
}

// chunk says where the pages of one column of a row group are.
type chunk struct {
	start, size int64
	// expanded is the size of the pages once they are decompressed.
	expanded int64
	values   int64
	physical format.Type
	codec    format.CompressionCodec
	// isExternal says that the pages are in another file.
	isEncrypted, isExternal bool
}

var errMismatch = errors.New("a row group does not match the schema")

func parseFooter(data []byte) (*footer, error) {
	var r thriftReader
	r.reset(data)
	f := &footer{}
	r.fields(func(id int16) {
		switch id {
		case 2:
			r.elements(func() { f.schema = append(grown(f.schema), parseElement(&r)) })
		case 3:
			f.rows = r.int64()
		case 4:
			leaves := countLeaves(f.schema)
			r.elements(func() {
				if group := parseRowGroup(&r, leaves); group.rows > 0 {
					f.groups = append(f.groups, group)
				}
			})
		case 5:
			r.elements(func() {
				if value := parsePandasEntry(&r); value != nil {
					f.pandas = value
				}
			})
		default:
			r.skip()
		}
	})
	if r.err != nil {
		return nil, damaged("its footer is malformed: %v", r.err)
	}
	return f, nil
}

// grown doubles the capacity of a full list. append alone would copy a long one many more times.
func grown[T any](list []T) []T {
	if len(list) < cap(list) {
		return list
	}
	return slices.Grow(list, len(list))
}

// parsePandasEntry reads a key and its value. It returns the value if the key is that of pandas.
func parsePandasEntry(r *thriftReader) (value []byte) {
	var key []byte
	r.fields(func(id int16) {
		switch {
		case id == 1:
			key = r.bytes()
		case id == 2 && string(key) == "pandas": // Under other keys, fastparquet writes values that are not strings.
			value = r.bytes()
		default:
			r.skip()
		}
	})
	return value
}

// parseRowGroup reads a row group of a file whose schema has so many leaves.
func parseRowGroup(r *thriftReader, leaves int) rowGroup {
	group := rowGroup{rows: -1}
	r.fields(func(id int16) {
		switch id {
		case 1:
			r.elements(func() {
				if len(group.chunks) == leaves {
					r.fail(errMismatch)
				}
				group.chunks = append(grown(group.chunks), parseChunk(r))
			})
		case 3:
			group.rows = r.int64()
		default:
			r.skip()
		}
	})
	if group.rows < 0 || len(group.chunks) != leaves && group.rows > 0 {
		r.fail(errMismatch)
	}
	return group
}

func parseChunk(r *thriftReader) (c chunk) {
	isDescribed := false
	r.fields(func(id int16) {
		switch id {
		case 1:
			c.isExternal = len(r.bytes()) > 0
		case 3:
			isDescribed = true
			c.parseMetadata(r)
		case 8:
			c.isEncrypted = true
			r.skip()
		default:
			r.skip()
		}
	})
	if !isDescribed && !c.isEncrypted {
		r.fail(errors.New("a column of a row group is not described"))
	}
	return c
}

func (c *chunk) parseMetadata(r *thriftReader) {
	var dictionary int64
	r.fields(func(id int16) {
		switch id {
		case 1:
			c.physical = format.Type(r.int32())
		case 4:
			c.codec = format.CompressionCodec(r.int32())
		case 5:
			c.values = r.int64()
		case 6:
			c.expanded = r.int64()
		case 7:
			c.size = r.int64()
		case 9:
			c.start = r.int64()
		case 11:
			dictionary = r.int64()
		default:
			r.skip()
		}
	})
	if 0 < dictionary && dictionary < c.start { // Some writers put 0 for no dictionary.
		c.start = dictionary
	}
}
