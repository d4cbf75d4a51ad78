package selection

import (
	"math"
	"testing"
)

func levels(count int) func(s *study) func(int) float64 {
	return func(s *study) func(int) float64 { return func(int) float64 { return float64(s.IntN(count)) } }
}

func TestTheOrderOfASortedFileHidesNoEffect(t *testing.T) {
	const repetitions = 10
	designed := func(seed uint64) *study {
		s := newStudy(seed, 120, 5, levels(4))
		return s.respond(9, []int{0, 1}, func(_ int, eta float64) float64 { return eta + s.NormFloat64() })
	}
	for name, draw := range map[string]func(seed uint64) *study{
		"sorted by features": func(seed uint64) *study {
			s := designed(seed)
			return s.sortBy(s.x[0], s.x[1])
		},
		"sorted by features, and then by the response": func(seed uint64) *study {
			s := designed(seed)
			return s.sortBy(s.x[0], s.x[1], s.rows.Y)
		},
		"three cases, then three controls, and so on": func(seed uint64) *study {
			s := newStudy(seed, 120, 5, clustered(6, func(s *study, shared float64) float64 { return 3*shared + s.NormFloat64() }))
			s.respond(0, []int{0, 1}, func(i int, _ float64) float64 { return float64(i / 3 % 2) })
			for i, y := range s.rows.Y {
				s.x[0][i], s.x[1][i] = s.x[0][i]+2*y, s.x[1][i]-2*y
			}
			return s
		},
	} {
		t.Run(name, func(t *testing.T) {
			var wrong, found float64
			for seed := range uint64(repetitions) {
				s := draw(seed)
				w, f := s.score(run(t, newSelector(t, s.data(t, nil), lasso, Options{}, 1)))
				wrong, found = wrong+w, found+f
			}
			if wrong > 2 || found < 2*repetitions {
				t.Errorf("%v discoveries are false, and %v of %d effects are found", wrong, found, 2*repetitions)
			}
		})
	}
}

func TestARandomWalkIsNoEffectOfATrend(t *testing.T) {
	const repetitions, rows = 30, 150
	wrong := 0.0
	for seed := range uint64(repetitions) {
		s, walk := newStudy(seed, rows, 4, gaussian), 0.0
		for i := range rows {
			s.x[0][i], s.x[1][i] = float64(i), math.Floor(float64(i)/90)
		}
		s.respond(0, nil, func(int, float64) float64 {
			walk += s.NormFloat64()
			return walk
		})
		w, _ := s.score(run(t, newSelector(t, s.data(t, nil), lasso, Options{}, 1)))
		wrong += w
	}
	if wrong > 0.1*repetitions {
		t.Errorf("%v false discoveries in %d studies", wrong, repetitions)
	}
}
