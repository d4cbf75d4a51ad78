// Package digest hashes the inputs of a run, so that two runs can tell whether they read the same ones.
// Saved shards hold its results, so no hash may change.
package digest

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"hash"
	"io"
	"math"
	"os"

	"owlreg/internal/design"
)

// Digest is a SHA-256 hash of bytes and lists. Each list is preceded by its length, so moving an entry from
// one list to the next changes the hash.
type Digest struct {
	hash.Hash
	buffer []byte
}

// New returns an empty Digest.
func New() *Digest { return &Digest{Hash: sha256.New()} }

// String returns the first half of the hash, in hexadecimal.
func (h *Digest) String() string { return hex.EncodeToString(h.Sum(nil)[:16]) }

// JSON adds the JSON form of a value to the hash.
func (h *Digest) JSON(value any) error {
	text, err := json.Marshal(value)
	h.Write(text)
	return err
}

// OfList returns the digest of some lines of text, or of finite numbers.
func OfList[T float64 | string](values []T) string {
	h := New()
	_ = h.JSON(values) // It fails only on a number that is not finite.
	return h.String()
}

// OfFile returns the digest of a file's bytes.
func OfFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }() // Nothing was written.
	h := New()
	_, err = io.Copy(h, file)
	return h.String(), err
}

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
