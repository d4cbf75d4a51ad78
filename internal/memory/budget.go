package memory

import (
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Budget is a number of bytes. The zero Budget is the machine's memory, or its
// container's.
type Budget int64

// Program is about the memory that the program itself takes. A reader may use as much
// whatever the budget.
const Program = 32e6

var machine = sync.OnceValue(func() int64 {
	if total := installed(); total > 0 {
		return int64(min(total, math.MaxInt))
	}
	return math.MaxInt
})

// Bytes is the size of the budget.
func (b Budget) Bytes() float64 {
	if b > 0 {
		return float64(b)
	}
	return float64(machine())
}

// Check returns an error if need bytes exceed the budget. The need is a float64
// because it is a product of sizes that a file declares, and may be anything.
func (b Budget) Check(need float64) error {
	if need <= b.Bytes() {
		return nil
	}
	amount := "about " + Size(need)
	if need < 1.1*b.Bytes() { // as when a pipe is stopped, with more to come
		amount += " or more"
	}
	return Shortage(fmt.Sprintf("the data needs %s of memory and there is %s; use fewer rows or columns, or %s", amount, Size(b.Bytes()), b.Remedy()))
}

// Remedy names what would give more memory, to follow the word "use".
func (b Budget) Remedy() string {
	if b > 0 {
		return "a larger --memory"
	}
	return "a larger machine"
}

// Shortage is the error of Check.
type Shortage string

func (s Shortage) Error() string { return string(s) }

// Size writes a number of bytes.
func Size(bytes float64) string {
	switch {
	case bytes < 999.5e3:
		return fmt.Sprintf("%.3g KB", bytes/1e3)
	case bytes < 999.5e6:
		return fmt.Sprintf("%.3g MB", bytes/1e6)
	}
	return fmt.Sprintf("%.1f GB", bytes/1e9)
}

// Parse reads a size in lower case, such as 300mb, 1.5g or 2gib.
func Parse(text string) (Budget, error) {
	number := strings.TrimRight(text, "kmgtib ")
	unit, base := strings.TrimSuffix(strings.TrimSpace(text[len(number):]), "b"), 1000.0
	if prefix, binary := strings.CutSuffix(unit, "i"); binary {
		unit, base = prefix, 1024
	}
	power := slices.Index([]string{"k", "m", "g", "t"}, unit) + 1
	value, err := strconv.ParseFloat(number, 64)
	value *= math.Pow(base, float64(power))
	if err != nil || power == 0 || !(value >= 1 && value <= 1e18) {
		return 0, errors.New("use a positive size with a unit, such as 300MB, 8GB or 512MiB")
	}
	return Budget(value), nil
}

// Recycler keeps the peak low while a large structure is copied piece by piece.
// Left alone, the collector would wait until the heap had doubled.
type Recycler struct {
	// Total is the size of the structure in bytes.
	Total    int
	released int
}

// Release records that a piece has become garbage, and now and then returns the
// garbage to the system.
func (r *Recycler) Release(bytes int) {
	r.released += bytes
	if r.released >= max(24<<20, r.Total/10) {
		r.released = 0
		debug.FreeOSMemory()
	}
}

// Unstreamable adds to a Shortage why the rows are not streamed, if that is known. It returns any other error as it is.
func Unstreamable(err error, cause string) error {
	if _, short := errors.AsType[Shortage](err); !short || cause == "" {
		return err
	}
	return fmt.Errorf("%w. It cannot be streamed: %s", err, cause)
}
