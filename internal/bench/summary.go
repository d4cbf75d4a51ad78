package bench

import (
	"math"
	"slices"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"
	"gonum.org/v1/gonum/stat"
)

// spread summarises the repetitions of one measurement.
type spread struct {
	count float64
	// sd has the divisor count − 1, and is 0 for a single repetition.
	mean, median, sd float64
}

// se is the standard error of the mean.
func (s spread) se() float64 { return s.sd / math.Sqrt(s.count) }

// medianSE is that of the median of normal values.
func (s spread) medianSE() float64 { return math.Sqrt(math.Pi/2) * s.se() }

// summarise groups rows by a key. gota sees only each key's number, as it would cut
// a real key to six decimals, and its groups come in no fixed order. For like reasons
// it never reads a design matrix or writes a number: it holds a file as strings, turns a
// bad cell into NaN without a word, and writes six decimals.
func summarise[Row any, Key comparable](rows []Row, key func(Row) Key, value func(Row) float64) map[Key]spread {
	keys := distinct(rows, key)
	frame := dataframe.New(
		series.New(mapped(rows, func(r Row) int { return slices.Index(keys, key(r)) }), series.Int, "group"),
		series.New(mapped(rows, value), series.Float, "value"),
	)
	spreads := map[Key]spread{}
	for _, group := range frame.GroupBy("group").GetGroups() {
		values := group.Col("value")
		s := spread{count: float64(values.Len()), mean: values.Mean(), median: values.Median()}
		if s.count > 1 {
			s.sd = values.StdDev()
		}
		spreads[keys[int(group.Col("group").Elem(0).Float())]] = s
	}
	return spreads
}

// growth is the exponent b of the least-squares fit of y = a·x^b.
func growth(x, y []float64) float64 {
	_, slope := stat.LinearRegression(mapped(x, math.Log), mapped(y, math.Log), nil, false)
	return slope
}

func mapped[From, To any](list []From, f func(From) To) []To {
	out := make([]To, len(list))
	for i, x := range list {
		out[i] = f(x)
	}
	return out
}

func where[T any](list []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(list), func(x T) bool { return !keep(x) })
}

func every[T any](list []T, holds func(T) bool) bool { return len(where(list, holds)) == len(list) }

// distinct lists the rows' keys in the order that they first occur.
func distinct[Row any, Key comparable](rows []Row, key func(Row) Key) (keys []Key) {
	for _, row := range rows {
		if k := key(row); !slices.Contains(keys, k) {
			keys = append(keys, k)
		}
	}
	return keys
}

// least is the first element with the least value.
func least[T any](list []T, value func(T) float64) T {
	values := mapped(list, value)
	return list[slices.Index(values, slices.Min(values))]
}

// falls reports whether each value is below the one before.
func falls(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if values[i] >= values[i-1] {
			return false
		}
	}
	return true
}

// timesLower counts the trials, paired by position, in which own has the lower value.
func timesLower[T any](own, theirs []T, value func(T) float64) (count int) {
	for i := range min(len(own), len(theirs)) {
		if value(own[i]) < value(theirs[i]) {
			count++
		}
	}
	return count
}
