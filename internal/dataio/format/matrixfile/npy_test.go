package matrixfile

import (
	"math"
	"testing"
)

func TestElementTypes(t *testing.T) {
	const allButOne = "\xfe\xff\xff\xff\xff\xff\xff\xff"
	for _, c := range []struct {
		kind, data string
		want       float64
	}{
		{"i1", allButOne[:1], -2}, {"i2", allButOne[:2], -2}, {"i4", allButOne[:4], -2}, {"i8", allButOne, -2},
		{"u1", allButOne[:1], 1<<8 - 2}, {"u2", allButOne[:2], 1<<16 - 2}, {"u4", allButOne[:4], 1<<32 - 2}, {"u8", allButOne, 1 << 64},
		{"b1", "\x01", 1}, {"f2", "\xff\x7b", 65504}, {"f2", "\x00\xfc", math.Inf(-1)},
		{"f4", "\x00\x00\xc0\x3f", 1.5}, {"f8", "\x00\x00\x00\x00\x00\x00\xf8\x3f", 1.5},
	} {
		size, decode := npyDecoder(c.kind)
		if got := decode([]byte(c.data)); size != len(c.data) || got != c.want {
			t.Errorf("%s: got %v from %d bytes, want %v", c.kind, got, size, c.want)
		}
	}
	if got := halfFloat(0x7e00); !math.IsNaN(got) {
		t.Errorf("a half-precision NaN is %v", got)
	}
}
