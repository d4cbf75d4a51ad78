package stream

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
)

// gzipMember reads one member of a gzip file at a time.
type gzipMember struct {
	decoder gzip.Reader
	source  *bufio.Reader
	hasData bool
}

func (g *gzipMember) open(source *bufio.Reader) (io.Reader, error) {
	g.source, g.hasData = source, false
	err := g.decoder.Reset(source)
	g.decoder.Multistream(false)
	return g, err
}

func (g *gzipMember) Read(buffer []byte) (int, error) {
	n, err := g.decoder.Read(buffer)
	g.hasData = g.hasData || n > 0
	// bgzip marks its members, and ends a file with an empty one. Without that, a file
	// that was cut between two members would pass every check.
	if errors.Is(err, io.EOF) && g.hasData && bytes.HasPrefix(g.decoder.Extra, []byte("BC\x02\x00")) {
		if err := skipZeros(g.source); errors.Is(err, io.EOF) {
			return n, errors.New("the block with which bgzip ends a file is missing")
		} else if err != nil {
			return n, err
		}
	}
	return n, err
}
