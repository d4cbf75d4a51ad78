package wording

import "fmt"

// Logger is told what was assumed or left out. Messages are printable, and come from the goroutine of the caller.
type Logger interface {
	Note(message string)
	Warn(message string)
}

// Silent is a Logger that drops every message.
type Silent struct{}

// Note does nothing.
func (Silent) Note(string) {}

// Warn does nothing.
func (Silent) Warn(string) {}

// Reporter writes messages about one file.
type Reporter struct {
	// Name is the file's name in messages. It is printable.
	Name string
	// Unit is what messages count in place of lines, such as "row". It is empty for text.
	Unit string
	// Log receives the messages of Notef and Warnf. If it is nil, they are dropped.
	Log Logger
}

// At names a line of the file, or the file alone if line is 0.
func (r *Reporter) At(line int) string {
	switch {
	case line == 0:
		return r.Name
	case r.Unit != "":
		return fmt.Sprintf("%s: %s %d", r.Name, r.Unit, line)
	}
	return fmt.Sprintf("%s:%d", r.Name, line)
}

// Errorf formats an error at a line, or about the whole file if line is 0.
func (r *Reporter) Errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s: %w", r.At(line), fmt.Errorf(format, args...))
}

// Notef logs a note about a line, or about the whole file if line is 0.
func (r *Reporter) Notef(line int, format string, args ...any) {
	if r.Log != nil {
		r.Log.Note(r.Errorf(line, format, args...).Error())
	}
}

// Warnf is Notef for a warning.
func (r *Reporter) Warnf(line int, format string, args ...any) {
	if r.Log != nil {
		r.Log.Warn(r.Errorf(line, format, args...).Error())
	}
}
