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
// Go lacks. Its blocks of R and Python are whole programs.
func TestTheManualsOutsideProgramsRun(t *testing.T) {
	solvertest.SkipUnlessRequired(t)
	blocks, count := regexp.MustCompile("(?ms)^```(shell|r|python)\n(.*?)^```"), 0
	interpreters := map[string][]string{"shell": {"sh", "-e"}, "r": {"Rscript"}, "python": {"/usr/bin/python3"}}
	for path, text := range manualPages(t) {
		for _, block := range blocks.FindAllStringSubmatch(text, -1) {
			count++
			program, interpreter := filepath.Join(t.TempDir(), "program"), interpreters[block[1]]
			writeFile(t, program, block[2])
			shell := exec.CommandContext(t.Context(), interpreter[0], append(interpreter[1:], program)...)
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
