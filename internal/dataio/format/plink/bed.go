// Package plink reads a PLINK 1 file set: genotypes in a .bed file, their variants in a .bim, and their samples in a .fam.
package plink

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync/atomic"

	"github.com/edsrzf/mmap-go"

	"owlreg/internal/design/genotype"
)

// Magic starts a .bed file. The next byte says in what order it is.
const Magic = "\x6c\x1b"

const (
	headerBytes  = 3
	variantMajor = 1
)

// Bed is a .bed file that is mapped into memory, until its Source is no longer in use.
type Bed struct {
	Source *genotype.Source

	file *os.File
	// mapped describes the file as it was when it was mapped. lost says that a part of it could not be read since.
	mapped os.FileInfo
	lost   *atomic.Bool
}

// MapBed maps a .bed file, after checking it against the numbers of lines in the other two.
func MapBed(path string, samples, variants int) (*Bed, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	b := &Bed{file: file, lost: new(atomic.Bool)}
	var cells mmap.MMap
	if b.mapped, err = file.Stat(); err == nil {
		err = checkBed(file, b.mapped.Size(), samples, variants)
	}
	if err == nil {
		cells, err = mmap.Map(file, mmap.RDONLY, 0)
	}
	if err == nil && int64(len(cells)) != b.mapped.Size() {
		err = errors.Join(errChanged, cells.Unmap())
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	lost := b.lost
	b.Source = &genotype.Source{Cells: cells[headerBytes:], Samples: samples, Lost: func() { lost.Store(true) }}
	runtime.AddCleanup(b.Source, func(cells mmap.MMap) { _ = cells.Unmap() }, cells) // Nothing was written.
	return b, nil
}

// IsSameFile reports whether another Bed maps this one's file.
func (b *Bed) IsSameFile(other *Bed) bool { return os.SameFile(b.mapped, other.mapped) }

// Path is that of the file.
func (b *Bed) Path() string { return b.file.Name() }

// checkBed checks a .bed file's header and size.
func checkBed(file *os.File, size int64, samples, variants int) error {
	var header [headerBytes]byte
	switch _, err := io.ReadFull(file, header[:]); {
	case err != nil && size >= headerBytes:
		return err
	case err != nil || string(header[:len(Magic)]) != Magic || header[2] > variantMajor:
		return errors.New("this is no .bed file of PLINK 1.0 or later, or it is cut short; write it again with plink2 --make-bed")
	case header[2] != variantMajor:
		return errors.New("the file is in the old sample-major order; convert it with plink --bfile NAME --make-bed")
	}
	stride := int64(samples+3) / 4
	have, want := size-headerBytes, stride*int64(variants)
	sizes := fmt.Sprintf("the file has %d bytes, and the %d samples of its .fam and the %d variants of its .bim need %d", size, samples, variants, want+headerBytes)
	switch {
	case have == want:
		return nil
	case have > 0 && have%stride == 0:
		return fmt.Errorf("%s; it has room for %d variants, so it is cut short, or the .bim is not its own", sizes, have/stride)
	case have > 0 && have%int64(variants) == 0:
		most := 4 * have / int64(variants)
		return fmt.Errorf("%s; it has room for %d to %d samples, so the .fam is not its own, or has been edited", sizes, most-3, most)
	case have < want:
		return fmt.Errorf("%s; it seems to be cut short, so copy it again", sizes)
	}
	return fmt.Errorf("%s; the three files do not belong together", sizes)
}

// CheckPadding refuses a file that has genotypes past the last sample, in the byte that ends each variant. Its size cannot
// show that the .fam lacks a line or two. Writers fill that place with one code throughout.
func (b *Bed) CheckPadding() error {
	const mostRead = 200
	samples := b.Source.Samples
	stride, seen, last := int64(samples+3)/4, map[byte]bool{}, make([]byte, 1)
	variants := int64(len(b.Source.Cells)) / stride
	for variant := int64(0); variant < variants && samples%4 != 0; variant += variants/mostRead + 1 {
		if _, err := b.file.ReadAt(last, headerBytes+(variant+1)*stride-1); err != nil {
			return errChanged
		}
		seen[last[0]>>(samples%4*2)] = true
	}
	if len(seen) > 1 {
		return fmt.Errorf("the file has genotypes beyond the %d samples of its .fam, so a line of that is lost; restore it, and leave samples out with plink2 --remove", samples)
	}
	return nil
}

var errChanged = errors.New("the file shrank or changed while it was in use, or could not be read; run again once it is complete")

// Intact returns an error if the genotypes that were read so far may not be those that were mapped.
func (b *Bed) Intact() error {
	now, err := b.file.Stat()
	if b.lost.Load() || err != nil || now.Size() != b.mapped.Size() || !now.ModTime().Equal(b.mapped.ModTime()) {
		return errChanged
	}
	return nil
}
