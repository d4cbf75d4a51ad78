package main

import (
	"context"
	"slices"

	"owlreg/internal/dataio/stream"
	"owlreg/internal/usage"
)

// maxText is above the size of a vector of ten million entries.
const maxText = 1 << 28

// openText opens a file, or standard input, that is not the data. The caller must close it.
func (a *app) openText(ctx context.Context, path string) (*stream.Input, error) {
	if err := a.claimStdin(path); err != nil {
		return nil, err
	}
	a.filesRead = append(a.filesRead, path)
	in, err := stream.Open(ctx, path, a.stdin, 0, nil)
	if err != nil {
		return nil, err
	}
	if err := in.DecodeText(""); err != nil {
		in.Close()
		return nil, err
	}
	return in, nil
}

// readText reads all of such a file.
func (a *app) readText(ctx context.Context, path string) (string, error) {
	in, err := a.openText(ctx, path)
	if err != nil {
		return "", err
	}
	defer in.Close()
	for size := 1 << 16; size <= maxText && in.Size < maxText; size *= 4 {
		if text, err := in.Peek(size); err != nil || len(text) < size {
			return string(text), err
		}
	}
	return "", in.Errorf(0, "this is over the limit of %d MB", maxText>>20)
}

// inputName returns what messages call an input.
func inputName(path string) string {
	if path == "-" {
		return "stdin"
	}
	return path
}

// claimStdin refuses paths that would read standard input after a flag has.
func (a *app) claimStdin(paths ...string) error {
	if slices.Contains(paths, "-") && slices.Contains(a.filesRead, "-") {
		return usage.Errorf("two inputs cannot both come from standard input")
	}
	return nil
}
