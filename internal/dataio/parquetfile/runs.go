package parquetfile

import "encoding/binary"

// runs decodes the format's hybrid of repeated and bit-packed runs, which holds levels,
// booleans and places in a dictionary. It keeps only a position, so each call is given the data.
type runs struct {
	// width is the number of bits in a value, at most 32.
	width int
	// next is the offset of the next run's header, and left counts the current run's unread values.
	next, left int
	// bit is where the next value of a packed run starts, and value is that of a repeated run.
	bit      int
	value    uint32
	isPacked bool
}

// startRun moves to a run that has values left.
func (r *runs) startRun(data []byte) error {
	for r.left == 0 {
		if r.next >= len(data) {
			return errShortPage
		}
		header, n := binary.Uvarint(data[r.next:])
		if n <= 0 || header >= 1<<32 {
			return damaged("a run of values is malformed")
		}
		r.next += n
		r.left, r.isPacked = int(header>>1), header&1 == 1
		if r.isPacked { // It counts groups of eight values.
			r.bit, r.next, r.left = 8*r.next, r.next+r.left*r.width, 8*r.left
			continue
		}
		size := (r.width + 7) / 8
		if size > len(data)-r.next {
			return errShortPage
		}
		r.value = uint32(bitsAt(data, 8*r.next, 8*size))
		r.next += size
		if uint64(r.value)>>r.width != 0 {
			return damaged("a repeated value is out of range")
		}
	}
	return nil
}

// skipOnes passes over the next n values if they are all in one repeated run of 1, as the
// levels of a column with no nulls are. It reports whether they were.
func (r *runs) skipOnes(data []byte, n int) (bool, error) {
	if err := r.startRun(data); err != nil || r.isPacked || r.value != 1 || r.left < n {
		return false, err
	}
	r.left -= n
	return true, nil
}

// read fills out with the next values.
func (r *runs) read(out []uint32, data []byte) error {
	for len(out) > 0 {
		if err := r.startRun(data); err != nil {
			return err
		}
		part := out[:min(len(out), r.left)]
		out, r.left = out[len(part):], r.left-len(part)
		if !r.isPacked {
			for i := range part {
				part[i] = r.value
			}
			continue
		}
		if r.bit+len(part)*r.width > 8*len(data) {
			return errShortPage
		}
		unpack(part, data, r.bit, r.width)
		r.bit += len(part) * r.width
	}
	return nil
}

// unpack fills out with consecutive values of a width, from a bit on.
func unpack(out []uint32, data []byte, bit, width int) {
	mask := uint64(1)<<width - 1
	for i := range out {
		if at := bit >> 3; at+8 <= len(data) {
			out[i] = uint32(binary.LittleEndian.Uint64(data[at:]) >> (bit & 7) & mask)
		} else {
			out[i] = uint32(bitsAt(data, bit, width))
		}
		bit += width
	}
}

// bitsAt returns a value of up to 64 bits, lowest bit first. Bits beyond the data are 0.
func bitsAt(data []byte, bit, width int) uint64 {
	data = data[bit>>3:]
	if len(data) < 9 {
		var padded [9]byte
		copy(padded[:], data)
		data = padded[:]
	}
	shift := bit & 7
	value := binary.LittleEndian.Uint64(data)>>shift | uint64(data[8])<<(64-shift)
	return value & (1<<width - 1)
}
