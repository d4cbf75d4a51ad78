package format

import (
	"cmp"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/format/parquetfile"
	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// openParquet reads the footer of a Parquet file, which describes its columns.
func openParquet(f *File) error {
	source, err := f.in.RandomAccess()
	if err != nil {
		return err
	}
	file, err := parquetfile.Open(source, f.in.Budget())
	if err != nil {
		return f.in.Errorf(0, "%w", err)
	}
	// --decimal describes strings. Stored numbers that are handed over as text have a point.
	typed := cell.Style{Point: cmp.Or(f.opts.Decimal, '.'), Certain: f.opts.Decimal != 0}
	f.setStyle(typed)
	f.source.Style.Stored, f.source.Unit, f.table.Rows = true, "row", file.Rows
	if err := f.describeParquet(file.Columns); err != nil {
		return err
	}
	f.reader.head = file.Head
	f.reader.scan = func(req table.Request, emit func(*table.Batch, []int) error) error {
		var refusal error
		err := file.Scan(f.ctx, parquetfile.Request{Request: req, Style: typed, NA: f.source.NA, Threads: f.opts.Threads}, func(b *table.Batch) error {
			refusal = emit(b, nil)
			return refusal
		})
		if err == nil || refusal != nil || f.ctx.Err() != nil { // Only the reader's own errors lack the file's name.
			return err
		}
		return f.in.Errorf(0, "%w", err)
	}
	return nil
}

// describeParquet records what the file declares of each column.
func (f *File) describeParquet(declared []parquetfile.Column) error {
	header := make([][]byte, len(declared))
	for j := range declared {
		header[j] = []byte(declared[j].Name)
	}
	if err := f.setHeader(header, 0); err != nil {
		return err
	}
	for j := range declared {
		d, c := &declared[j], &f.reader.columns[j]
		if c.Unit = d.Unit; d.IsCategorical {
			c.Kind = table.Category
		}
		if d.IsIndex {
			c.Labels = table.ByFile
		}
		if d.Obstacle != "" {
			c.Unreadable = f.in.Errorf(0, "column %d (%s) %s", j+1, wording.Quote(c.Name), d.Obstacle)
		}
	}
	return nil
}
