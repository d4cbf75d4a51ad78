package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

func installed() uint64 {
	query := windows.NewLazySystemDLL("kernel32.dll").NewProc("GetPhysicallyInstalledSystemMemory")
	if query.Find() != nil {
		return 0
	}
	var kilobytes uint64
	if ok, _, _ := query.Call(uintptr(unsafe.Pointer(&kilobytes))); ok == 0 {
		return 0
	}
	return kilobytes << 10
}
