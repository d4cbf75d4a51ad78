package shard_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/shard"
)

func written(t *testing.T, index, count int, seed string) []byte {
	var out bytes.Buffer
	header := shard.Header{Kind: shard.CV, Part: shard.Part{Index: index, Count: count}, Identity: map[string]string{"--seed": seed, "the data": "<d>"}}
	if err := shard.Write(&out, header, []float64{0.1, float64(index) / 3}); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func join(texts ...[]byte) ([]shard.File, error) {
	var all []shard.File
	for i, text := range texts {
		files, err := shard.Read(string(rune('a'+i)), bytes.NewReader(text))
		if err != nil {
			return nil, err
		}
		all = append(all, files...)
	}
	return shard.Join(all)
}

func TestPartsShareTheUnitsEvenly(t *testing.T) {
	for count := 1; count < 12; count++ {
		loads := make([]int, count)
		for unit := range 30 {
			owners := 0
			for index := range loads {
				if (shard.Part{Index: index + 1, Count: count}).Has(unit) {
					owners, loads[index] = owners+1, loads[index]+1
				}
			}
			if owners != 1 {
				t.Fatalf("unit %d falls to %d of %d shards", unit, owners, count)
			}
		}
		if slices.Max(loads)-slices.Min(loads) > 1 {
			t.Errorf("the loads are %v", loads)
		}
	}
}

func TestShardsJoinInOrderFromFilesOrOneStream(t *testing.T) {
	files, err := join(written(t, 3, 3, "1"), append(written(t, 2, 3, "1"), written(t, 1, 3, "1")...))
	if err != nil {
		t.Fatal(err)
	}
	payloads, err := shard.Payloads[[]float64](files)
	if err != nil || !slices.Equal(slices.Concat(payloads...), []float64{0.1, 1.0 / 3, 0.1, 2.0 / 3, 0.1, 1}) {
		t.Errorf("got %v, %v", payloads, err)
	}
}

func TestEveryCutAndEveryChangedDigitIsSeen(t *testing.T) {
	text := bytes.TrimSpace(written(t, 1, 1, "1"))
	for at := range text {
		if _, err := join(text[:at]); err == nil || !strings.Contains(err.Error(), "did not finish") {
			t.Fatalf("%s gives %v", text[:at], err)
		}
		changed := slices.Clone(text)
		if changed[at]++; text[at] >= '0' && text[at] < '9' {
			if _, err := join(changed); err == nil {
				t.Fatalf("%s passes", changed)
			}
		}
	}
}

func TestFaultyShardsAreNamed(t *testing.T) {
	_, err := join(written(t, 1, 8, "2"), written(t, 2, 8, "1"), written(t, 2, 8, "1"), written(t, 6, 8, "1"), written(t, 3, 4, "1"), written(t, 8, 8, "1"))
	const want = `a is from another run than b: they differ in --seed
shard 2/8 is given twice: as b and as c
e is from another run than b: it is one of 4 shards, not of 8
of 8 shards, these are missing: 1,3-5,7; run them again with --shard I/8`
	if err == nil || err.Error() != want {
		t.Errorf("got %v", err)
	}
}
