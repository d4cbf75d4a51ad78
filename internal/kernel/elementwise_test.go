package kernel

import (
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"
)

// elementwise is a kernel whose parameters are vectors of one length and scalars, and its twin.
type elementwise struct{ kernel, twin any }

var elementwiseKernels = []elementwise{
	{dot, dotGo}, {axpy, axpyGo}, {scale, scaleGo}, {addDifference, addDifferenceGo},
	{dotDifferences, dotDifferencesGo}, {moments, momentsGo}, {standardize, standardizeGo},
	{addToMagnitudes, addToMagnitudesGo}, {dotMagnitudes, dotMagnitudesGo}, {countAbove, countAboveGo},
	{exp, expGo}, {expm1, expm1Go}, {log, logGo}, {log1p, log1pGo},
	{weightedSum, weightedSumGo}, {largestFall, largestFallGo}, {weigh, weighGo}, {pearson, pearsonGo},
	{sigmoid, sigmoidGo}, {logisticLosses, logisticLossesGo}, {logisticResiduals, logisticResidualsGo},
	{logisticDepletion, logisticDepletionGo}, {poissonLosses, poissonLossesGo}, {poissonResiduals, poissonResidualsGo},
	{raise, raiseGo}, {invert, invertGo}, {addOdds, addOddsGo}, {classResiduals, classResidualsGo},
	{addRivals, addRivalsGo}, {classLosses, classLossesGo}, {followLikeliest, followLikeliestGo},
	{addDeviations, addDeviationsGo}, {classCurve, classCurveGo}, {addMoves, addMovesGo},
}

func (k elementwise) String() string {
	return runtime.FuncForPC(reflect.ValueOf(k.kernel).Pointer()).Name()
}

func (k elementwise) parameters() int { return reflect.TypeOf(k.kernel).NumIn() }

// draw returns a vector of length n for each parameter. The values are positive, which suits every
// kernel but hides any care over signs, unless mixed is set. Half are whole, so that some are equal.
func (k elementwise) draw(rng *rand.Rand, n int, mixed bool) [][]float64 {
	vectors := randomColumns(rng, k.parameters(), n)
	for _, vector := range vectors {
		for i, x := range vector {
			if rng.IntN(2) == 0 {
				x = float64(rng.IntN(3) - 1)
			}
			if !mixed {
				x = 1 + math.Abs(x)
			}
			vector[i] = x
		}
	}
	return vectors
}

// call runs a kernel or a twin on elements [lo, hi) of the vectors, and 1 for each scalar.
func call(function any, vectors [][]float64, lo, hi int) (results []float64) {
	var arguments []reflect.Value
	for i, vector := range vectors {
		argument := reflect.ValueOf(1.0)
		if reflect.TypeOf(function).In(i).Kind() == reflect.Slice {
			argument = reflect.ValueOf(vector[lo:hi])
		}
		arguments = append(arguments, argument)
	}
	for _, result := range reflect.ValueOf(function).Call(arguments) {
		results = append(results, result.Float())
	}
	return results
}

func cloneAll(vectors [][]float64) (clones [][]float64) {
	for _, vector := range vectors {
		clones = append(clones, slices.Clone(vector))
	}
	return clones
}

// agree reports whether two values differ only by rounding.
func agree(got, want float64) bool {
	return identical(got, want) || !math.IsInf(want, 0) && math.Abs(got-want) <= 1e-12*(1+math.Abs(want))
}

func TestElementwiseKernelsEqualTheirTwins(t *testing.T) {
	// These are defined only for weights that are not negative, or for at least one tie.
	positive := []string{elementwise{kernel: weightedSum}.String(), elementwise{kernel: classLosses}.String()}
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		for _, k := range elementwiseKernels {
			for n := range 80 {
				for _, mixed := range []bool{false, !slices.Contains(positive, k.String())} {
					got := k.draw(rng, n+8, mixed) // the last eight must be left alone
					want := cloneAll(got)
					got, want = append(got, call(k.kernel, got, 0, n)), append(want, call(k.twin, want, 0, n))
					for v := range got {
						if !slices.EqualFunc(got[v], want[v], agree) {
							t.Fatalf("%s of length %d: vector %d is %v, want %v", k, n, v, got[v], want[v])
						}
					}
				}
			}
		}
	})
}

func TestElementwiseKernelsDoNotDependOnCutsOrAlignment(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		const n = 75
		for _, k := range elementwiseKernels {
			for cut := range n {
				whole := k.draw(rng, n, false)
				pieces, aligned := cloneAll(whole), cloneAll(whole)
				call(k.kernel, pieces, 0, cut)
				call(k.kernel, pieces, cut, n)
				if !slices.Equal(call(k.kernel, whole, 0, n), call(k.kernel, aligned, 0, n)) {
					t.Fatalf("%s: the results depend on alignment", k)
				}
				if !reflect.DeepEqual(whole, pieces) {
					t.Fatalf("%s: a cut at %d changes the vectors", k, cut)
				}
			}
		}
	})
}

func TestReductionsKeepNaNOnlyFromRowsWithWeight(t *testing.T) {
	eachSet(t, func(t *testing.T, _ *rand.Rand) {
		const n = 45
		for at := range n {
			w, x := slices.Repeat([]float64{1}, n), slices.Repeat([]float64{-2}, n)
			x[at] = math.NaN()
			if sum, fall := WeightedSum(w, x), LargestFall(w, x); !math.IsNaN(sum) || !math.IsNaN(fall) {
				t.Fatalf("with NaN in row %d, the sum is %v and the fall %v", at, sum, fall)
			}
			w[at] = 0
			if sum, fall := WeightedSum(w, x), LargestFall(w, x); sum != -2*(n-1) || fall != 2 {
				t.Fatalf("without row %d, the sum is %v and the fall %v", at, sum, fall)
			}
		}
	})
}
