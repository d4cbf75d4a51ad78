package memory

import (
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
	return cgroupLimit("/sys/fs/cgroup", string(cgroups), total)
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
