package cell

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// checkScan compares Scan with strconv, at the end of the text and within it.
func checkScan(t *testing.T, text string) {
	for _, tail := range []string{"", ",12345678\n"} {
		got, end := Scan([]byte(text+tail), 0, '.')
		if whole, err := strconv.ParseFloat(text, 64); err == nil && end != len(text) && strings.Trim(text, "0123456789+-.eE") == "" && !strings.ContainsAny(text, "_x") {
			t.Fatalf("Scan(%q) stops at %d, want %v", text, end, whole)
		}
		if end == 0 {
			continue
		}
		if want, err := strconv.ParseFloat(text[:end], 64); err != nil || math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("Scan(%q) = %v, want %v, %v", text[:end], got, want, err)
		}
	}
}

func TestScanRoundsCorrectly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		value := random.NormFloat64() * math.Pow10(random.IntN(50)-25)
		checkScan(t, strconv.FormatFloat(value, "efg"[random.IntN(3)], random.IntN(22)-1, 64))

		// Exactly between two neighbours, and just to either side.
		tie := strconv.FormatUint(1<<52+random.Uint64N(1<<52), 10)
		checkScan(t, tie+[]string{".5", ".499", ".501"}[random.IntN(3)])
	}
}

func FuzzScan(f *testing.F) {
	for _, seed := range []string{
		"", "-", ".", "-0", "+1.", ".5e-3", "1e", "1e+", "1e23", "1e309", "1e-400", "4.9e-324", "0e99999999999",
		"9007199254740993", "18446744073709551616", "0.000000000000000000001234", "1.12345678", "1.1234567812345678", "1.2\xff3456789",
	} {
		f.Add(seed)
	}
	f.Fuzz(checkScan)
}

func TestParse(t *testing.T) {
	refused := math.NaN()
	unsure := Style{Point: '.'}
	for _, c := range []struct {
		style Style
		text  string
		want  float64
	}{
		{DecimalPoint, "1,234", 1234}, {DecimalPoint, "-1,234.5", -1234.5}, {DecimalPoint, "12,34,567", 1234567},
		{DecimalPoint, "1’234", 1234}, {DecimalPoint, "−1e−2", -0.01}, {DecimalPoint, "1d-1", 0.1},
		{DecimalComma, "1.234,5", 1234.5}, {DecimalComma, "1\u202f234,5", 1234.5}, {DecimalComma, "1,5e3", 1500},
		{unsure, "1,234,567", 1234567}, {unsure, "1,234.5", 1234.5}, {unsure, "1,234", refused},
		{DecimalPoint, "1,5", refused}, {DecimalPoint, "0,123", refused}, {DecimalPoint, "1234,567", refused},
		{DecimalPoint, "1,2345", refused}, {DecimalPoint, "1,234,56", refused}, {DecimalPoint, "1,234 567", refused},
		{DecimalComma, "1.5", refused}, {DecimalComma, "1.360E+03", refused}, {DecimalComma, "18.00.00", refused}, {DecimalComma, "10.03.2004", refused},
		{DecimalPoint, "3D2", refused}, {DecimalPoint, "1_000", refused}, {DecimalPoint, "inf", refused},
		{DecimalPoint, "", refused}, {DecimalPoint, "–", refused}, {DecimalPoint, "1–2", refused}, {DecimalPoint, "--1", refused},
	} {
		if got, ok := c.style.Parse([]byte(c.text)); ok == math.IsNaN(c.want) || ok && got != c.want {
			t.Errorf("%+v: %q is %v, %v; want %v", c.style, c.text, got, ok, c.want)
		}
	}
}

func FuzzCell(f *testing.F) {
	for _, seed := range []string{"1,234.5", "−1 000", "１２", " Ré\u0301d\x00", "\x1b[2J\u202e\xff", strings.Repeat("é", 40)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, style := range []Style{DecimalPoint, DecimalComma} {
			if value, ok := style.Parse([]byte(text)); ok && (math.IsNaN(value) || math.IsInf(value, 0)) {
				t.Errorf("%q is %v", text, value)
			}
		}
	})
}

func TestKey(t *testing.T) {
	for _, text := range []string{"RÉD  wine", " re\u0301d\u00a0wine\x00", "ｒéｄ wine"} {
		if got := Key(text); got != "réd wine" {
			t.Errorf("Key(%q) = %q", text, got)
		}
	}
}

func TestIsDate(t *testing.T) {
	for _, text := range []string{"2020-01-02", "2020-01-02T03:04:05Z", "1/2/20 3:04 PM", "10.03.2004", "18.00.00", "4-Mar-20", "Mar 4, 2020", "2020-03"} {
		if !IsDate(text) {
			t.Errorf("%q is not taken for a date", text)
		}
	}
	for _, text := range []string{"May", "10-19", "1.5", "A1", "1/2", "36 months", "3 marks", "Decile 1"} {
		if IsDate(text) {
			t.Errorf("%q is taken for a date", text)
		}
	}
}

func BenchmarkScan(b *testing.B) {
	for _, digits := range []int{7, 17} {
		b.Run(strconv.Itoa(digits)+"-digits", func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 2))
			var text []byte
			for range 10_000 {
				text = append(strconv.AppendFloat(text, random.NormFloat64(), 'g', digits, 64), ',')
			}
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				for i := 0; i < len(text); i++ {
					_, i = Scan(text, i, '.')
				}
			}
		})
	}
}
