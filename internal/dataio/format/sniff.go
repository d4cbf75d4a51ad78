package format

import (
	"bytes"
	"cmp"
	"errors"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/format/parquetfile"
	"owlreg/internal/dataset"
)

const rData = "an R data file; load it in R and use write.csv(data, \"data.csv\", row.names = FALSE)"

// foreign lists the formats that are recognised only to say how to convert them.
var foreign = []struct{ magic, advice string }{
	{"ARROW1\x00", "an Arrow or Feather file; convert it with pandas.read_feather(...).to_csv(..., index=False)"},
	{"\xd0\xcf\x11\xe0", "an old Excel workbook (.xls) or one with a password; save it as .xlsx or CSV, without a password"},
	{"RDX2\n", rData}, {"RDX3\n", rData}, {"RDA2\n", rData}, {"RDA3\n", rData}, {"X\n\x00\x00\x00", rData},
	{"\x89HDF", "an HDF5 file; write the matrix with numpy.save, or as CSV"},
	{"MATLAB 5.0", "a MATLAB file; write the data with writematrix or writetable"},
	{"MATLAB 7.3", "a MATLAB file; write the data with writematrix or writetable"},
	{"SQLite format 3", "an SQLite database; export a table with sqlite3 -header -csv"},
	{"<stata_dta>", "a Stata file; write it with export delimited"},
	{"$FL2@", "an SPSS file; save it as CSV"},
	{"\x80\x04\x95", "a Python pickle; load it in Python and write CSV or .npy"},
	{"\x80\x05\x95", "a Python pickle; load it in Python and write CSV or .npy"},
	{"BCF\x02", "a BCF file; convert it with plink2 --bcf FILE --make-bed, and name the .bed file"},
	{"%PDF-", "a PDF document; copy its table into a spreadsheet and save that"},
	{"\x04\x22\x4d\x18", "an LZ4 file; pipe it in with lz4 -dc"},
	{"\x5d\x00\x00", "an old LZMA file (.lzma); pipe it in with xz -dc"},
	{"LZIP\x01", "an lzip file; pipe it in with lzip -dc"},
	{"\x1f\x9d", "a file from Unix compress (.Z); pipe it in with gzip -dc"},
	{"7z\xbc\xaf", "a 7-Zip archive; unpack it first"},
	{"version https://git-lfs", "a Git LFS pointer, not the data; fetch the data with git lfs pull"},
}

// identify finds the file's format. If that is text, it also starts to decode it, and
// passes the lines that --skip names.
func (f *File) identify() (*syntax, error) {
	head, err := f.in.Peek(512)
	if err != nil {
		return nil, err
	}
	if len(head) == 0 {
		return nil, f.in.Errorf(0, "the file is empty")
	}
	found := syntaxOf(f.opts.Format)
	if found == nil {
		if found, err = sniffBinary(head); err != nil {
			return nil, f.in.Errorf(0, "%w", err)
		}
	}
	if found != nil && found.binary {
		return found, nil
	}
	if err := f.in.DecodeText(f.opts.Encoding); err != nil {
		return nil, err
	}
	if err := f.in.SkipLines(f.opts.Skip); err != nil || found != nil {
		return found, err
	}
	sample, _, err := f.in.Sample()
	if err != nil {
		return nil, err
	}
	if found, err = f.sniffText(sample); err != nil {
		return nil, f.in.Errorf(0, "%w", err)
	}
	return found, nil
}

// sniffBinary recognises a format by its first bytes. It returns nil for text.
func sniffBinary(head []byte) (*syntax, error) {
	matches := func(s *syntax) bool {
		if s.name == Parquet { // Its magic is letters, with which a column's name may start too.
			return parquetfile.Recognize(head)
		}
		return s.binary && bytes.HasPrefix(head, []byte(s.magic))
	}
	if found := findSyntax(matches); found != nil {
		return found, nil
	}
	if len(head) > 263 && string(head[257:262]) == "ustar" && head[256] == 0 {
		return nil, errors.New("this is a tar archive; unpack it, or pipe one file from it with tar -xO")
	}
	if len(head) >= 20 && string(head[16:20]) == "bgen" && head[7] == 0 {
		return nil, errors.New("this is a BGEN file; convert it with plink2 --bgen FILE ref-first --sample FILE.sample --make-bed, and name the .bed file")
	}
	for _, known := range foreign {
		if bytes.HasPrefix(head, []byte(known.magic)) {
			return nil, errors.New("this is " + known.advice)
		}
	}
	return nil, nil //nolint:nilnil // Text is recognised later.
}

// sniffText recognises a format by its first lines.
func (f *File) sniffText(sample []byte) (*syntax, error) {
	head := bytes.ToLower(cell.Trim(sample[:min(len(sample), 8<<10)]))
	starts := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) })
	}
	switch found := findSyntax(func(s *syntax) bool { return !s.binary && s.magic != "" && starts(s.magic) }); {
	case found != nil:
		return found, nil
	case isBinary(sample[:min(len(sample), 8<<10)]):
		return nil, errors.New("this is binary data of an unknown kind, or a damaged file; use CSV, Parquet, LIBSVM, .xlsx, .npy or Matrix Market, or name the text's --encoding, such as utf-16")
	case starts("##fileformat=vcf"):
		return nil, errors.New("this is a VCF file; convert it with plink2 --vcf FILE --make-bed, and name the .bed file")
	case f.opts.Model != nil && f.opts.Model.Layout == dataset.Indexed && f.opts.SheetOf == nil && isLabelsOnly(sample):
		return syntaxOf(LIBSVM), nil
	case starts("<!doctype", "<html", "<?xml", "<table"):
		return nil, errors.New("this is HTML or XML, perhaps the page of a failed download; save the data as CSV")
	case starts(`{"`, "{\n", `{ "`, "[{", "[\n", "[["):
		return nil, errors.New("this is JSON; if it is a model, it goes before the data; if it is data, convert it to CSV")
	}
	found := findSyntax(func(s *syntax) bool { return s.resembles != nil && s.resembles(sample) })
	return cmp.Or(found, syntaxes[0]), nil
}

// isBinary looks for control characters other than those that pad or colour text.
func isBinary(head []byte) bool {
	controls, zeros := 0, 0
	for _, c := range head {
		switch {
		case c == 0:
			zeros++
		case c < ' ' && c != '\t' && c != '\n' && c < 0x1a:
			controls++
		}
	}
	return controls > 2 && 30*controls > len(head) || zeros > 2 && 3*zeros > len(head)
}
