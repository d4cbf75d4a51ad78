package digest

import (
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"math"

	"owlreg/internal/design"
)

// Digest is a SHA-256 hash of lists. Each list is preceded by its length, so moving an entry from one list
// to the next changes the hash.
type Digest struct {
	hash.Hash
	buffer []byte
}

// New returns an empty Digest.
func New() *Digest { return &Digest{Hash: sha256.New()} }

// Column adds the indices and the values of a column to the hash.
func (h *Digest) Column(c design.Column) {
	h.Codes(c.Index)
	h.Numbers(c.Values)
}

// Numbers adds a list of numbers to the hash, bit for bit.
func (h *Digest) Numbers(values []float64) {
	h.words(len(values), func(i int) uint64 { return math.Float64bits(values[i]) })
}

// Codes adds a list of integers to the hash.
func (h *Digest) Codes(codes []int32) {
	h.words(len(codes), func(i int) uint64 { return uint64(codes[i]) })
}

func (h *Digest) words(count int, word func(i int) uint64) {
	h.buffer = binary.LittleEndian.AppendUint64(h.buffer[:0], uint64(count))
	for i := range count {
		h.buffer = binary.LittleEndian.AppendUint64(h.buffer, word(i))
		if len(h.buffer) >= 32<<10 {
			h.Write(h.buffer)
			h.buffer = h.buffer[:0]
		}
	}
	h.Write(h.buffer)
}
