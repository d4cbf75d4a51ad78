package parquetfile

import (
	"errors"
	"fmt"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/memory"
)

var (
	errNotParquet = errors.New("this is not a Parquet file, since it does not start with PAR1; leave out --input-format")
	errEncrypted  = errors.New("the Parquet file is encrypted; read it with its keys, and save it without encryption")
	errExternal   = errors.New("this Parquet file only describes others, which hold the rows; name one of those")
)

// damage is an error that says how a file breaks the rules of the format.
type damage string

const errShortPage = damage("a page holds fewer values than it declares")

func (d damage) Error() string {
	return "the Parquet file is cut short or damaged (" + string(d) + "); copy or download it again"
}

func damaged(format string, args ...any) error {
	return damage(cell.Printable(fmt.Sprintf(format, args...)))
}

// unsupported is the error for a feature of the format that is not read.
func unsupported(format string, args ...any) error {
	return fmt.Errorf("the Parquet file uses %s, which is not read; save it again with the default settings of pandas or Arrow", fmt.Sprintf(format, args...))
}

// checkSize refuses a part of the file that must be in memory all at once, if it would take
// over a quarter of the budget. The remedy says how to make that part smaller.
func checkSize(budget memory.Budget, size int64, part, remedy string) error {
	if float64(size) <= max(budget.Bytes()/4, memory.Program) {
		return nil
	}
	return fmt.Errorf("%s of the Parquet file needs %s, over a quarter of the %s of memory; save the file with %s, or use %s",
		part, memory.Size(float64(size)), memory.Size(budget.Bytes()), remedy, budget.Remedy())
}

// These limits on expansion are those of a compressed file: beyond freeExpansion, the
// result may be at most maxRatio times as large as its source.
const (
	freeExpansion = 128 << 20
	maxRatio      = 1000
)

// checkPageSize refuses a page that would expand from stored bytes to too large a size.
func checkPageSize(budget memory.Budget, stored int, size int64) error {
	if size > max(freeExpansion, maxRatio*int64(stored)) {
		return fmt.Errorf("a page of the Parquet file expands past the limit of %d times its size; if the file is sound, save it with smaller pages", maxRatio)
	}
	return checkSize(budget, size, "a page", "smaller pages or row groups")
}
