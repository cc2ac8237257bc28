// Package limits finds the cores and memory that this process may use, and keeps Go's heap within them.
package limits

import (
	"io/fs"
	"math"
	"os"
	"runtime"
	"strconv"
	"strings"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// Memory returns the least of the machine's memory, the container's limit and what a limit on addresses
// leaves, in bytes, or 0 if none is known.
func Memory() int64 { return Least(addressLimit(), hostMemory()) }

// hostMemory is the limit that processes on one machine, or in one container, have in common.
func hostMemory() (least int64) {
	for _, provider := range []memlimit.Provider{memlimit.FromCgroup, memlimit.FromSystem} {
		if limit, err := provider(); err == nil && limit <= math.MaxInt64 {
			least = Least(least, int64(limit))
		}
	}
	return least
}

// Least returns the tighter of two limits, where 0 means none.
func Least(a, b int64) int64 {
	if a == 0 || b == 0 {
		return max(a, b)
	}
	return min(a, b)
}

// Cores returns how many threads can run at once.
func Cores() int {
	// The runtime follows the container's CPU limit, except that it never goes below 2.
	if os.Getenv("GOMAXPROCS") == "" && hasOneCoreAtMost(os.DirFS("/sys/fs/cgroup")) {
		return 1
	}
	return runtime.GOMAXPROCS(0)
}

// hasOneCoreAtMost reads the CPU quota of cgroup v2 or v1, as a container sees its own.
func hasOneCoreAtMost(cgroup fs.FS) bool {
	read := func(name string) []string {
		data, _ := fs.ReadFile(cgroup, name)
		return strings.Fields(string(data))
	}
	fields := read("cpu.max")
	if len(fields) == 0 {
		fields = append(read("cpu/cpu.cfs_quota_us"), read("cpu/cpu.cfs_period_us")...)
	}
	if len(fields) != 2 {
		return false
	}
	quota, _ := strconv.Atoi(fields[0])
	period, _ := strconv.Atoi(fields[1])
	return quota > 0 && quota <= period
}
