package parquetfile

import (
	"errors"
	"fmt"
	"math"

	"github.com/parquet-go/parquet-go/encoding/thrift"
)

// maxDepth bounds the nesting of values that are skipped. The format's own is under 10.
const maxDepth = 32

// thriftReader reads the structures of a footer or a page header. It allocates nothing for
// the sizes that they declare. After the first error, which it keeps, it returns zeros.
type thriftReader struct {
	source thrift.BytesReader
	// next is the type of the value that is to be read next.
	next thrift.Type
	err  error
}

func (r *thriftReader) reset(data []byte) {
	if r.source == nil {
		r.source = new(thrift.CompactProtocol).NewReaderFromBytes(nil)
	}
	r.source.ResetBytes(data)
	r.next, r.err = thrift.STRUCT, nil
}

func (r *thriftReader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// expect reports whether the next value can be read, given whether it has the right type.
func (r *thriftReader) expect(rightType bool) bool {
	if !rightType {
		r.fail(errors.New("a field has the wrong type"))
	}
	return r.err == nil
}

// fields reads a structure. It calls read with the number of each field, and read must
// consume or skip the field's value.
func (r *thriftReader) fields(read func(id int16)) {
	for id, ok := int16(0), r.expect(r.next == thrift.STRUCT); ok; ok = r.err == nil {
		field, err := r.source.ReadField()
		if r.err = err; err != nil || field.Type == thrift.STOP {
			return
		}
		if field.Delta {
			field.ID += id
		}
		id, r.next = field.ID, field.Type
		read(id)
	}
}

// elements reads a list. It calls read for each element, and read must consume or skip it.
func (r *thriftReader) elements(read func()) {
	if !r.expect(r.next == thrift.LIST || r.next == thrift.SET) {
		return
	}
	var list thrift.List
	list, r.err = r.source.ReadList()
	for i := int32(0); i < list.Size && r.err == nil; i++ {
		r.next = elementType(list.Type)
		read()
	}
}

// elementType allows for booleans, which take a byte in a collection and none in a structure.
func elementType(declared thrift.Type) thrift.Type {
	if declared == thrift.TRUE || declared == thrift.FALSE {
		return thrift.I8
	}
	return declared
}

func (r *thriftReader) int64() (value int64) {
	if r.expect(r.next == thrift.I16 || r.next == thrift.I32 || r.next == thrift.I64) {
		value, r.err = r.source.ReadInt64()
	}
	return value
}

func (r *thriftReader) int32() int32 {
	value := r.int64()
	if value < math.MinInt32 || value > math.MaxInt32 {
		r.fail(errors.New("a number is out of range"))
	}
	return int32(value)
}

// count reads a 32-bit size, which cannot be negative.
func (r *thriftReader) count() int {
	value := r.int32()
	if value < 0 {
		r.fail(errors.New("a size is negative"))
	}
	return int(max(value, 0))
}

func (r *thriftReader) bool() bool {
	return r.expect(r.next == thrift.TRUE || r.next == thrift.FALSE) && r.next == thrift.TRUE
}

// bytes returns a string as a part of the data that is being read.
func (r *thriftReader) bytes() (value []byte) {
	if r.expect(r.next == thrift.BINARY) {
		value, r.err = r.source.ReadBytes()
	}
	return value
}

// skip passes over the next value.
func (r *thriftReader) skip() { r.skipNested(0) }

func (r *thriftReader) skipNested(depth int) {
	if depth > maxDepth {
		r.fail(errors.New("its structures nest too deeply"))
	}
	if r.err != nil {
		return
	}
	switch r.next {
	case thrift.TRUE, thrift.FALSE:
	case thrift.I8:
		_, r.err = r.source.ReadInt8()
	case thrift.I16, thrift.I32, thrift.I64:
		_, r.err = r.source.ReadInt64()
	case thrift.DOUBLE:
		_, r.err = r.source.ReadFloat64()
	case thrift.BINARY:
		_, r.err = r.source.ReadBytes()
	case thrift.LIST, thrift.SET:
		r.elements(func() { r.skipNested(depth + 1) })
	case thrift.STRUCT:
		r.fields(func(int16) { r.skipNested(depth + 1) })
	default: // This includes maps, which Parquet does not use.
		r.err = fmt.Errorf("a field has the unknown type %d", r.next)
	}
}
