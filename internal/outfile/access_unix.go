//go:build unix

package outfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// IsClosedPipe reports whether a write failed because its reader has gone.
func IsClosedPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }

// ownerOf returns the user and the group that own a file, from what os.Stat says of it.
func ownerOf(info fs.FileInfo) (user, group int) {
	stat := info.Sys().(*syscall.Stat_t)
	return int(stat.Uid), int(stat.Gid)
}

// inheritAccess gives a new file the owner, group and permissions of the old one at
// path, as far as the system allows. Only root may give a file away, other users may
// choose only among their own groups, and some file systems have no owners at all.
func inheritAccess(file *os.File, path string, old fs.FileInfo) {
	user, group := ownerOf(old)
	_ = file.Chown(-1, group)
	mode, groupKept := old.Mode().Perm(), false
	if info, err := file.Stat(); err == nil {
		_, got := ownerOf(info)
		groupKept = got == group
	}
	if groupKept {
		inheritACL(file, path)
	} else {
		// The rights of the old group must not pass to another, which gets those of everyone else.
		mode = mode&^0o070 | mode&0o007<<3
	}
	_ = file.Chmod(mode)
	_ = file.Chown(user, -1)
}

// checkReplaceable refuses another user's file in a sticky directory, such as /tmp. It
// may be writable, and yet the rename at the end of the work would fail.
func checkReplaceable(path string) error {
	file, fileErr := os.Stat(path)
	folder, folderErr := os.Stat(filepath.Dir(path))
	if fileErr == nil && folderErr == nil && folder.Mode()&fs.ModeSticky != 0 {
		fileOwner, _ := ownerOf(file)
		folderOwner, _ := ownerOf(folder)
		if me := os.Geteuid(); me != 0 && me != fileOwner && me != folderOwner {
			return errors.New("it belongs to another user, and its directory lets only the owner replace it; choose another name")
		}
	}
	return nil
}
