package outfile

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// aclAttribute is the extended attribute that holds a file's access control list.
const aclAttribute = "system.posix_acl_access"

// inheritACL gives a new file the access control list of the old one at path, in place
// of any that it took from its directory. Not every file system has such lists.
func inheritACL(file *os.File, path string) {
	list := make([]byte, 64<<10) // No attribute is larger.
	size, err := unix.Getxattr(path, aclAttribute, list)
	switch {
	case err == nil:
		_ = unix.Fsetxattr(int(file.Fd()), aclAttribute, list[:size], 0)
	case errors.Is(err, unix.ENODATA):
		_ = unix.Fremovexattr(int(file.Fd()), aclAttribute)
	}
}
