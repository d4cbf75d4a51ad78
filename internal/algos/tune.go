package algos

import (
	"os"
	"strconv"
)

func env(name string, def float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return v
	}
	return def
}

var (
	TuneShrink   = env("SHRINK", 0.97)
	TuneWayTol   = env("WAYTOL", 1e-3)
	TuneWayRatio = env("WAYRATIO", 0.7)
	TuneReach    = env("REACH", 1)
	TuneMargin   = env("MARGIN", 0.02)
	TuneIdle     = int8(env("IDLE", 3))
	TuneFista    = int(env("FISTA", 5))
	TuneSigma    = env("SIGMA", 100)
	TuneGrow     = env("GROW", 5)
	TuneMaxSigma = env("MAXSIGMA", 1e6)
	TuneDelta    = env("DELTA", 0.5)
	TuneSlope    = env("SLOPE", 0.2)
	TuneSlope2   = env("SLOPE2", 0.4)
	TuneCG       = env("CG", 0)
	TuneCGTol    = env("CGTOL", 0.03)
	TuneA        = env("A", 2)
	TuneB        = env("B", 10)
	TuneC        = env("C", 2.5)
	env2         = env("ETA", 2)
	TuneEnter    = env("ENTER", 0)
	Debug        = false
	Stats        struct{ Rounds, Size, Exact, Applies, Fista, Newton, Outer, Prox, Groups int }
)
