package plot

import (
	"fmt"
	"path/filepath"
	"strings"
)

// Format is a kind of image file.
type Format string

// The formats, each named by its extension.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

// FormatOf returns the format that the extension of path names, in any case.
func FormatOf(path string) (Format, error) {
	switch format := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))); format {
	case SVG, PNG, PDF:
		return format, nil
	default:
		return "", fmt.Errorf("cannot tell the format of the plot %q: its name must end in .svg, .png or .pdf", path)
	}
}
