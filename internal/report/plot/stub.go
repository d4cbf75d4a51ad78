package plot

import (
	"errors"
	"io"
)

// Write implements Figure.
func (Coefficients) Write(io.Writer, Format) error { return errors.ErrUnsupported }

// Write implements Figure.
func (Path) Write(io.Writer, Format) error { return errors.ErrUnsupported }

// Write implements Figure.
func (CV) Write(io.Writer, Format) error { return errors.ErrUnsupported }
