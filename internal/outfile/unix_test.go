//go:build linux || darwin

package outfile

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestOutputAndLinks(t *testing.T) {
	path, dir := writeFile(t, "model.json", "old"), t.TempDir()
	must(t, os.Chmod(path, 0o640))
	soft, hard, dangling := filepath.Join(dir, "soft"), filepath.Join(dir, "hard"), filepath.Join(dir, "dangling")
	must(t, os.Symlink(path, soft))
	must(t, os.Link(path, hard))
	must(t, os.Symlink("later", dangling))
	for _, link := range []string{soft, hard} {
		if _, err := New(link, path); err == nil || !strings.Contains(err.Error(), "is an input") {
			t.Errorf("%s: got %v", link, err)
		}
	}

	must(t, Commit(startOutput(t, soft, "new")))
	checkAlone(t, path, "new")
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o640 {
		t.Errorf("the permissions were lost: %v, %v", info, err)
	}
	must(t, Commit(startOutput(t, dangling, "first")))
	if got, err := os.ReadFile(filepath.Join(dir, "later")); string(got) != "first" {
		t.Errorf("the link's target holds %q, %v", got, err)
	}
}

func TestANamedPipeIsWrittenAndNotReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(path, 0o600))
	out := startOutput(t, path, "content")
	committed := make(chan error)
	go func() { committed <- Commit(out) }()
	got, err := os.ReadFile(path)
	must(t, err)
	must(t, <-committed)
	if info, err := os.Stat(path); err != nil || info.Mode()&os.ModeNamedPipe == 0 || string(got) != "content" {
		t.Errorf("read %q, and the pipe is now %v, %v", got, info, err)
	}
}
