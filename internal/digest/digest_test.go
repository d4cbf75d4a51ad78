package digest

import (
	"os"
	"path/filepath"
	"testing"

	"owlreg/internal/design"
)

func TestTheHashesAreThoseOfSavedShards(t *testing.T) {
	path := filepath.Join(t.TempDir(), "data.csv")
	if err := os.WriteFile(path, []byte("a,b\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := OfFile(path)
	if err != nil {
		t.Fatal(err)
	}
	column := New()
	column.Column(design.Column{Index: []int32{2}, Values: []float64{0.5}})
	for want, got := range map[string]string{
		"42d143b0784ee386a393d9772b4aaa26": OfList([]float64{3, 0.5}),
		"5be08c9684a1d25efcee093182048242": file,
		"c5053de4b83f9ea0995f16f7b3ba73fa": column.String(),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
