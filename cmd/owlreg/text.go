package main

import (
	"context"
	"slices"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/usage"
)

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
	if err := a.claimStdin(path); err != nil {
		return "", err
	}
	a.filesRead = append(a.filesRead, path)
	return dataio.ReadText(ctx, a.source(path))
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
