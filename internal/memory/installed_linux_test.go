package memory

import (
	"os"
	"path/filepath"
	"testing"
)

func TestGroupLimit(t *testing.T) {
	root := t.TempDir()
	for name, limit := range map[string]string{
		"job/memory.max":                   "500\n",
		"job/step/memory.max":              "max\n",
		"memory/old/memory.limit_in_bytes": "300\n",
	} {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(limit), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for cgroups, want := range map[string]uint64{"0::/job/step\n": 500, "5:cpu:/job\n4:memory:/old\n": 300, "0::/\n": 1000, "": 1000} {
		if got := cgroupLimit(root, cgroups, 1000); got != want {
			t.Errorf("%q: got %d, want %d", cgroups, got, want)
		}
	}
}
