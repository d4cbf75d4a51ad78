package penalty

import "strings"

// Mode says how a penalty enters the problem.
type Mode string

// These are the modes.
const (
	Tikhonov Mode = "tikhonov" // added to the loss, times α
	Ivanov   Mode = "ivanov"   // held within a radius
	Morozov  Mode = "morozov"  // minimised, with the error held to a target
)

// Modes lists all the modes.
var Modes = []Mode{Tikhonov, Ivanov, Morozov}

// Strength is the name of the flag of the mode's parameter.
func (m Mode) Strength() string {
	switch m {
	case Ivanov:
		return "radius"
	case Morozov:
		return "max-rmse"
	default:
		return "alpha"
	}
}

// Column is the name of the mode's parameter in CSV and JSON.
func (m Mode) Column() string { return strings.ReplaceAll(m.Strength(), "-", "_") }

// Stronger reports whether strength a regularises more than b.
func (m Mode) Stronger(a, b float64) bool {
	if m == Ivanov {
		return a < b
	}
	return a > b
}
