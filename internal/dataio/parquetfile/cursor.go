package parquetfile

import (
	"bytes"
	"encoding/binary"

	"github.com/parquet-go/parquet-go/format"
)

// maxSegment is the most rows that are decoded in one step, so that they stay in the cache.
const maxSegment = 2048

// oldDictionary is the encoding that writers of the format's first version give to a dictionary and its pages.
const oldDictionary = format.PlainDictionary //nolint:staticcheck // Such files are still read.

const errOutsideDictionary = damage("a value is not in its column's dictionary")

// segment holds consecutive rows of a column, as they are stored.
type segment struct {
	rows int
	// present has 1 for each row that has a value, and 0 for each null. It is nil if there are no nulls.
	present []uint32
	// The values are in fixed, end to end, if the column has a width. Otherwise they are in varying.
	fixed   []byte
	varying [][]byte
	// isLasting says that the bytes in varying will never be overwritten.
	isLasting bool
}

// decoder holds what one goroutine needs to advance cursors.
type decoder struct {
	pageReader
	// These back the latest segment.
	present, codes [maxSegment]uint32
	fixed          []byte
	varying        [maxSegment][]byte
	// warmed keeps the compiler from dropping the reads of warmDictionary.
	warmed byte
}

// cursor is a place in a chunk. Its position is kept apart from the pages that it has
// loaded, so that it can release them, and load them again when it is next advanced.
type cursor struct {
	column *Column
	chunk  *chunk
	// next is the offset of the next page, and unpaged counts the rows from there on.
	next, unpaged int64
	// dictionary has a start of 0 if the chunk has none.
	dictionary, page pageHeader
	// left counts the unread rows of the page. offset is the place of its next plain value,
	// in bytes or, for booleans, in bits.
	left, offset    int
	levelRuns, runs runs
	loaded          loadedPages
}

// loadedPages holds the bytes of a cursor's page and dictionary. A nil buffer is not loaded.
type loadedPages struct {
	// levels and values are parts of body, or of plain if the values were transcoded.
	body, plain, levels, values []byte
	dictionary                  []byte
	// words are the entries of the dictionary, if their width varies.
	words [][]byte
}

// size is the number of bytes held.
func (l *loadedPages) size() int64 {
	const sliceSize = 24
	return int64(cap(l.body) + cap(l.plain) + cap(l.dictionary) + sliceSize*cap(l.words))
}

func newCursor(column *Column, group rowGroup) cursor {
	c := &group.chunks[column.leaf]
	return cursor{column: column, chunk: c, next: c.start, unpaged: group.rows}
}

// release gives up the loaded pages.
func (c *cursor) release(d *decoder) {
	c.releasePage(d)
	if c.loaded.words == nil { // Words may still be in use as the cells of a batch.
		d.recycle(c.loaded.dictionary)
	}
	c.loaded = loadedPages{}
}

func (c *cursor) releasePage(d *decoder) {
	d.recycle(c.loaded.body)
	d.recycle(c.loaded.plain)
	c.loaded = loadedPages{dictionary: c.loaded.dictionary, words: c.loaded.words}
}

// advance returns the next rows: at least one, and at most so many. They are valid until
// the decoder is used again.
func (c *cursor) advance(d *decoder, most int) (s segment, err error) {
	for c.left == 0 {
		if err := c.turnPage(d); err != nil {
			return s, err
		}
	}
	if c.loaded.body == nil {
		if err := c.loadPage(d); err != nil {
			return s, err
		}
	}
	s.rows = min(most, c.left, maxSegment)
	c.left -= s.rows
	count, err := c.readLevels(d, &s)
	switch {
	case err != nil, count == 0:
	case c.usesDictionary():
		err = c.lookUp(d, &s, count)
	case c.column.physical == format.Boolean:
		err = c.readBooleans(d, &s, count)
	default:
		err = c.readPlain(d, &s, count)
	}
	if err == nil && c.left == 0 {
		err = c.checkPageEnd()
	}
	return s, err
}

func (c *cursor) usesDictionary() bool {
	return c.page.encoding == format.RLEDictionary || c.page.encoding == oldDictionary
}

// turnPage reads the next header.
func (c *cursor) turnPage(d *decoder) error {
	h, err := d.header(c.next, c.chunk.start+c.chunk.size)
	if err != nil {
		return err
	}
	isFirst := c.next == c.chunk.start
	c.next = h.start + int64(h.stored)
	switch {
	case h.kind == format.IndexPage:
	case h.kind == format.DictionaryPage && !isFirst:
		return damaged("a dictionary is out of place")
	case h.kind == format.DictionaryPage:
		c.dictionary = h
	case int64(h.count) > c.unpaged:
		return damaged("a column has more values than rows")
	default:
		c.releasePage(d)
		c.page, c.left, c.unpaged = h, h.count, c.unpaged-int64(h.count)
		c.offset, c.levelRuns, c.runs = 0, runs{width: 1}, runs{width: 1}
		if !c.usesDictionary() { // A writer that gives up on its dictionary seldom returns to it.
			c.release(d)
		}
	}
	return nil
}

func (c *cursor) loadPage(d *decoder) (err error) {
	l := &c.loaded
	if l.body, err = d.body(&c.page, c.chunk.codec); err != nil {
		return err
	}
	if l.levels, l.values, err = c.page.split(l.body, c.column.isOptional); err != nil {
		return err
	}
	switch {
	case c.page.encoding == format.Plain, len(l.values) == 0:
	case c.usesDictionary():
		c.runs.width, l.values = int(l.values[0]), l.values[1:]
		if c.runs.width > 32 {
			return errOutsideDictionary
		}
	case c.page.encoding == format.RLE && c.column.physical == format.Boolean:
		l.values, _, err = cutPrefixed(l.values)
	default:
		l.plain, err = d.transcode(c.column, &c.page, l.values)
		l.values = l.plain
	}
	return err
}

// readLevels finds the nulls in a segment, and returns the number of values.
func (c *cursor) readLevels(d *decoder, s *segment) (count int, err error) {
	if !c.column.isOptional {
		return s.rows, nil
	}
	if isFull, err := c.levelRuns.skipOnes(c.loaded.levels, s.rows); isFull || err != nil {
		return s.rows, err
	}
	s.present = d.present[:s.rows]
	err = c.levelRuns.read(s.present, c.loaded.levels)
	for _, level := range s.present {
		count += int(level)
	}
	return count, err
}

func (c *cursor) readPlain(d *decoder, s *segment, count int) (err error) {
	rest := c.loaded.values[c.offset:]
	if size := count * c.column.width; size > len(rest) {
		return errShortPage
	} else if size > 0 {
		s.fixed, c.offset = rest[:size], c.offset+size
		return nil
	}
	s.varying = d.varying[:count]
	for i := range s.varying {
		if s.varying[i], rest, err = cutPrefixed(rest); err != nil {
			return err
		}
	}
	c.offset = len(c.loaded.values) - len(rest)
	return nil
}

// readBooleans gives each value a byte.
func (c *cursor) readBooleans(d *decoder, s *segment, count int) (err error) {
	bits := d.codes[:count]
	switch {
	case c.page.encoding == format.RLE:
		err = c.runs.read(bits, c.loaded.values)
	case c.offset+count > 8*len(c.loaded.values):
		return errShortPage
	default:
		unpack(bits, c.loaded.values, c.offset, 1)
		c.offset += count
	}
	d.fixed = resize(d.fixed, count)
	s.fixed = d.fixed
	for i, bit := range bits {
		s.fixed[i] = byte(bit)
	}
	return err
}

// checkPageEnd refuses a page that has values beyond its last row, as it would if its levels
// were damaged. Zeros are allowed, since fastparquet pads its pages with them.
func (c *cursor) checkPageEnd() error {
	if c.usesDictionary() || c.column.physical == format.Boolean || len(bytes.TrimLeft(c.loaded.values[c.offset:], "\x00")) == 0 {
		return nil
	}
	return damaged("a page holds more values than it declares")
}

// lookUp reads values that are stored as places in the dictionary.
func (c *cursor) lookUp(d *decoder, s *segment, count int) error {
	if c.loaded.dictionary == nil {
		if err := c.loadDictionary(d); err != nil {
			return err
		}
	}
	codes := d.codes[:count]
	if err := c.runs.read(codes, c.loaded.values); err != nil {
		return err
	}
	var highest uint32
	for _, code := range codes {
		highest = max(highest, code)
	}
	if int64(highest) >= int64(c.dictionary.count) {
		return errOutsideDictionary
	}
	if c.column.width == 0 {
		s.varying, s.isLasting = d.varying[:count], true
		for i, code := range codes {
			s.varying[i] = c.loaded.words[code]
		}
		return nil
	}
	d.fixed = resize(d.fixed, count*c.column.width)
	s.fixed = d.fixed
	gather(s.fixed, c.loaded.dictionary, codes, c.column.width)
	return nil
}

// warmDictionary reads the loaded dictionary into the cache in order, if so many look-ups would
// fetch most of it anyway. That is several times faster than fetching it at random.
func (c *cursor) warmDictionary(d *decoder, lookUps int) {
	const cacheLine = 64
	dictionary := c.loaded.dictionary
	if len(dictionary) > cacheLine*lookUps {
		return
	}
	var sum byte
	for at := 0; at < len(dictionary); at += cacheLine {
		sum += dictionary[at]
	}
	d.warmed = sum
}

// gather copies the entries of a width that codes name from a dictionary to out.
func gather(out, dictionary []byte, codes []uint32, width int) {
	switch width {
	case 4:
		for i, code := range codes {
			binary.LittleEndian.PutUint32(out[4*i:], binary.LittleEndian.Uint32(dictionary[4*int(code):]))
		}
	case 8:
		for i, code := range codes {
			binary.LittleEndian.PutUint64(out[8*i:], binary.LittleEndian.Uint64(dictionary[8*int(code):]))
		}
	default:
		for i, code := range codes {
			copy(out[width*i:], dictionary[width*int(code):][:width])
		}
	}
}

func (c *cursor) loadDictionary(d *decoder) error {
	h, width := &c.dictionary, c.column.width
	switch {
	case h.start == 0:
		return damaged("a column's dictionary is missing")
	case h.encoding != format.Plain && h.encoding != oldDictionary:
		return unsupported("encoding %d (%v) for a dictionary", h.encoding, h.encoding)
	}
	body, err := d.body(h, c.chunk.codec)
	switch {
	case err != nil:
		return err
	case c.column.physical == format.Boolean:
		if h.count > min(2, 8*len(body)) {
			return errShortPage
		}
		body = []byte{byte(bitsAt(body, 0, 1)), byte(bitsAt(body, 1, 1))}
	case h.count*width > len(body), width == 0 && 4*h.count > len(body):
		return errShortPage
	case width == 0:
		c.loaded.words = make([][]byte, h.count)
		for i, rest := 0, body; i < h.count; i++ {
			if c.loaded.words[i], rest, err = cutPrefixed(rest); err != nil {
				return err
			}
		}
	}
	c.loaded.dictionary = body
	return nil
}
