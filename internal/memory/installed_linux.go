package memory

import (
	"fmt"
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

func installed() uint64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return 0
	}
	total := uint64(info.Totalram) * uint64(info.Unit) //nolint:unconvert // Totalram has 32 bits on some ports.
	cgroups, _ := os.ReadFile("/proc/self/cgroup")     // Without the file there is no limit to apply.
	return min(cgroupLimit("/sys/fs/cgroup", string(cgroups), total), addressSpace())
}

// addressSpace returns the memory that ulimit -v allows: half of the addresses that the program has not reserved yet,
// since those of freed memory stay reserved.
func addressSpace() uint64 {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &limit) != nil {
		return math.MaxUint64
	}
	var pages uint64
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(text), &pages) // Without the figure, all of the limit counts.
	}
	const heapStart = 200 << 20 // The heap reserves this much at once, and may not have done so yet.
	reserved := pages*uint64(os.Getpagesize()) + heapStart
	return max((max(limit.Cur, reserved)-reserved)/2, 2*Program)
}

// cgroupLimit lowers total to the limits of the process's control group and its
// ancestors, which is how containers and Slurm ration memory.
func cgroupLimit(root, cgroups string, total uint64) uint64 {
	for line := range strings.Lines(cgroups) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		file := "memory.max"
		if fields[1] == "memory" {
			file = "memory.limit_in_bytes"
		}
		for cgroup := path.Join("/", fields[2]); ; cgroup = path.Dir(cgroup) {
			text, _ := os.ReadFile(path.Join(root, fields[1], cgroup, file))
			if limit, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
				total = min(total, limit)
			}
			if cgroup == "/" {
				break
			}
		}
	}
	return total
}
