package parquetfile

import (
	"encoding/base64"
	"time"

	flatbuffers "github.com/google/flatbuffers/go"
)

// These are the places of fields in the tables of Arrow's Message.fbs and Schema.fbs.
const (
	messageHeader                           = 2
	schemaFields                            = 1
	fieldTypeKind, fieldType, fieldEncoding = 2, 3, 4
	durationUnit                            = 0
)

// durationKind is the value of fieldTypeKind for a duration.
const durationKind = 18

// markArrowColumns adds what Arrow's schema declares, and Parquet's cannot: that strings are the levels of a
// category, and the unit of a duration. A schema that is malformed is passed over, as other readers do.
func markArrowColumns(columns []Column, encoded string) {
	defer func() { _ = recover() }()
	const prefix = 8 // a marker, and the length
	message, _ := base64.StdEncoding.DecodeString(encoded)
	root := flatbuffers.Table{Bytes: message[prefix:], Pos: flatbuffers.GetUOffsetT(message[prefix:])}
	slot := func(place int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*place) }
	offset := func(t flatbuffers.Table, place int) flatbuffers.UOffsetT {
		return flatbuffers.UOffsetT(t.Offset(slot(place)))
	}
	var schema, duration flatbuffers.Table
	root.Union(&schema, offset(root, messageHeader))
	fields := offset(schema, schemaFields)
	for j := 0; j < len(columns) && schema.VectorLen(fields) == len(columns); j++ {
		field := flatbuffers.Table{Bytes: schema.Bytes, Pos: schema.Indirect(schema.Vector(fields) + flatbuffers.UOffsetT(4*j))}
		columns[j].IsCategorical = offset(field, fieldEncoding) != 0 && columns[j].meaning == text
		if field.GetByteSlot(slot(fieldTypeKind), 0) == durationKind {
			field.Union(&duration, offset(field, fieldType))
			units := []time.Duration{time.Second, time.Millisecond, time.Microsecond, time.Nanosecond}
			columns[j].Unit = int64(units[duration.GetInt16Slot(slot(durationUnit), 1)])
		}
	}
}
