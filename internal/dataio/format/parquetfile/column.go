package parquetfile

import (
	"strings"

	"github.com/parquet-go/parquet-go/format"
)

// maxDecimalBytes and maxScale bound a decimal. The largest in use has 32 bytes and 76 digits.
const (
	maxDecimalBytes = 64
	maxScale        = 154
)

// Column is a field at the top of the schema.
type Column struct {
	// Name is as the file has it, and may not be valid UTF-8.
	Name string
	// Obstacle is empty unless the column cannot be read. It then says why, and what to
	// do, to follow the column's name in a sentence. The cells of such a column are all missing.
	Obstacle string
	// IsIndex and IsCategorical say what the column was to pandas or Arrow, if they wrote the file.
	IsIndex, IsCategorical bool
	// Unit is the length in nanoseconds of one unit of a duration, and otherwise 0.
	Unit int64

	annotation
	isOptional bool
	physical   format.Type
	// width is the size of a value, which is 1 for a boolean and 0 if it varies.
	width int
	// leaf is the place of the column's chunk in each row group.
	leaf int
	// counts is nil unless the column is not stored, but is a range of labels.
	counts *indexRange
}

// topColumns returns the children of the schema's root.
func topColumns(schema []format.SchemaElement) ([]Column, error) {
	const errTree = damage("its schema is malformed")
	if len(schema) == 0 || int(schema[0].NumChildren.V) >= len(schema) {
		return nil, errTree
	}
	columns := make([]Column, schema[0].NumChildren.V)
	rest, leaves := schema[1:], 0
	for j := range columns {
		if len(rest) == 0 {
			return nil, errTree
		}
		columns[j] = newColumn(&rest[0], leaves)
		for pending := 1; pending > 0; rest = rest[1:] {
			if pending > len(rest) || rest[0].RepetitionType.V < format.Required || rest[0].RepetitionType.V > format.Repeated {
				return nil, errTree
			}
			pending += int(rest[0].NumChildren.V) - 1
			if isLeaf(&rest[0]) {
				leaves++
			}
		}
	}
	if len(rest) > 0 {
		return nil, errTree
	}
	return columns, nil
}

func newColumn(e *format.SchemaElement, leaf int) Column {
	c := Column{Name: strings.Clone(e.Name), annotation: annotationOf(e), isOptional: e.RepetitionType.V == format.Optional, physical: e.Type.V, leaf: leaf}
	var usual meaning
	switch e.Type.V {
	case format.Boolean:
		usual, c.width = boolean, 1
	case format.Int32:
		usual, c.width = signed, 4
	case format.Int64:
		usual, c.width = signed, 8
	case format.Int96:
		usual, c.width = julianTimestamp, 12
	case format.Float:
		usual, c.width = singleFloat, 4
	case format.Double:
		usual, c.width = doubleFloat, 8
	case format.ByteArray:
		usual = text // Older writers do not annotate their strings.
	default:
		usual, c.width = opaque, int(e.TypeLength.V)
	}
	if c.meaning == unannotated {
		c.meaning = usual
	}
	switch {
	case !isLeaf(e) || e.RepetitionType.V == format.Repeated:
		c.Obstacle = "holds lists, maps or records; save their parts as columns of their own"
	case !c.isReadable():
		c.Obstacle = "holds values of a type that is neither numbers nor text; convert it to one of those"
	}
	return c
}

// isReadable reports whether the column has a meaning that is known, and that its physical type can have.
func (c *Column) isReadable() bool {
	isInteger, isFixed := c.isInteger(), c.physical == format.FixedLenByteArray
	switch c.meaning {
	case signed, unsigned, date:
		return isInteger
	case timeOfDay, timestamp:
		return isInteger && (c.scale == 3 || c.scale == 6 || c.scale == 9)
	case decimal:
		return 0 <= c.scale && c.scale <= maxScale && (isInteger || c.physical == format.ByteArray || isFixed && 0 < c.width && c.width <= maxDecimalBytes)
	case halfFloat:
		return isFixed && c.width == 2
	case uuid:
		return isFixed && c.width == 16
	case text:
		return c.physical == format.ByteArray
	default:
		return c.meaning != opaque
	}
}

func (c *Column) isInteger() bool { return c.physical == format.Int32 || c.physical == format.Int64 }

// isNumeric reports whether the values are numbers of a fixed width.
func (c *Column) isNumeric() bool {
	switch c.meaning {
	case signed, unsigned, decimal, halfFloat, singleFloat, doubleFloat:
		return c.width > 0
	default:
		return false
	}
}

func isLeaf(e *format.SchemaElement) bool { return e.Type.Valid && e.NumChildren.V == 0 }
