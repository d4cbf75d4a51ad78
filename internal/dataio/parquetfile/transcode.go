package parquetfile

import (
	"encoding/binary"

	"github.com/parquet-go/parquet-go/format"
)

const errDelta = damage("a page of differences is malformed")

// transcode rewrites a page's values in the plain encoding, if theirs is one that cannot be
// read a few at a time. The result may be given to recycle.
func (p *pageReader) transcode(c *Column, h *pageHeader, values []byte) ([]byte, error) {
	isDelta := h.encoding == format.DeltaBinaryPacked && c.isInteger() ||
		h.encoding == format.DeltaLengthByteArray && c.physical == format.ByteArray ||
		h.encoding == format.DeltaByteArray && (c.physical == format.ByteArray || c.physical == format.FixedLenByteArray)
	switch {
	case h.encoding == format.ByteStreamSplit && c.width > 0 && c.physical != format.Boolean:
		return p.joinStreams(values, c.width)
	case !isDelta:
		return nil, unsupported("encoding %d (%v) for values of type %v", h.encoding, h.encoding, c.physical)
	case len(values) == 0: // Every row is null.
		return p.buffer(0), nil
	}
	if err := checkPageSize(p.file.budget, h.stored, 8*int64(h.count)); err != nil {
		return nil, err
	}
	if !c.isInteger() {
		return p.joinStrings(c, h, values)
	}
	integers, _, err := decodeDeltas(values, h.count)
	plain := p.buffer(len(integers) * c.width)[:0]
	for _, value := range integers {
		if c.width == 4 {
			plain = binary.LittleEndian.AppendUint32(plain, uint32(value))
		} else {
			plain = binary.LittleEndian.AppendUint64(plain, uint64(value))
		}
	}
	return plain, err
}

// joinStreams undoes BYTE_STREAM_SPLIT, which stores the first byte of every value, then
// the second, and so on.
func (p *pageReader) joinStreams(streams []byte, width int) ([]byte, error) {
	if len(streams)%width != 0 {
		return nil, errShortPage
	}
	plain, count := p.buffer(len(streams)), len(streams)/width
	for k := range width {
		for i, b := range streams[k*count:][:count] {
			plain[i*width+k] = b
		}
	}
	return plain, nil
}

// joinStrings undoes DELTA_LENGTH_BYTE_ARRAY, which stores all the lengths and then all the
// bytes, and DELTA_BYTE_ARRAY, which first says how much of each value repeats the one before.
func (p *pageReader) joinStrings(c *Column, h *pageHeader, data []byte) (plain []byte, err error) {
	var shared []int64
	if h.encoding == format.DeltaByteArray {
		if shared, data, err = decodeDeltas(data, h.count); err != nil {
			return nil, err
		}
	}
	lengths, data, err := decodeDeltas(data, h.count)
	if err != nil {
		return nil, err
	}
	if h.encoding != format.DeltaByteArray {
		shared = make([]int64, len(lengths))
	}
	if len(shared) != len(lengths) {
		return nil, errDelta
	}
	var size, used, previous int64
	for i := range lengths {
		shared[i], lengths[i] = int64(uint32(shared[i])), int64(uint32(lengths[i])) // The sums wrap at 32 bits.
		used += lengths[i]
		if shared[i] > previous || used > int64(len(data)) || c.width > 0 && shared[i]+lengths[i] != int64(c.width) {
			return nil, errDelta
		}
		previous = shared[i] + lengths[i]
		size += 4 + previous
	}
	if err := checkPageSize(p.file.budget, h.stored, size); err != nil {
		return nil, err
	}
	plain = p.buffer(int(size))[:0]
	var last []byte
	for i, length := range lengths {
		if c.width == 0 {
			plain = binary.LittleEndian.AppendUint32(plain, uint32(shared[i]+length))
		}
		start := len(plain)
		plain = append(append(plain, last[:shared[i]]...), data[:length]...)
		last, data = plain[start:], data[length:]
	}
	return plain, nil
}

// decodeDeltas reads at most so many integers in DELTA_BINARY_PACKED, and returns the data
// that follows them. After the first value come blocks of differences. A block has its least
// difference, the bit width of each of its parts, and then those parts.
func decodeDeltas(data []byte, most int) (values []int64, rest []byte, err error) {
	isSound := true
	unsigned := func() uint64 {
		value, n := binary.Uvarint(data)
		data, isSound = data[max(n, 0):], isSound && n > 0
		return value
	}
	signed := func() int64 {
		zigzag := unsigned()
		return int64(zigzag>>1) ^ -int64(zigzag&1)
	}
	blockSize, parts, count := unsigned(), unsigned(), unsigned()
	value := signed()
	if !isSound || count > uint64(most) || blockSize > 1<<24 || parts == 0 || parts > blockSize || blockSize%(8*parts) != 0 {
		return nil, nil, errDelta
	}
	if count == 0 {
		return nil, data, nil
	}
	values = append(make([]int64, 0, count), value)
	for partSize := int(blockSize / parts); len(values) < int(count); {
		least := signed()
		if !isSound || parts > uint64(len(data)) {
			return nil, nil, errDelta
		}
		widths := data[:parts]
		data = data[parts:]
		for k := 0; k < len(widths) && len(values) < int(count); k++ {
			width, n := int(widths[k]), min(partSize, int(count)-len(values))
			if width > 64 || n*width > 8*len(data) {
				return nil, nil, errDelta
			}
			for i := range n {
				value += least + int64(bitsAt(data, i*width, width))
				values = append(values, value)
			}
			data = data[min(partSize*width/8, len(data)):]
		}
	}
	return values, data, nil
}
