package dataio

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"owlreg/internal/wording"
)

func compressedForms(t *testing.T) map[string]string {
	return map[string]string{"gzip": compress(t, "gzip", clean), "zstd": compress(t, "zstd", clean), "xz": compress(t, "xz", clean), "bzip2": cleanBzip2}
}

func fromHex(t *testing.T, text string) string {
	t.Helper()
	data, err := hex.DecodeString(text)
	must(t, err)
	return string(data)
}

func TestWhatFollowsCompressedData(t *testing.T) {
	var cases []loadCase
	for method, content := range compressedForms(t) {
		const repeated = `error: stdin:5: column 1 ("a"): "a" is not a number` // This shows that the second member was read.
		zeros, trailing := strings.Repeat("\x00", 100_000), "error: bytes that are not "+method+" follow"
		cases = append(cases,
			loadCase{name: method + " padded", content: content + zeros, want: cleanFit},
			loadCase{name: method + " joined", content: content + content, want: repeated},
			loadCase{name: method + " padded and joined", content: content + zeros + content, want: repeated},
			loadCase{name: method + " with rows appended", content: content + "4,5,40\n5,6,50\n", want: trailing},
			loadCase{name: method + " with rows after padding", content: content + zeros + "4,5,40\n5,6,50\n", want: trailing})
		for count := 1; count <= 3 && method != "xz"; count++ { // The xz format allows only multiples of four.
			cases = append(cases, loadCase{name: fmt.Sprint(method, " padded by ", count), content: content + zeros[:count], want: cleanFit})
		}
		for cut := 1; cut < len(content); cut++ {
			cases = append(cases, loadCase{name: fmt.Sprint(method, " second cut at ", cut), content: content + content[:cut], want: "error: damaged"})
		}
	}
	runLoadCases(t, cases)
}

// checkEveryFlip changes each bit of content in turn. The result must be want, or an
// error with one of the causes.
func checkEveryFlip(t *testing.T, content, want string, causes ...string) {
	t.Helper()
flips:
	for bit := range 8 * len(content) {
		changed := []byte(content)
		changed[bit/8] ^= 1 << (bit % 8)
		d, err := Load(t.Context(), piped(string(changed)), Options{}, wording.Silent{})
		if err == nil {
			if got := show(d); got != want {
				t.Errorf("bit %d: got %s", bit, got)
			}
			continue
		}
		for _, cause := range causes {
			if strings.Contains(err.Error(), cause) {
				continue flips
			}
		}
		t.Errorf("bit %d: got %v", bit, err)
	}
}

func TestChangedBitInCompressedData(t *testing.T) {
	for method, content := range compressedForms(t) {
		t.Run(method, func(t *testing.T) {
			checkEveryFlip(t, content, cleanFit, "damaged", "says that it was compressed with")
		})
	}
}

func TestBgzipMustEndWithItsEmptyBlock(t *testing.T) {
	member := func(text string) string {
		var out bytes.Buffer
		writer := gzip.NewWriter(&out)
		writer.Extra = []byte("BC\x02\x00\x00\x00")
		_, err := io.WriteString(writer, text)
		must(t, err)
		must(t, writer.Close())
		return out.String()
	}
	runLoadCases(t, []loadCase{
		{name: "whole", content: member(clean[:9]) + member(clean[9:]) + member(""), want: cleanFit},
		{name: "cut between blocks", content: member(clean), want: "error: cut short or damaged (the block with which bgzip ends"},
	})
}

// withWindow compresses text as zstd --long does from a pipe, with no size in the header.
func withWindow(t *testing.T, text string, logarithm byte) string {
	t.Helper()
	var out bytes.Buffer
	writer, err := zstd.NewWriter(&out, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(1<<17))
	must(t, err)
	_, err = io.WriteString(writer, text)
	must(t, err)
	must(t, writer.Flush())
	must(t, writer.Close())
	out.Bytes()[5] = (logarithm - 10) << 3
	return out.String()
}

func TestZstdFrames(t *testing.T) {
	const skippable = "\x50\x2a\x4d\x18\x03\x00\x00\x00abc"
	frame := compress(t, "zstd", clean)
	runLoadCases(t, []loadCase{
		{name: "long window", content: withWindow(t, clean, 23), opts: Options{Memory: 1e9}, want: cleanFit},
		{name: "skippable frames", content: skippable + frame + skippable, want: cleanFit},
		{name: "skippable frame cut short", content: frame + skippable[:9], want: "error: cut short"},
		{name: "blocks of one byte", content: compress(t, "zstd", clean+strings.Repeat("\n", 400_000)) + skippable, opts: Options{Memory: 1e9}, want: cleanFit},
		{name: "dictionary", content: "\x28\xb5\x2f\xfd\x01\x00\x07\x01\x00\x00", want: "error: separate dictionary"},
	})
}

func TestXZFilters(t *testing.T) {
	// Each is clean, from xz with the option of that name and --lzma2.
	runLoadCases(t, []loadCase{
		{name: "x86", content: fromHex(t, "fd377a585a0000016922de360201040021010000da33ad03010022612c622c790a312e352c2d322c"+
			"31300a322e32352c342c32300a332c302e352c33300a00007a5b4749000137236d64e6129042990d010000000001595a"), want: cleanFit},
		{name: "delta", content: fromHex(t, "fd377a585a0000016922de3602010301002101002895101a01002261cb36ca4d9127fd07f70105fa"+
			"05ffda28fc0403f708f806feda29f904fe07f707fdda00007a5b4749000137236d64e6129042990d010000000001595a"), want: cleanFit},
		{name: "arm64", content: fromHex(t, "fd377a585a0000016922de3602010a0021010000aa52a739010022612c622c790a312e352c2d322c"+
			"31300a322e32352c342c32300a332c302e352c33300a00007a5b4749000137236d64e6129042990d010000000001595a"), want: "error: uses a filter or a check that owlreg lacks"},
	})
}

func TestMemoryBoundsTheWindow(t *testing.T) {
	var packed bytes.Buffer
	writer, err := xz.WriterConfig{DictCap: 64 << 20}.NewWriter(&packed)
	must(t, err)
	_, err = io.WriteString(writer, clean)
	must(t, err)
	must(t, writer.Close())
	const refused = "error: needs over 50 MB to be decompressed"
	longWindow, little, enough := withWindow(t, clean, 26), Options{Memory: 100e6}, Options{Memory: 200e6}
	runLoadCases(t, []loadCase{
		{name: "zstd", content: longWindow, opts: little, want: refused},
		{name: "zstd within it", content: longWindow, opts: enough, want: cleanFit},
		{name: "a later frame", content: compress(t, "zstd", "\n") + longWindow, opts: little, want: refused},
		{name: "xz", content: packed.String(), opts: little, want: refused},
		{name: "xz within it", content: packed.String(), opts: enough, want: cleanFit},
	})
}
