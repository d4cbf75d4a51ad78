package resample_test

import (
	"context"
	"slices"
	"testing"

	"owlreg/internal/resample"
)

func TestALastRoundThatIsNotFullSharesAllTheThreads(t *testing.T) {
	for _, c := range []struct {
		threads, atOnce int
		want            []int
	}{
		{2, 8, []int{1, 1, 1, 1, 2}},
		{6, 3, []int{2, 2, 2, 3, 3}},
		{4, 1, []int{4, 4, 4, 4, 4}},
		{16, 8, []int{3, 3, 3, 3, 3}},
	} {
		got, err := resample.Run(t.Context(), make([]int, 5), c.threads, c.atOnce, func(_ context.Context, _, threads int) (int, error) { return threads, nil })
		if err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%d threads, %d units at once: the units got %v, want %v (%v)", c.threads, c.atOnce, got, c.want, err)
		}
	}
}
