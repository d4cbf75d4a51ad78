//go:build unix && !linux

package outfile

import "os"

// inheritACL does nothing, as only Linux offers access control lists without cgo.
func inheritACL(*os.File, string) {}
