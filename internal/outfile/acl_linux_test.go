package outfile

import (
	"bytes"
	"encoding/binary"
	"testing"

	"golang.org/x/sys/unix"
)

func TestAReplacedFileKeepsItsACL(t *testing.T) {
	type entry struct {
		Tag, Rights uint16
		ID          uint32
	}
	const owner, user, group, mask, others, noID = 0x01, 0x02, 0x04, 0x10, 0x20, 1<<32 - 1
	// After the version come the entries. User 1234 may read, and the file's group may not.
	list, err := binary.Append([]byte{2, 0, 0, 0}, binary.LittleEndian,
		[]entry{{owner, 6, noID}, {user, 4, 1234}, {group, 0, noID}, {mask, 4, noID}, {others, 0, noID}})
	must(t, err)
	path := writeFile(t, "model.json", "old")
	if err := unix.Setxattr(path, aclAttribute, list, 0); err != nil {
		t.Skip("this file system takes no access control list:", err)
	}
	must(t, Commit(startOutput(t, path, "new")))
	got := make([]byte, len(list))
	if _, err := unix.Getxattr(path, aclAttribute, got); err != nil || !bytes.Equal(got, list) {
		t.Errorf("the list is %v, want %v: %v", got, list, err)
	}
}
