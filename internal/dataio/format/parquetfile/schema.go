package parquetfile

import (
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

func annotationOf(e *format.SchemaElement) annotation {
	logical := logicalAnnotation(e.LogicalType.Value)
	if !e.ConvertedType.Valid || logical.meaning != unannotated && logical.meaning != opaque {
		return logical
	}
	// Writers give the older, converted type for readers that do not know the logical one.
	converted := convertedAnnotation(e.ConvertedType.V)
	if converted.meaning == decimal {
		converted.scale = e.Scale.V
	}
	return converted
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

func logicalAnnotation(logical format.LogicalTypeValue) annotation {
	// Units 1, 2 and 3 are milli-, micro- and nanoseconds.
	scaleOf := func(unit format.TimeUnit) int32 {
		if unit.Value == nil {
			return 0
		}
		return 3 * int32(unit.Value.FieldID())
	}
	switch t := logical.(type) {
	case nil, *format.NullType:
		return annotation{}
	case *format.StringType, *format.EnumType, *format.JsonType:
		return annotation{meaning: text}
	case *format.DecimalType:
		return annotation{meaning: decimal, scale: t.Scale}
	case *format.DateType:
		return annotation{meaning: date}
	case *format.TimeType:
		return annotation{meaning: timeOfDay, scale: scaleOf(t.Unit)}
	case *format.TimestampType:
		return annotation{meaning: timestamp, scale: scaleOf(t.Unit), isUTC: t.IsAdjustedToUTC}
	case *format.IntType:
		if t.IsSigned {
			return annotation{meaning: signed}
		}
		return annotation{meaning: unsigned}
	case *format.UUIDType:
		return annotation{meaning: uuid}
	case *format.Float16Type:
		return annotation{meaning: halfFloat}
	}
	return annotation{meaning: opaque}
}
