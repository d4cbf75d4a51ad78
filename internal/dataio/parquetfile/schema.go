package parquetfile

import (
	"errors"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
)

// meaning says how to interpret the stored bytes of a value.
type meaning uint8

const (
	// unannotated values mean what their physical type does.
	unannotated meaning = iota
	signed
	unsigned
	decimal
	halfFloat
	singleFloat
	doubleFloat
	boolean
	text
	uuid
	date
	timeOfDay
	timestamp
	// julianTimestamp is the INT96 of Impala and Spark.
	julianTimestamp
	// opaque values, such as geometries and intervals, are neither numbers nor text.
	opaque
)

// annotation is what the schema says of a field beyond its physical type.
type annotation struct {
	meaning meaning
	// isUTC says that a timestamp is not in local time.
	isUTC bool
	// scale is the number of decimal places of a decimal, or of the seconds of a time.
	scale int32
}

// element is a node of the schema: a leaf, which has values, or a group of fields.
type element struct {
	name []byte
	annotation
	physical   format.Type
	repetition format.FieldRepetitionType
	// length is the size of a byte array of fixed length.
	length, children int32
	hasType          bool
}

func (e *element) isLeaf() bool { return e.hasType && e.children == 0 }

// countLeaves counts the fields that have values. The first element, the root, is no field.
func countLeaves(schema []element) (leaves int) {
	for i := 1; i < len(schema); i++ {
		if schema[i].isLeaf() {
			leaves++
		}
	}
	return leaves
}

func parseElement(r *thriftReader) (e element) {
	var logical, converted annotation
	var scale int32
	r.fields(func(id int16) {
		switch id {
		case 1:
			e.physical, e.hasType = format.Type(r.int32()), true
		case 2:
			e.length = r.int32()
		case 3:
			e.repetition = format.FieldRepetitionType(r.int32())
		case 4:
			e.name = r.bytes()
		case 5:
			e.children = int32(r.count())
		case 6:
			converted = convertedAnnotation(deprecated.ConvertedType(r.int32()))
		case 7:
			scale = r.int32()
		case 10:
			logical = parseLogicalType(r)
		default:
			r.skip()
		}
	})
	if e.name == nil {
		r.fail(errors.New("a field has no name"))
	}
	if converted.meaning == decimal {
		converted.scale = scale
	}
	// Writers give the older, converted type for readers that do not know the logical one.
	e.annotation = logical
	if logical.meaning == unannotated || logical.meaning == opaque && converted.meaning != unannotated {
		e.annotation = converted
	}
	return e
}

// convertedNull is not in the specification. Older Arrow gives it to a column that has only nulls.
const convertedNull deprecated.ConvertedType = 24

func convertedAnnotation(converted deprecated.ConvertedType) annotation {
	switch converted {
	case deprecated.UTF8, deprecated.Enum, deprecated.Json:
		return annotation{meaning: text}
	case deprecated.Decimal:
		return annotation{meaning: decimal}
	case deprecated.Date:
		return annotation{meaning: date}
	case deprecated.TimeMillis:
		return annotation{meaning: timeOfDay, scale: 3}
	case deprecated.TimeMicros:
		return annotation{meaning: timeOfDay, scale: 6}
	case deprecated.TimestampMillis:
		return annotation{meaning: timestamp, scale: 3, isUTC: true}
	case deprecated.TimestampMicros:
		return annotation{meaning: timestamp, scale: 6, isUTC: true}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return annotation{meaning: unsigned}
	case deprecated.Int8, deprecated.Int16, deprecated.Int32, deprecated.Int64:
		return annotation{meaning: signed}
	case convertedNull:
		return annotation{}
	default:
		return annotation{meaning: opaque}
	}
}

// parseLogicalType reads a union, whose one field says by its number which type it is.
func parseLogicalType(r *thriftReader) (a annotation) {
	r.fields(func(kind int16) {
		switch kind {
		case 1, 4, 12: // STRING, ENUM, JSON
			a.meaning = text
		case 5:
			a.meaning = decimal
		case 6:
			a.meaning = date
		case 7:
			a.meaning = timeOfDay
		case 8:
			a.meaning = timestamp
		case 10:
			a.meaning = signed
		case 11: // UNKNOWN marks a column that has only nulls.
		case 14:
			a.meaning = uuid
		case 15:
			a.meaning = halfFloat
		default:
			a.meaning = opaque
		}
		r.fields(func(id int16) { a.parseParameter(r, id) })
	})
	return a
}

// parseParameter reads a field of a logical type.
func (a *annotation) parseParameter(r *thriftReader, id int16) {
	isTime := a.meaning == timeOfDay || a.meaning == timestamp
	switch {
	case a.meaning == decimal && id == 1:
		a.scale = r.int32()
	case a.meaning == signed && id == 2:
		if !r.bool() {
			a.meaning = unsigned
		}
	case isTime && id == 1:
		a.isUTC = r.bool()
	case isTime && id == 2:
		r.fields(func(unit int16) { // Units 1, 2 and 3 are milli-, micro- and nanoseconds.
			a.scale = 3 * int32(unit)
			r.skip()
		})
	default:
		r.skip()
	}
}
