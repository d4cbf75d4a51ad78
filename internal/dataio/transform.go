package dataio

// Transform is a function of a sample's counts. The zero Transform leaves them alone.
type Transform string

// The transforms.
const (
	Log1p  Transform = "log1p"
	LogCPM Transform = "log-cpm"
	CLR    Transform = "clr"
)
