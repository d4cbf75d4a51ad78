package parquetfile

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/parquet-go/parquet-go"

	"owlreg/internal/memory"
	"owlreg/internal/wording"
)

var (
	errNotParquet = errors.New("this is not a Parquet file, since it does not start with PAR1; leave out --input-format")
	errEncrypted  = errors.New("the Parquet file is encrypted; read it with its keys, and save it without encryption")
	errExternal   = errors.New("this Parquet file only describes others, which hold the rows; name one of those")
)

// damage is an error that says how a file breaks the rules of the format.
type damage string

const (
	errMiscounted      = damage("its pages hold more or fewer values than it declares")
	errMalformedFooter = damage("its footer is malformed")
	errMalformedPage   = damage("a page is malformed")
)

func (d damage) Error() string {
	return "the Parquet file is cut short or damaged (" + string(d) + "); copy or download it again"
}

func damaged(format string, args ...any) error {
	return damage(wording.Printable(fmt.Sprintf(format, args...)))
}

// refusal is an error for a file that may be sound, but is too large.
type refusal string

func (r refusal) Error() string { return string(r) }

// asDamage takes an error of the library for damage.
func asDamage(err error) error {
	_, isDamage := errors.AsType[damage](err)
	_, isRefusal := errors.AsType[refusal](err)
	if _, isUnreadable := errors.AsType[*fs.PathError](err); isDamage || isRefusal || isUnreadable {
		return err
	} else if errors.Is(err, parquet.ErrCorrupted) {
		return damage("a page fails its checksum")
	}
	return damaged("%v", err)
}

// checkSize refuses a part of the file that must be in memory all at once, if it would take
// over a quarter of the budget. The remedy says how to make that part smaller.
func checkSize(budget memory.Budget, size int64, part, remedy string) error {
	if float64(size) <= max(budget.Bytes()/4, memory.Program) {
		return nil
	}
	return refusal(fmt.Sprintf("%s of the Parquet file needs %s, over a quarter of the %s of memory; save the file with %s, or use %s",
		part, memory.Size(float64(size)), memory.Size(budget.Bytes()), remedy, budget.Remedy()))
}

// These limits on expansion are those of a compressed file: beyond freeExpansion, the
// result may be at most maxRatio times as large as its source.
const (
	freeExpansion = 128 << 20
	maxRatio      = 1000
)
