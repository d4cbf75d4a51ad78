package parquetfile

import "math/bits"

// slack is the room after a buffer's content, which lets zstd use its faster code.
const slack = 16

// buffers recycles the buffers of pages, for one goroutine. Fresh memory costs about as much
// to touch as a page does to decompress. The zero value keeps nothing.
type buffers struct {
	// spare lists the unused buffers of each capacity. Their total is spareBytes, at most mostSpare.
	spare                 map[int][][]byte
	spareBytes, mostSpare int
}

// buffer returns so many bytes, with any content.
func (b *buffers) buffer(size int) []byte {
	// Capacities come in eight steps to each doubling, so that pages of about one size share buffers.
	step := 1 << max(bits.Len(uint(size))-4, 4)
	capacity := (size + slack + step - 1) / step * step
	list := b.spare[capacity]
	if len(list) == 0 {
		return make([]byte, size, capacity)
	}
	last := list[len(list)-1]
	list[len(list)-1] = nil
	b.spare[capacity], b.spareBytes = list[:len(list)-1], b.spareBytes-capacity
	return last[:size]
}

// recycle takes back a buffer that is no longer used. It may be nil.
func (b *buffers) recycle(buffer []byte) {
	if buffer == nil || cap(buffer) > b.mostSpare {
		return
	}
	if b.spare == nil || b.spareBytes+cap(buffer) > b.mostSpare { // The older buffers may be of sizes that no page has now.
		b.spare, b.spareBytes = map[int][][]byte{}, 0
	}
	b.spare[cap(buffer)] = append(b.spare[cap(buffer)], buffer)
	b.spareBytes += cap(buffer)
}

// resize returns a slice of a given length, with any content, in the same storage if that has room.
func resize[T any](slice []T, length int) []T {
	if cap(slice) < length {
		return make([]T, length)
	}
	return slice[:length]
}
