package parquetfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/memory"
)

const (
	// magic starts and ends a file, and encryptedMagic one whose footer is encrypted.
	magic          = "PAR1"
	encryptedMagic = "PARE"
	// trailerSize is the size of what follows the footer: its length, and the magic.
	trailerSize = 8
)

// Recognize reports whether head is the start of a Parquet file. Text may start with the same
// letters, but in Parquet a control character follows them at once.
func Recognize(head []byte) bool {
	if !bytes.HasPrefix(head, []byte(magic)) && !bytes.HasPrefix(head, []byte(encryptedMagic)) {
		return false
	}
	return slices.ContainsFunc(head[:min(len(head), 8)], func(c byte) bool { return c < '\t' || '\r' < c && c < 0x1a })
}

// File is a Parquet file whose footer has been read.
type File struct {
	Columns []Column
	// Rows is the number of rows that the footer declares.
	Rows int64

	source *io.SectionReader
	budget memory.Budget
	groups []rowGroup
}

// Open reads and checks the footer. The budget bounds the memory of this and of all later reading.
func Open(source *io.SectionReader, budget memory.Budget) (*File, error) {
	f := &File{source: source, budget: budget}
	data, err := f.readFooter()
	if err != nil {
		return nil, err
	}
	footer, err := parseFooter(data)
	if err != nil {
		return nil, err
	}
	if f.Columns, err = topColumns(footer.schema); err != nil {
		return nil, err
	}
	if len(f.Columns) == 0 {
		return nil, errors.New("the Parquet file has no columns")
	}
	f.groups = footer.groups
	for _, group := range f.groups {
		if err := f.checkGroup(group, source.Size()-trailerSize-int64(len(data))); err != nil {
			return nil, err
		}
		f.Rows += group.rows
	}
	if footer.rows != f.Rows && footer.rows != 0 { // Some writers leave the total at 0.
		return nil, damaged("it declares %d rows, and its row groups have %d", footer.rows, f.Rows)
	}
	markPandasColumns(f.Columns, footer.pandas)
	for j := range f.Columns { // The names must not keep the whole footer in memory.
		f.Columns[j].Name = bytes.Clone(f.Columns[j].Name)
	}
	return f, nil
}

func (f *File) readFooter() ([]byte, error) {
	size := f.source.Size()
	head, trailer := make([]byte, min(size, int64(len(magic)))), make([]byte, trailerSize)
	switch err := f.readAt(head, 0); {
	case err != nil:
		return nil, err
	case string(head) == encryptedMagic:
		return nil, errEncrypted
	case string(head) != magic:
		return nil, errNotParquet
	case size < int64(len(magic))+trailerSize:
		return nil, damaged("it has no footer")
	}
	if err := f.readAt(trailer, size-trailerSize); err != nil {
		return nil, err
	}
	length := int64(binary.LittleEndian.Uint32(trailer))
	switch {
	case string(trailer[4:]) != magic:
		return nil, damaged("it does not end with a footer")
	case length > size-trailerSize-int64(len(magic)):
		return nil, damaged("its footer is longer than the file")
	}
	if err := checkSize(f.budget, length, "the footer", "fewer columns or larger row groups"); err != nil {
		return nil, err
	}
	data := make([]byte, length)
	return data, f.readAt(data, size-trailerSize-length)
}

// checkGroup checks the chunks of the readable columns, which must lie before end. It
// records the obstacles that it finds.
func (f *File) checkGroup(group rowGroup, end int64) error {
	if group.rows > max(freeExpansion, maxRatio*f.source.Size())-f.Rows {
		return fmt.Errorf("the Parquet file declares more than the limit of %d rows for each of its bytes; if it is sound, save it as CSV", maxRatio)
	}
	for j := range f.Columns {
		column := &f.Columns[j]
		if column.Obstacle != "" {
			continue
		}
		if column.leaf >= len(group.chunks) {
			return damaged("%v", errMismatch)
		}
		switch c := &group.chunks[column.leaf]; {
		case c.isExternal:
			return errExternal
		case c.isEncrypted:
			column.Obstacle = "is encrypted; read the file with its keys and save it without encryption"
		case c.physical != column.physical || c.values != group.rows:
			return damaged("its footer contradicts itself about column %s", cell.Quote(column.Name))
		case c.start < int64(len(magic)) || c.size <= 0 || c.size > end-c.start:
			return damaged("column %s lies outside its data", cell.Quote(column.Name))
		case !isKnownCodec(c.codec):
			column.Obstacle = "is compressed with LZO or an unknown method; save the file with Snappy or zstd"
		}
	}
	return nil
}

// readAt fills buffer from an offset in the file.
func (f *File) readAt(buffer []byte, offset int64) error {
	n, err := f.source.ReadAt(buffer, offset)
	if n == len(buffer) {
		return nil
	}
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return path.Err
	}
	return damaged("it became shorter while it was read")
}
