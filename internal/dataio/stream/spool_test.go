package stream

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func setTempDir(t *testing.T, folder string) {
	t.Setenv("TMPDIR", folder)
	t.Setenv("TMP", folder) // for Windows
}

func TestRandomAccessToAPipe(t *testing.T) {
	folder := t.TempDir()
	setTempDir(t, folder)
	for _, size := range []int{0, 10, 256 << 10, freeHeld - 1, freeHeld, 2*freeHeld + 1} {
		data := bytes.Repeat([]byte("0123456"), size/7+1)[:size]
		in, err := Open(t.Context(), "-", bytes.NewReader(data), 1, nil)
		if err != nil {
			t.Fatal(err)
		}
		whole, err := in.RandomAccess()
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(whole); err != nil || !bytes.Equal(got, data) {
			t.Errorf("of %d bytes, random access gives %d and %v", size, len(got), err)
		}
		if got, err := in.Peek(size + 1); err != nil || !bytes.Equal(got, data) {
			t.Errorf("of %d bytes, the Input then gives %d and %v", size, len(got), err)
		}
		in.Close()
		if left, err := os.ReadDir(folder); err != nil || len(left) > 0 {
			t.Errorf("%v is left behind (%v)", left, err)
		}
	}
}

func TestOnlyALargePipeNeedsATemporaryFile(t *testing.T) {
	folder := t.TempDir()
	path, large := filepath.Join(folder, "data"), make([]byte, 2*freeHeld)
	if err := os.WriteFile(path, large, 0o600); err != nil {
		t.Fatal(err)
	}
	setTempDir(t, filepath.Join(folder, "absent"))
	for _, c := range []struct {
		path  string
		stdin []byte
		fails bool
	}{{path, nil, false}, {"-", large[:1000], false}, {"-", large, true}} {
		in, err := Open(t.Context(), c.path, bytes.NewReader(c.stdin), 1, nil)
		if err != nil {
			t.Fatal(err)
		}
		if _, err = in.RandomAccess(); (err != nil) != c.fails || c.fails && !strings.Contains(err.Error(), "set TMPDIR") {
			t.Errorf("%s with %d bytes piped: got %v", c.path, len(c.stdin), err)
		}
		in.Close()
	}
}
