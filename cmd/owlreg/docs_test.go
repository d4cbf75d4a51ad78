package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// Each page's example commands run in order, in a folder of their own.
func TestTheManualsCommandsRun(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	command, ran := regexp.MustCompile(`(?m)^(?:owlreg|go run \./cmd/owlreg) ((?:fit|path|cv|predict|score|inspect) [^\r\n]*)`), 0
	for _, page := range append(pages, "../../README.md") {
		t.Run(filepath.Base(page), func(t *testing.T) {
			text, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			folder := t.TempDir()
			if err := os.CopyFS(filepath.Join(folder, "testdata"), os.DirFS("../../testdata")); err != nil {
				t.Fatal(err)
			}
			t.Chdir(folder)
			for _, match := range command.FindAllStringSubmatch(string(text), -1) {
				var stdout, stderr strings.Builder
				if status := run(t.Context(), strings.Fields(match[1]), nil, &stdout, &stderr); status != exitDone || stdout.Len() == 0 {
					t.Errorf("%s: status %d: %s", match[0], status, &stderr)
				}
				ran++
			}
		})
	}
	if ran < 15 {
		t.Errorf("only %d commands were found", ran)
	}
}
