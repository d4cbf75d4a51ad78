package outfile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/windows"
)

// IsClosedPipe reports whether a write failed because its reader has gone. Windows
// has a code for each stage of a pipe's closing.
func IsClosedPipe(err error) bool {
	return errors.Is(err, windows.ERROR_BROKEN_PIPE) || errors.Is(err, windows.ERROR_NO_DATA) ||
		errors.Is(err, windows.ERROR_PIPE_NOT_CONNECTED) || errors.Is(err, syscall.EPIPE)
}

// inheritAccess gives a new file the mode of the old one. Its access control list comes
// from the folder, as for any new file.
func inheritAccess(file *os.File, _ string, old fs.FileInfo) {
	_ = file.Chmod(old.Mode().Perm()) // Some file systems have no permissions.
}

// checkReplaceable has nothing to check, as Windows has no sticky directories.
func checkReplaceable(string) error { return nil }
