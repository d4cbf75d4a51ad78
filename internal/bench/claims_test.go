package bench

import (
	"math"
	"testing"

	"owlreg/internal/extform"
	"owlreg/internal/report"
	"owlreg/internal/simulate"
)

// Each case makes up rows that bear out every claim of an experiment, or none.
func TestVerdictsFollowTheRows(t *testing.T) {
	type choose func(bearsOut, contradicts float64) float64
	for name, judge := range map[string]func(choose, page){
		"cg-tolerance": func(pick choose, p page) {
			judgeCGTolerance([]cgStop{
				{Tolerance: 1, Epsilon: 1, Iterations: 10, MSE: 1},
				{Tolerance: 0.1, Epsilon: 0.1, Iterations: int(pick(90, 110)), Excess: pick(0.09, 0.11), MSE: pick(0.9, 1.1)},
			}, p)
		},
		"cg-gap": func(pick choose, p page) {
			judgeCGGap([]cgIterate{{1, 1, 100, 2, 1}, {1, 2, pick(11, 0.9), pick(1.05, 0.9), 1}}, p)
		},
		"solvers": func(pick choose, p page) {
			var rows []stride
			for _, r := range []response{drawn, standardised} {
				for _, v := range variants {
					end := stride{course: course{Response: r}, variant: v, Iteration: 10, Seconds: 2, Distance: 1e-4}
					switch v {
					case sparsaI:
						end.Seconds = pick(1, 3)
					case fistaT:
						end.Seconds = pick(3, 5)
					case cgI:
						end.Seconds, end.Iteration, end.Distance = 11, int(pick(1000, 10)), 0.1
					}
					rows = append(rows, stride{course: end.course, variant: v, Distance: 1}, end)
				}
			}
			judgeSolvers(rows, p)
		},
		"breast-cancer": func(pick choose, p page) {
			times := map[variant]float64{fistaT: 2, fistaI: 2, backT: pick(3, 1), backI: 3, sparsaT: 1.5, sparsaI: pick(1, 4), cgI: 11}
			judgeBreastCancer(mapped(variants, func(v variant) cancerTrial {
				trial := cancerTrial{Protocol: leaky, variant: v, CVSeconds: times[v], TrainingSeconds: times[v], Accuracy: 70}
				if v == cgI {
					trial.Accuracy = pick(68, 73)
				}
				return trial
			}), p)
		},
		"k-support-synthetic": func(pick choose, p page) {
			var rows []syntheticTrial
			for set := range 2 {
				for f, e := range map[family]float64{lasso: 0.27, elasticNet: 0.31, kSupport: pick(0.23, 0.4)} {
					for _, within := range []simulate.Grouped{stated, misread} {
						rows = append(rows, syntheticTrial{Within: within, Set: set, Penalty: f, Error: e, Coefficients: []float64{e * float64(set)}})
					}
				}
			}
			judgeKSupportSynthetic(rows, p)
		},
		"heart": func(pick choose, p page) {
			rows := mapped(table1, func(f family) classTrial { return classTrial{Penalty: f, choice: choice{TestMSE: 0.18}, Accuracy: 66} })
			rows[1].TestMSE, rows[2].Accuracy = pick(0.18, 0.2), pick(66, 68)
			judgeHeart(rows, p)
		},
		"newsgroups": func(pick choose, p page) {
			rows := mapped(newsFamilies, func(f family) classTrial {
				return classTrial{Penalty: f, choice: choice{ValidationMSE: 1, TestMSE: 0.7}, Accuracy: 73}
			})
			// Only the validation error decides which of the two k-support models counts.
			rows[2].TestMSE, rows[2].Accuracy = 0.69, 73.4
			judgeNewsgroups(append(rows, classTrial{Penalty: kSupport, choice: choice{ValidationMSE: pick(2, 0.5), TestMSE: 0.8}, Accuracy: 70}), 4996, p)
		},
		"orbit-learning": func(pick choose, p page) {
			var rows []lesson
			for f, mse := range map[family]float64{permutahedron: 1, signedPermutahedron: pick(1.1, 3), lasso: 2, ridge: 9} {
				rows = append(rows, lesson{lessonCell{5, 1, f}, 1, choice{TestMSE: mse}}, lesson{lessonCell{5, 1, f}, 2, choice{TestMSE: mse + 0.2}})
			}
			judgeOrbitLearning(rows, 10, p)
		},
		"orbit-continuation": func(pick choose, p page) {
			rows := []waypoint{{trail: trail{1, lasso, 0}, TestMSE: 2}, {trail: trail{1, ridge, 0}, TestMSE: 2}}
			for _, f := range orbits {
				rows = append(rows, waypoint{trail: trail{1, f, 1}, TrainingMSE: 1, ValidationMSE: 1, TestMSE: 1},
					waypoint{trail: trail{1, f, 1}, TrainingMSE: pick(0.5, 1), ValidationMSE: pick(2, 0.5), TestMSE: 3})
			}
			judgeOrbitContinuation(rows, p)
		},
		"formulations": func(pick choose, p page) {
			var rows []program
			for i, r := range recipes {
				factor := []float64{1, pick(3, 0.5), pick(1.2, 2), 5}[i]
				for _, n := range []float64{10, 100} {
					size := extform.Size{Constraints: int(factor * math.Pow(n, pick(1, 3)))}
					rows = append(rows, program{r, "2", int(n), size, &factor, new(pick(1, 1.001)), new(1.0)})
				}
			}
			judgeFormulations(rows, p)
		},
		"fdr": func(pick choose, p page) {
			wrong := int(pick(8, 15))
			plainSLOPE.judge([]discovery{{fdrCell{0.1, 0}, 1, 0, 0}, {fdrCell{0.1, 90}, 1, 100, wrong}, {fdrCell{0.1, 90}, 2, 100, wrong + 1}}, p)
		},
	} {
		for want, pick := range map[report.Verdict]choose{report.Held: func(a, _ float64) float64 { return a }, report.NotHeld: func(_, b float64) float64 { return b }} {
			p := page{new(report.Bench)}
			if judge(pick, p); len(p.Claims) == 0 {
				t.Errorf("%s has no claims", name)
			}
			for _, c := range p.Claims {
				if c.Verdict != want {
					t.Errorf("%s: want %s, got %+v", name, want, c)
				}
			}
		}
	}
}
