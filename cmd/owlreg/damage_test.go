package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// damage is a JSON text that has lost one value. Name is as in "delete .input.offset".
type damage struct {
	name string
	text []byte
}

// damages deletes each key of a JSON value in turn, and sets each key and element to null.
// All the rest keeps its order and its spelling.
func damages(t *testing.T, path string, value json.RawMessage) (all []damage) {
	if value[0] != '{' && value[0] != '[' {
		return nil
	}
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	type member struct {
		name, key string
		value     json.RawMessage
	}
	var members []member
	var texts []string
	decoder := json.NewDecoder(bytes.NewReader(value))
	_, err := decoder.Token()
	check(err)
	for decoder.More() {
		m := member{name: fmt.Sprintf("%s[%d]", path, len(members))}
		if value[0] == '{' {
			key, err := decoder.Token()
			check(err)
			m.name, m.key = fmt.Sprint(path, ".", key), fmt.Sprintf("%q:", key)
		}
		check(decoder.Decode(&m.value))
		members, texts = append(members, m), append(texts, m.key+string(m.value))
	}
	for k, m := range members {
		replaced := func(with ...string) []byte {
			return fmt.Appendf(nil, "%c%s%c", value[0], strings.Join(slices.Concat(texts[:k], with, texts[k+1:]), ","), value[len(value)-1])
		}
		if m.key != "" {
			all = append(all, damage{"delete " + m.name, replaced()})
		}
		all = append(all, damage{"null " + m.name, replaced(m.key + "null")})
		for _, inner := range damages(t, m.name, m.value) {
			all = append(all, damage{inner.name, replaced(m.key + string(inner.text))})
		}
	}
	return all
}

// commandResult is a command's exit status and standard output.
type commandResult struct {
	status int
	stdout string
}

// runOn runs a command with a text on standard input. It also returns the messages.
func runOn(t *testing.T, stdin []byte, args ...string) (commandResult, string) {
	var stdout, stderr strings.Builder
	status := run(t.Context(), append(args, "--threads", "1"), bytes.NewReader(stdin), &stdout, &stderr)
	return commandResult{status, stdout.String()}, stderr.String()
}

func releasedFiles(t *testing.T, pattern string) map[string][]byte {
	paths, err := filepath.Glob("../../testdata/" + pattern)
	if err != nil || len(paths) == 0 {
		t.Fatal("no files match", pattern, err)
	}
	files := map[string][]byte{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = bytes.TrimSpace(text)
	}
	return files
}

// rowsFor has new data for each saved model that is not of diabetes.csv. It has missing cells
// and every class, so that each key of the model matters.
var rowsFor = map[string]string{
	"model-v1-libsvm.json":      "-1 0:1 1:2\n1 0:2 2:1\n1 2:3\n-1 1:1\n",
	"model-v1-multinomial.json": "x,site,kind\n1,east,a\nNA,north,b\n6,south,c\n",
	"model-v1-poisson.json":     "x,site,exposure,count\n1,east,0.5,1\nNA,north,1,3\n-9,south,0.2,2\n",
	"model-v2-responses.json":   "a,b,c,u,v\n1,2,3,0,7\n-4,0,2,-7,-3\n5,-5,1,14,-9\n",
	"model-v2-cox.json":         "start,stop,event,site,log_dose,x\n0,2,1,a,0,1\n1,2,1,a,1,0\n0,4,0,a,0,2\n2,3,1,b,0,1\n0,5,0,b,0,0\n0,1,1,b,0,3\n",
	"model-v3-cox.json":         "years,status,centre,age,treated,gene1\n1,dead,north,60,0,1\n2,alive,south,70,1,-1\n3,dead,south,50,1,0\n0.5,dead,north,65,0,2\n4,alive,north,55,1,-2\n1,dead,south,62,0,0.5\n",
	"model-v2-proportions.json": "x,y\n0,0.2\n1,0.5\n2,1\n",
	"model-v2-counts.json":      "sample,a,b,c,age,y\nT1,5,0,9,30,1\nT2,1,7,2,NA,2\nT3,0,3,-9,50,4\n",
}

// Version 1 leaves these keys out of a model that has no offset, no --na, or a mean of zero.
// Without them a file is therefore that of another sound model, and no reader can refuse it.
var optionalInVersion1 = regexp.MustCompile(`^delete \.input\.(offset|na|features\[\d+\]\.mean)$`)

func TestAModelThatLostAValueIsRefusedOrPredictsTheSame(t *testing.T) {
	for name, text := range releasedFiles(t, "model-v*.json") {
		t.Run(name, func(t *testing.T) {
			data := diabetes
			if strings.Contains(name, "genotypes") {
				data = "../../testdata/plink/study.bed"
			}
			if rows, own := rowsFor[name]; own {
				data = filepath.Join(t.TempDir(), "rows")
				if err := os.WriteFile(data, []byte(rows), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			all := damages(t, "", text)
			for _, command := range []string{"predict", "score"} {
				want, messages := runOn(t, text, command, "-", data)
				if want.status != exitDone {
					t.Fatalf("%s refuses the sound model: %s", command, messages)
				}
				refusals := 0
				for _, d := range all {
					got, messages := runOn(t, d.text, command, "-", data)
					switch {
					case got == commandResult{status: exitFailed} && strings.Contains(messages, "model file"):
						refusals++
					case got != want && (!strings.HasPrefix(name, "model-v1") || !optionalInVersion1.MatchString(d.name)):
						t.Errorf("%s: %s has status %d, and prints %.200s%s", d.name, command, got.status, got.stdout, messages)
					}
				}
				t.Logf("%s refuses %d of %d", command, refusals, len(all))
			}
		})
	}
}

func TestAShardThatLostAValueIsRefused(t *testing.T) {
	for name, text := range releasedFiles(t, "shard-v*.json") {
		t.Run(name, func(t *testing.T) {
			merge := []string{"merge", "-", "--data", diabetes}
			if strings.Contains(name, "bench") {
				merge = []string{"merge", "-", "--out", t.TempDir()}
			} else if strings.Contains(name, "select") {
				merge = []string{"merge", "-"}
			}
			if got, messages := runOn(t, text, merge...); got.status != exitDone {
				t.Fatalf("the sound shards are refused: %s", messages)
			}
			first, others, _ := bytes.Cut(text, []byte("\n"))
			all := damages(t, "", bytes.TrimSpace(first))
			for _, d := range all {
				got, messages := runOn(t, slices.Concat(d.text, others), merge...)
				if got != (commandResult{status: exitFailed}) || !strings.Contains(messages, "stdin is damaged") {
					t.Errorf("%s: status %d: %s", d.name, got.status, messages)
				}
			}
			t.Logf("%d were tried", len(all))
		})
	}
}
