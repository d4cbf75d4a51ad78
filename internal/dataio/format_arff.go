package dataio

import (
	"bytes"
	"context"
)

func resemblesARFF(sample []byte, _ expectation) bool {
	head := bytes.ToLower(bytes.TrimSpace(sample))
	return bytes.HasPrefix(head, []byte("@relation")) || bytes.HasPrefix(head, []byte("%")) && bytes.Contains(head, []byte("\n@relation"))
}

func openARFF(_ context.Context, f *file, _ Options, _ expectation) (scanner, error) {
	return nil, f.in.Errorf(0, "this is an ARFF file; save it as CSV from Weka, or pass the lines down to @data with --skip")
}
