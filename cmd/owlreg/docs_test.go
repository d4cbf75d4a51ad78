package main

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func manualPages(t *testing.T) map[string]string {
	paths, err := filepath.Glob("../../docs/*.md")
	if err != nil || len(paths) == 0 {
		t.Fatal("no pages", err)
	}
	pages := map[string]string{}
	for _, path := range append(paths, "../../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = strings.ReplaceAll(string(text), "\r", "")
	}
	return pages
}

// Commands that build the project, or need a cluster, are left to .ci/run.
var notForThisTest = []string{"make", "go", "owlreg-slurm"}

// Each page's sh blocks run in order, in a folder of their own. A line whose program is
// not installed is left out. A text block straight after an sh block must be part of what they print.
func TestTheManualsCommandsRun(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh")
	}
	blocks, count := regexp.MustCompile("(?ms)^```sh\n(.*?)^```"), 0
	samples := regexp.MustCompile("(?s)\n```\n\n```text\n(.*?)…?\n?```")
	beforeSample := regexp.MustCompile("(?m)^(owlreg select .*)(\n```\n\n```text)")
	for path, text := range manualPages(t) {
		var script []string
		text = beforeSample.ReplaceAllString(text, "$1 --format table$2") // A sample shows what a terminal would.
		for _, block := range blocks.FindAllStringSubmatch(text, -1) {
			for line := range strings.Lines(strings.NewReplacer("\\\n", " ", "go run ./cmd/owlreg", "owlreg").Replace(block[1])) {
				program, _, _ := strings.Cut(strings.TrimSpace(line), " ")
				if _, err := exec.LookPath(program); (err == nil || program == "for") && !slices.Contains(notForThisTest, program) {
					script, count = append(script, line), count+1
				} else if program != "" && program != "#" {
					t.Logf("left out: %s", line)
				}
			}
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			folder := t.TempDir()
			for _, part := range []string{"testdata", "internal/extform/solvertest"} {
				if err := os.CopyFS(filepath.Join(folder, part), os.DirFS("../../"+part)); err != nil {
					t.Fatal(err)
				}
			}
			var stdout, stderr strings.Builder
			shell := exec.CommandContext(t.Context(), "sh", "-exc", strings.Join(script, "")) // TestMain puts owlreg on the PATH
			shell.Dir, shell.Stdout, shell.Stderr = folder, &stdout, &stderr
			if err := shell.Run(); err != nil || strings.Contains(stderr.String(), "owlreg: error") {
				t.Errorf("%v\n%s", err, &stderr)
			}
			for _, sample := range samples.FindAllStringSubmatch(text, -1) {
				if !shows(stdout.String(), sample[1]) {
					t.Errorf("no command printed\n%s", sample[1])
				}
			}
		})
	}
	if count < 30 {
		t.Errorf("only %d commands were found", count)
	}
}

// shows reports whether an output holds a sample, but for the gap and the digits that the tolerance leaves open.
func shows(output, sample string) bool {
	words := func(text string) []string {
		return strings.Fields(regexp.MustCompile(`gap .*`).ReplaceAllString(text, ""))
	}
	alike := func(got, shown string) bool {
		a, errGot := strconv.ParseFloat(got, 64)
		b, errShown := strconv.ParseFloat(shown, 64)
		return got == shown || errGot == nil && errShown == nil && math.Abs(a-b) < 0.005
	}
	got, shown := words(output), words(sample)
	for ; len(got) >= len(shown); got = got[1:] {
		if slices.EqualFunc(got[:len(shown)], shown, alike) {
			return true
		}
	}
	return false
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	pages, link, notInAnchor := manualPages(t), regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`), regexp.MustCompile(`[^\pL\pN _-]`)
	for path, text := range pages {
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			target := path
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(path), match[1])
			}
			content, err := os.ReadFile(target)
			found := match[2] == ""
			for line := range strings.Lines(string(content)) {
				heading := strings.ReplaceAll(strings.TrimSpace(notInAnchor.ReplaceAllString(line, "")), " ", "-")
				found = found || strings.HasPrefix(line, "#") && strings.EqualFold(heading, match[2])
			}
			if err != nil || !found {
				t.Errorf("%s links to %s", path, match[0])
			}
		}
		if name := filepath.Base(path); name != "README.md" && !strings.Contains(pages["../../README.md"], "(docs/"+name+")") {
			t.Errorf("the README does not list %s", name)
		}
	}
}
