package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"owlreg/internal/extform/solvertest"
)

// The manual marks a block as "shell", and not "sh", if it runs programs that a machine with only
// Go lacks.
func TestTheManualsOutsideProgramsRun(t *testing.T) {
	solvertest.SkipUnlessRequired(t)
	blocks, count := regexp.MustCompile("(?ms)^```shell\n(.*?)^```"), 0
	for path, text := range manualPages(t) {
		for _, block := range blocks.FindAllStringSubmatch(text, -1) {
			count++
			shell := exec.CommandContext(t.Context(), "sh", "-ec", block[1])
			shell.Dir = t.TempDir()
			for _, part := range []string{"testdata", "internal/extform/solvertest"} {
				if err := os.CopyFS(filepath.Join(shell.Dir, part), os.DirFS("../../"+part)); err != nil {
					t.Fatal(err)
				}
			}
			if out, err := shell.CombinedOutput(); err != nil {
				t.Errorf("%s: %v\n%s", path, err, out)
			}
		}
	}
	if count == 0 {
		t.Error("no block was found")
	}
}
