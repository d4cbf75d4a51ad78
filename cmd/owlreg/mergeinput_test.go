package main

import (
	"io"
	"os"
	"strings"
	"testing"

	"owlreg/internal/memory"
)

func TestMergeReadsOnlyWhatMemoryCanKeep(t *testing.T) {
	const path = "../../testdata/shard-v1-cv.json"
	info, err := os.Stat(path)
	if err != nil {
		t.Fatal(err)
	}
	read := func(budget int64) error {
		_, err := newApp(nil, io.Discard, io.Discard).readShards(t.Context(), []string{path}, memory.Budget(budget))
		return err
	}
	if err := read(3 * info.Size()); err != nil {
		t.Error(err)
	}
	if err := read(info.Size()); err == nil || !strings.HasSuffix(err.Error(), "merge them on a larger machine") {
		t.Errorf("got %v", err)
	}
}
