package extform

import (
	"errors"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/norms"
	"owlreg/internal/penalty"
)

var formats = []Format{LP, MPS, CBF}

func text(t *testing.T, p *Program, err error) string {
	t.Helper()
	var out strings.Builder
	if err == nil {
		err = p.Write(&out)
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestNumbersReadBackExactly(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	vector := []float64{math.SmallestNonzeroFloat64, math.MaxFloat64, 0.1 + 0.2}
	for range 50 {
		vector = append(vector, math.Exp(100*rng.NormFloat64()))
	}
	for _, format := range formats {
		p, err := NormOf(vector, KSupport(1, One), Options{Format: format})
		var found []float64
		for field := range strings.FieldsSeq(text(t, p, err)) {
			if x, err := strconv.ParseFloat(field, 64); err == nil {
				found = append(found, math.Abs(x))
			}
		}
		for _, x := range vector {
			if !slices.Contains(found, x) {
				t.Errorf("%s lacks %v", format, x)
			}
		}
	}
}

func TestAnyNameStaysTextAndCanBeRecovered(t *testing.T) {
	hostile := []string{
		"a b", "a_b", "a b", "", "End", "x\nENDATA\r\nVER", `"q" \ * #`, "e1", "1e5", "größe", "体重", "身高", "\xff\x00\x1b[2J",
		strings.Repeat("long ", 60), strings.Repeat("é", 300), "intercept", "norm",
	}
	r := Regression{
		Loss: loss.Squared, Y: []float64{1, 2}, Weights: []float64{0.5, 0.5}, Classes: []string{""}, NoIntercept: true,
		Mode: penalty.Tikhonov, Strength: 1, Norm: OWL(norms.BH(len(hostile), 0.1), Infinity), Penalty: penalty.Formula{Linear: 1},
	}
	for _, name := range hostile {
		r.Features = append(r.Features, Feature{Name: name, Factor: 1})
		r.X = design.NewMatrix(2, slices.Repeat([]design.Column{{Values: []float64{1, 3}}}, len(r.Features)))
	}
	safe, entry := regexp.MustCompile(`^[ -~]{0,255}\n$`), regexp.MustCompile(`(?m)^[\\*#] (\d+) (b\w{1,40}) (".*")$`)
	for _, format := range formats {
		p, err := r.Program(Options{Format: format})
		p.Title = hostile[5]
		file := text(t, p, err)
		for line := range strings.Lines(file) {
			if !safe.MatchString(line) {
				t.Errorf("%s has the line %q", format, line)
			}
		}
		var names []string
		for i, match := range entry.FindAllStringSubmatch(regexp.MustCompile(`\n[\\*#]\+`).ReplaceAllString(file, ""), -1) {
			name, err := strconv.Unquote(match[3])
			names = append(names, name)
			if err != nil || match[1] != strconv.Itoa(i) || match[2] != string(p.variableNames.at(i)) {
				t.Errorf("%s: %q: %v", format, match[0], err)
			}
		}
		if !slices.Equal(names, hostile) {
			t.Errorf("%s gives back %q", format, names)
		}
		seen := map[string]bool{}
		for v := range p.free {
			seen[string(p.variableNames.at(v))] = true
		}
		if len(seen) != len(p.free) {
			t.Errorf("%s has %d names for %d variables", format, len(seen), len(p.free))
		}
	}
}

func TestRowsMergeRepeatedVariablesAndDropZeros(t *testing.T) {
	for format, want := range map[Format][]string{
		LP:  {" objective: 0 x\n", " both: 3 x - y <= 4\n", " none: 0 x >= 0\n"},
		MPS: {" x both 3\n y both -1\n unused objective 0\nRHS\n RHS both 4\nBOUNDS\n FR BOUND x\nENDATA\n"},
		CBF: {"VAR\n3 2\nF 1\nL+ 2\n\nCON\n2 2\nL- 1\nL+ 1\n\nACOORD\n2\n0 0 3\n0 1 -1\n\nBCOORD\n1\n0 -4\n"},
	} {
		p := newProgram(Options{Format: format})
		x, y := p.variable(name{stem: "x"}), p.magnitude(name{stem: "y"})
		p.magnitude(name{stem: "unused"})
		p.atMost(name{stem: "both"}, sum(x, y, x, x), sum(y.times(2), constant(4)))
		p.atLeast(name{stem: "none"}, y, y)
		for _, part := range want {
			if got := text(t, p, nil); !strings.Contains(got, part) {
				t.Errorf("%s lacks %q:\n%s", format, part, got)
			}
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestAFailedWriteIsReported(t *testing.T) {
	for _, format := range formats {
		if p, err := NormOf([]float64{1}, KSupport(1, Two), Options{Format: format}); err != nil || p.Write(fullDisk{}) == nil {
			t.Errorf("%s: the failure is lost, or there is no program: %v", format, err)
		}
	}
}

// decoding is a storage that counts the columns that are decoded.
type decoding struct {
	design.Storage
	columns int
}

func (d *decoding) Decode(scratch []float64, j, lo, hi int) []float64 {
	d.columns++
	return d.Storage.Decode(scratch, j, lo, hi)
}

// Decoded, all of a biobank's genotypes would not fit in memory.
func TestAProgramThatIsTooLargeIsRefusedBeforeAllItsColumnsAreDecoded(t *testing.T) {
	const rows, features = 1000, 50
	ones := slices.Repeat([]float64{1}, rows)
	x := &decoding{Storage: design.NewMatrix(rows, slices.Repeat([]design.Column{{Values: ones}}, features))}
	r := Regression{
		Loss: loss.Squared, Y: ones, Weights: ones, Classes: []string{""}, NoIntercept: true,
		X: x, Features: slices.Repeat([]Feature{{Name: "x", Factor: 1}}, features),
		Mode: penalty.Tikhonov, Strength: 1, Norm: OWL(norms.Lasso(features), Infinity), Penalty: penalty.Formula{Linear: 1},
	}
	if _, err := r.Program(Options{Limit: 5 * rows}); !errors.Is(err, ErrTooLarge) || x.columns == 0 || x.columns > 6 {
		t.Errorf("%d columns were decoded, and the error is %v", x.columns, err)
	}
}
