package dataio

import "context"

func openParquet(_ context.Context, f *file, _ Options, _ expectation) (scanner, error) {
	return nil, f.in.Errorf(0, "this is a Parquet file; convert it with pandas' to_csv")
}
