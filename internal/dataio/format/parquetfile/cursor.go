package parquetfile

import (
	"errors"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
)

// stored holds the values of a page or a dictionary, without nulls.
type stored struct {
	data []byte
	// offsets is nil unless the values vary in size.
	offsets []uint32
}

func storedOf(page parquet.Page) (s stored) {
	values := page.Data()
	s.data, s.offsets = values.Data()
	return s
}

// at returns the bytes of value k of a column. A boolean is one bit, and is returned as a byte.
func (s stored) at(c *Column, k int) []byte {
	switch {
	case c.meaning == boolean:
		return []byte{s.data[k/8] >> (k % 8) & 1}
	case c.width == 0:
		return s.data[s.offsets[k]:s.offsets[k+1]]
	}
	return s.data[k*c.width:][:c.width]
}

// cursor is a place in one column of a file.
type cursor struct {
	file   *File
	column *Column
	// groups are the row groups that have not been begun. left counts the rows of the current one that are in later pages.
	groups []rowGroup
	left   int64
	pages  *parquet.FilePages
	page   parquet.Page

	// These describe the rest of the page. present is nil if no row is null. If indices is not nil, values is a
	// dictionary, and otherwise next is the place in it of the next value.
	rows    int
	present []byte
	indices []int32
	values  stored
	next    int
	// numbers is the dictionary of a numeric column, once it has been converted.
	numbers []float64
}

// advance reads a page, unless the current one has rows left.
func (c *cursor) advance() (err error) {
	for c.rows == 0 {
		if c.left == 0 {
			c.close()
			if c.pages, err = c.file.openPages(c.column, &c.groups[0]); err != nil {
				return err
			}
			c.left, c.groups = c.groups[0].rows, c.groups[1:]
		}
		parquet.Release(c.page)
		if c.page, err = c.pages.ReadPage(); errors.Is(err, io.EOF) || err == nil && c.page.NumRows() > c.left {
			return errMiscounted
		} else if err != nil {
			return err
		}
		c.rows, c.left = int(c.page.NumRows()), c.left-c.page.NumRows()
		c.present, c.indices, c.values, c.next = nil, nil, storedOf(c.page), 0
		if c.page.NumNulls() > 0 {
			if c.present = c.page.DefinitionLevels(); slices.Max(c.present) > 1 {
				return errMalformedPage
			}
		}
		if dictionary := c.page.Dictionary(); dictionary != nil {
			indices := c.page.Data()
			c.indices, c.values = indices.Int32(), storedOf(dictionary.Page())
		}
	}
	return nil
}

// close gives back the buffers of the current row group.
func (c *cursor) close() {
	if c.pages != nil {
		parquet.Release(c.page)
		_ = c.pages.Close() // This cannot fail.
	}
	c.pages, c.page, c.present, c.indices, c.values, c.numbers = nil, nil, nil, nil, stored{}, nil
}

// take passes over so many rows of the page. It returns their part of present.
func (c *cursor) take(rows int) (present []byte) {
	if c.rows -= rows; c.present != nil {
		present, c.present = c.present[:rows], c.present[rows:]
	}
	return present
}

// value returns the bytes of the next value.
func (c *cursor) value() []byte {
	k := c.next
	if c.next++; c.indices != nil {
		k = int(c.indices[k])
	}
	return c.values.at(c.column, k)
}

// readNumbers converts the next values of a numeric column.
func (c *cursor) readNumbers(out []float64) {
	width, first := c.column.width, c.next
	if c.next += len(out); c.indices == nil {
		c.column.decodeNumbers(out, c.values.data[first*width:c.next*width:len(c.values.data)])
		return
	}
	if c.numbers == nil {
		c.numbers = make([]float64, len(c.values.data)/width)
		c.column.decodeNumbers(c.numbers, c.values.data)
	}
	for i, k := range c.indices[first:c.next:len(c.indices)] {
		out[i] = c.numbers[k]
	}
}
