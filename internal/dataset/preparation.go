package dataset

// Transform is a function of a sample's counts. The zero Transform leaves them alone.
type Transform string

// The transforms, for a count x in a sample whose counts sum to N.
const (
	// Log1p is ln(1 + x).
	Log1p Transform = "log1p"
	// LogCPM is the log of counts per million, log₂((x + ½)/(N + 1)·10⁶).
	LogCPM Transform = "log-cpm"
	// CLR is the centred log ratio: ln(x + ½), less its mean over the sample's counts.
	CLR Transform = "clr"
)

// UsesWholeSample reports whether each value depends on all the counts of its sample.
func (t Transform) UsesWholeSample() bool { return t == LogCPM || t == CLR }

// MissingPolicy says what to do about a missing value of a numeric feature.
type MissingPolicy string

// The policies.
const (
	MissingError MissingPolicy = "error"
	MissingDrop  MissingPolicy = "drop"
	MissingMean  MissingPolicy = "mean"
)
