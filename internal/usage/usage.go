// Package usage marks the errors whose remedy is to change the command line.
package usage

import "fmt"

// Error reports flags or arguments that are wrong in themselves, or that do not
// fit the data. The program ends with exit status 2.
type Error struct{ Err error }

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// Errorf formats a usage error as fmt.Errorf does.
func Errorf(format string, args ...any) error {
	return &Error{Err: fmt.Errorf(format, args...)}
}
