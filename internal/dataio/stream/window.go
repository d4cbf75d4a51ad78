package stream

import (
	"fmt"
	"io"
	"sync/atomic"

	"owlreg/internal/dataio/memory"
)

// freeWindow is the largest window of zstd's and xz's usual levels. One of this size counts
// as part of the program's own memory.
const freeWindow = 8 << 20

// window accounts for the earlier output that a decoder keeps, which zstd calls its window
// and xz its dictionary. It takes memory only as it is filled, so a small file that
// declares a vast one costs little.
type window struct {
	method compression
	budget memory.Budget
	// limit is the most bytes that may be filled.
	limit int64
	// size is the size that the first member with content declares. Later members are held to
	// the limit, but do not change it, so that no result depends on how far reading is ahead.
	size atomic.Int64
}

func (in *Input) newWindow(method compression) *window {
	limit := max(in.budget.Bytes()-in.WindowBytes(maxExpanded)-memory.Program, memory.Program)
	w := &window{method: method, budget: in.budget, limit: int64(min(limit, maxExpanded))}
	in.windows = append(in.windows, w)
	return w
}

// WindowBytes is the memory that decompression holds, beyond the program's own, once so
// many bytes have been decompressed.
func (in *Input) WindowBytes(decompressed float64) float64 {
	total := 0.0
	for _, w := range in.windows {
		if filled := min(float64(w.size.Load()), float64(w.limit), decompressed); filled > freeWindow {
			total += filled
		}
	}
	return total
}

// CheckMemory returns a memory.Shortage unless the budget holds need bytes, and also the
// WindowBytes for so many decompressed bytes.
func (in *Input) CheckMemory(budget memory.Budget, need, decompressed float64) error {
	held := in.WindowBytes(decompressed)
	err := budget.Check(need + held)
	if err != nil && held > 0 {
		return fmt.Errorf("%w. Decompression takes %s of that, which decompressing the file first would spare", err, memory.Size(held))
	}
	return err
}

// watch returns a reader that stops a decoder whose window, of the given size, fills past the limit.
func (w *window) watch(decoder io.Reader, size int64) io.Reader {
	w.size.CompareAndSwap(0, size)
	if size <= w.limit {
		return decoder
	}
	room := w.limit
	return readerFunc(func(buffer []byte) (int, error) {
		n, err := decoder.Read(buffer[:min(int64(len(buffer)), room+1)])
		room -= int64(n)
		if room < 0 {
			return n, w.tooLarge(size)
		}
		return n, err
	})
}

func (w *window) tooLarge(size int64) error {
	name := "window"
	if w.method == xzMethod {
		name = "dictionary"
	}
	return w.refuse(fmt.Sprintf("the %s data needs a %s of up to %s", w.method, name, memory.Size(float64(size))))
}

func (w *window) refuse(need string) error {
	return refusal(fmt.Sprintf("%s, and %s of memory leaves room for %s; decompress the file first, or use %s",
		need, memory.Size(w.budget.Bytes()), memory.Size(float64(w.limit)), w.budget.Remedy()))
}
