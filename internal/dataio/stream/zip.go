package stream

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"owlreg/internal/wording"

	"github.com/klauspost/compress/flate"
)

// zipMethods has the methods of compressing an entry, beyond storing and deflating it, by
// their numbers in the zip specification.
var zipMethods = [...]struct {
	number uint16
	method compression
}{{12, bzip2Method}, {93, zstdMethod}, {95, xzMethod}}

// findZipTable returns the one table in the zip archive that the source is. It returns nil
// for a document that only happens to be such an archive, such as a workbook.
func (in *Input) findZipTable() (*zip.File, error) {
	source, err := in.RandomAccess()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(source, source.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // No entry is written to its path.
		if head, _ := in.Peek(512); startsDocument(head) {
			return nil, nil //nolint:nilnil // The document's own reader reports the damage.
		}
		return nil, in.Errorf(0, "the zip archive is cut short, damaged or one part of several (%w); copy or download it again", err)
	}
	if isDocument(archive.File) {
		return nil, nil //nolint:nilnil // The document has a reader of its own.
	}
	table, beside, err := chooseTable(archive.File)
	if err != nil {
		return nil, in.Errorf(0, "%w", err)
	}
	if len(beside) > 0 {
		in.Notef(0, "reading %s from the zip archive, and passing over %s", wording.Quote(table.Name), wording.ListQuoted(beside))
	}
	archive.RegisterDecompressor(zip.Deflate, func(packed io.Reader) io.ReadCloser {
		return flate.NewReader(bufio.NewReaderSize(packed, 64<<10))
	})
	for _, known := range zipMethods {
		archive.RegisterDecompressor(known.number, func(packed io.Reader) io.ReadCloser {
			return io.NopCloser(in.newDecoder(known.method, bufio.NewReaderSize(packed, 64<<10)))
		})
	}
	return table, nil
}

// openZipEntry returns a reader of an entry, which verifies its size and checksum at its end.
func (in *Input) openZipEntry(entry *zip.File) (io.Reader, error) {
	const encryptedFlag = 1
	if entry.Flags&encryptedFlag != 0 {
		return nil, in.Errorf(0, "%s in the zip archive is encrypted; unpack it with its password first", wording.Quote(entry.Name))
	}
	reader, err := entry.Open()
	switch {
	case errors.Is(err, zip.ErrAlgorithm):
		return nil, in.Errorf(0, "%s in the zip archive is compressed with %s, which is not read; unpack it first, with unzip or 7z",
			wording.Quote(entry.Name), zipMethodName(entry.Method))
	case err != nil:
		return nil, in.Errorf(0, "the zip archive is cut short or damaged (%w); copy or download it again", err)
	}
	return reader, nil
}

func zipMethodName(number uint16) string {
	switch number {
	case 9:
		return "Deflate64"
	case 14:
		return "LZMA"
	case 98:
		return "PPMd"
	}
	return fmt.Sprintf("method %d", number)
}

// startsDocument reports whether the first entry of an archive has a name that a workbook's might.
func startsDocument(head []byte) bool {
	const nameOffset = 30
	for _, name := range []string{"[Content_Types].xml", "_rels/", "docProps/", "xl/", "mimetype"} {
		if bytes.HasPrefix(head[min(nameOffset, len(head)):], []byte(name)) {
			return true
		}
	}
	return false
}
