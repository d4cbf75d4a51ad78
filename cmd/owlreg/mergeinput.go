package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"owlreg/internal/dataio/stream"
	"owlreg/internal/memory"
	"owlreg/internal/shard"
)

// readShards reads and joins all the shards of a run. Its error names every faulty one,
// unless the budget runs out first.
func (a *app) readShards(ctx context.Context, paths []string, budget memory.Budget) ([]shard.File, error) {
	var files []shard.File
	var faults []error
	text := &shardText{budget: budget}
	for _, path := range paths {
		var some []shard.File
		in, err := a.openText(ctx, path)
		if err == nil {
			text.in = in
			some, err = shard.Read(inputName(path), text)
			in.Close()
		}
		if _, short := errors.AsType[memory.Shortage](err); short {
			return nil, err
		}
		files, faults = append(files, some...), append(faults, err)
	}
	files, err := shard.Join(files)
	return files, errors.Join(append(faults, err)...)
}

// shardText reads one input after another, and fails once they hold more than the budget
// can keep. Each byte is kept twice: as text, and as the numbers that it spells.
type shardText struct {
	in     *stream.Input
	budget memory.Budget
	total  int64
}

func (s *shardText) Read(buffer []byte) (int, error) {
	n, err := s.in.Fill(buffer)
	s.total += int64(n)
	switch {
	case err != nil:
		return 0, err
	case 2*float64(s.total) > s.budget.Bytes():
		return 0, memory.Shortage(fmt.Sprintf("the shards need over %s of memory, which is all there is: merge them on a larger machine", memory.Size(s.budget.Bytes())))
	case n == 0 && len(buffer) > 0:
		return 0, io.EOF
	}
	return n, nil
}
