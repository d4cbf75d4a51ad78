package resample

import (
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/dataset"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestRandomFoldsAreBalancedAndSeeded(t *testing.T) {
	deal := func(seed uint64) []int32 {
		folds, err := Deal{Rows: 11, Count: 3, Repeats: 1, Seed: seed}.Folds()
		must(t, err)
		return folds.Repeats[0]
	}
	if !slices.Equal(slices.Sorted(slices.Values(deal(1))), []int32{0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2}) ||
		!slices.Equal(deal(1), deal(1)) || slices.Equal(deal(1), deal(2)) {
		t.Errorf("seeds 1 and 2 give %v and %v", deal(1), deal(2))
	}
}

func TestFoldsAreStratifiedGroupedAndRepeated(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 2))
	deal := Deal{Rows: 120, Count: 4, Repeats: 2, Seed: 1, Strata: make([]int, 120)}
	groups := &dataset.Factor{Levels: make([]string, 50)}
	for i := range deal.Rows {
		group := rng.IntN(40)
		groups.Codes = append(groups.Codes, int32(group))
		if group < 8 {
			deal.Strata[i] = 1
		}
	}
	for _, deal.RowGroups = range []*dataset.Factor{nil, groups} {
		folds, err := deal.Folds()
		must(t, err)
		if len(folds.Repeats) != 2 || slices.Equal(folds.Repeats[0], folds.Repeats[1]) {
			t.Fatal("the repeats are not two different deals")
		}
		for _, part := range folds.Repeats {
			counts, foldOf, slack := [2][4]int{}, map[int32]int32{}, 1
			for i, fold := range part {
				counts[deal.Strata[i]][fold]++
				if earlier, seen := foldOf[groups.Codes[i]]; deal.RowGroups != nil && seen && earlier != fold {
					t.Fatalf("group %d is split", groups.Codes[i])
				}
				foldOf[groups.Codes[i]] = fold
				if deal.RowGroups != nil {
					slack = 3
				}
			}
			for _, class := range counts {
				if slices.Max(class[:])-slices.Min(class[:]) > slack {
					t.Errorf("the classes are dealt %v", counts)
				}
			}
		}
	}
}

// Whatever a fold's held-out rows hold, the model fitted to the others is the same.
func TestRoundsKeepFoldsEven(t *testing.T) {
	deal := Deal{Rows: 3456, Count: 7, Repeats: 1, Seed: 1}
	folds, err := deal.Folds()
	must(t, err)
	part, sizes := folds.Repeats[0], make([]int, deal.Count)
	for _, fold := range part {
		sizes[fold]++
	}
	const round = 1001
	if slices.Max(sizes)-slices.Min(sizes) > 1 || slices.Equal(part[:round], part[round:2*round]) {
		t.Errorf("the sizes are %v, or two rounds are alike", sizes)
	}
	if !slices.Equal(deal.Part(0, 2*round, deal.Rows-2*round), part[2*round:]) {
		t.Error("the last rounds depend on those before")
	}
}
