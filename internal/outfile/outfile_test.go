package outfile

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// checkAlone asserts a file's content, and that nothing lies beside it.
func checkAlone(t *testing.T, path, want string) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	entries, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	if string(got) != want || len(entries) != 1 {
		t.Errorf("the file holds %q, want %q, and its directory %v", got, want, entries)
	}
}

func startOutput(t *testing.T, path, content string) *File {
	t.Helper()
	out, err := New(path)
	must(t, err)
	_, err = io.WriteString(out, content)
	must(t, err)
	return out
}

func TestOutputIsWholeOrAbsent(t *testing.T) {
	path := writeFile(t, "model.json", "old")
	out, err := New(path)
	must(t, err)
	checkAlone(t, path, "old")
	out.Discard()

	out = startOutput(t, path, strings.Repeat("new", 100_000))
	out.Discard()
	if Commit(out) == nil {
		t.Error("a discarded output was committed")
	}
	checkAlone(t, path, "old")

	out = startOutput(t, path, "new")
	must(t, Commit(out))
	out.Discard()
	checkAlone(t, path, "new")
}

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	path := writeFile(t, "model.json", "old")
	out := startOutput(t, path, "new")
	must(t, out.temporary.Close()) // From here on writes fail, as on a full disk.
	if err := Commit(out); err == nil || !strings.Contains(err.Error(), "cannot write "+path) {
		t.Errorf("got %v", err)
	}
	checkAlone(t, path, "old")
}

func TestOutputIsRefusedEarly(t *testing.T) {
	input := writeFile(t, "data.csv", "data")
	dir := filepath.Dir(input)
	for path, want := range map[string]string{
		dir:                                 "is a directory",
		filepath.Join(dir, "new") + "/":     "is a directory",
		dir + "/./data.csv":                 "is an input",
		filepath.Join(dir, "absent", "out"): "create its directory",
		"-":                                 "/dev/stdout",
	} {
		if _, err := New(path, "absent.csv", "-", input); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", path, err, want)
		}
	}
	checkAlone(t, input, "data")
}

func TestNoFileIsReplacedUnlessAllCanBe(t *testing.T) {
	first, second := writeFile(t, "program.lp", "old"), writeFile(t, "names.csv", "old")
	sound, failing := startOutput(t, first, "new"), startOutput(t, second, "new")
	must(t, failing.temporary.Close())
	if err := Commit(sound, failing); err == nil || !strings.Contains(err.Error(), "cannot write "+second) {
		t.Errorf("got %v", err)
	}
	checkAlone(t, first, "old")
	checkAlone(t, second, "old")
}

func TestAbandonedOutputsLeaveNothing(t *testing.T) {
	path := writeFile(t, "model.json", "old")
	started := startOutput(t, path, "new")
	waiting, err := New(path)
	must(t, err)
	Abandon()
	t.Cleanup(func() { temporaries.abandoned = false })
	checkAlone(t, path, "old")
	if Commit(started) == nil || Commit(waiting) == nil {
		t.Error("an abandoned output was committed")
	}
	checkAlone(t, path, "old")
}

func TestAClosedPipeIsRecognised(t *testing.T) {
	reader, writer, err := os.Pipe()
	must(t, err)
	must(t, reader.Close())
	if _, err := writer.WriteString("lost"); !IsClosedPipe(err) {
		t.Errorf("%v is not taken for a closed pipe", err)
	}
	must(t, writer.Close())
	if _, err := writer.WriteString("lost"); IsClosedPipe(err) {
		t.Errorf("%v is taken for a closed pipe", err)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}
