//go:build linux || darwin

package dataio

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"owlreg/internal/wording"
)

func TestLoadReadsANamedPipe(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(path, 0o600))
	content := []byte(compress(t, "gzip", clean))
	written := make(chan error)
	go func() { written <- os.WriteFile(path, content, 0o600) }()
	d, err := Load(t.Context(), Source{Path: path}, Options{}, wording.Silent{})
	must(t, err)
	must(t, <-written)
	if show(d) != cleanFit {
		t.Errorf("read %s", show(d))
	}
}
