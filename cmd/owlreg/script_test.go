package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"owlreg": main}) }

// TestScripts runs testdata/script. In a script, $TESTDATA is the repository's
// testdata folder.
func TestScripts(t *testing.T) {
	testdata, err := filepath.Abs("../../testdata")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("TESTDATA", testdata)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status, "near": near, "unread": unread},
	})
}

// status N ARG... runs owlreg, and checks its exit status.
func status(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 1 {
		ts.Fatalf("usage: status N ARG...")
	}
	got := "exit status 0"
	if err := ts.Exec("owlreg", args[1:]...); err != nil {
		got = err.Error()
	}
	if got != "exit status "+args[0] {
		ts.Fatalf("%s, want %s", got, args[0])
	}
}

// unread N ARG... is like status, but standard output is a pipe whose reader has gone.
func unread(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 1 {
		ts.Fatalf("usage: unread N ARG...")
	}
	reader, writer, err := os.Pipe()
	ts.Check(err)
	ts.Check(reader.Close())
	process := exec.Command("owlreg", args[1:]...)
	process.Dir, process.Stdout, process.Stderr = ts.MkAbs("."), writer, ts.Stderr()
	err = process.Run()
	ts.Check(writer.Close())
	if strconv.Itoa(process.ProcessState.ExitCode()) != args[0] {
		ts.Fatalf("%v, want exit status %s", err, args[0])
	}
}

// near PATH WANT TOLERANCE checks a number in the JSON on standard output, to a
// relative tolerance. PATH is keys and indices, with dots between.
func near(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 3 {
		ts.Fatalf("usage: near PATH WANT TOLERANCE")
	}
	value := json.RawMessage(ts.ReadFile("stdout"))
	for step := range strings.SplitSeq(args[0], ".") {
		if index, err := strconv.Atoi(step); err == nil && value[0] == '[' {
			var list []json.RawMessage
			ts.Check(json.Unmarshal(value, &list))
			value = list[index]
		} else {
			var object map[string]json.RawMessage
			ts.Check(json.Unmarshal(value, &object))
			value = object[step]
		}
	}
	var got, want, tolerance float64
	_, err := fmt.Sscan(string(value)+" "+args[1]+" "+args[2], &got, &want, &tolerance)
	ts.Check(err)
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		ts.Fatalf("%s is %v, want %v", args[0], got, want)
	}
}
