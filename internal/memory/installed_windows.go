package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// memoryStatus is the MEMORYSTATUSEX structure of Windows.
type memoryStatus struct {
	length        uint32
	_             uint32 // This is the percentage of the memory that is in use.
	totalPhysical uint64
	_             [6]uint64 // These count free memory, the page file and the address space.
}

// installed returns the memory that Windows can use, or 0 if that is unknown. The
// firmware's own count is not asked for, because many virtual machines have none.
func installed() uint64 {
	query := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")
	if query.Find() != nil {
		return 0
	}
	var status memoryStatus
	status.length = uint32(unsafe.Sizeof(status))
	if ok, _, _ := query.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return 0
	}
	return status.totalPhysical
}
