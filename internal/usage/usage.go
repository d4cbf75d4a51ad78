// Package usage marks the errors whose remedy is to change the command line.
package usage

import (
	"fmt"
	"strings"
)

// Error reports flags or arguments that are wrong in themselves, or that do not
// fit the data. The program ends with exit status 2.
type Error struct{ Err error }

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// Errorf formats a usage error as fmt.Errorf does.
func Errorf(format string, args ...any) error {
	return &Error{Err: fmt.Errorf(format, args...)}
}

// Or lists the choices of a flag as "a, b or c".
func Or[T ~string](choices []T) string {
	var out strings.Builder
	for i, choice := range choices {
		if i > 0 && i == len(choices)-1 {
			out.WriteString(" or ")
		} else if i > 0 {
			out.WriteString(", ")
		}
		out.WriteString(string(choice))
	}
	return out.String()
}
