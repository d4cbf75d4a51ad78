//go:build unix && !linux

package dataio

import "os"

// inheritACL does nothing, as only Linux offers access control lists without cgo.
func inheritACL(*os.File, string) {}
