package limits

import (
	"fmt"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

const (
	// smallestJob is allowed under any limit. Most of its estimate is the program and buffers that it never fills.
	smallestJob = 72 << 20
	// arena is the step by which Go's heap grows.
	arena = 64 << 20
	// addressesPerByte is how far a job may range over addresses for each byte that it holds at once.
	// Go never unmaps its heap, and an array that fits in no hole takes a new range.
	addressesPerByte = 2.5
)

// addressLimit returns the memory that `ulimit -v` and `ulimit -d` leave for jobs, or 0 if neither is set.
// Go's runtime takes over a gibibyte of addresses for itself, so that is far less than their figure.
func addressLimit() int64 {
	var mapped, data, unused int64
	if statm, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(statm), &mapped, &unused, &unused, &unused, &unused, &data)
	}
	return Least(leftUnder(unix.RLIMIT_AS, mapped), leftUnder(unix.RLIMIT_DATA, data))
}

func leftUnder(resource int, pagesTaken int64) int64 {
	var limit unix.Rlimit
	if err := unix.Getrlimit(resource, &limit); err != nil || limit.Cur >= 1<<62 {
		return 0
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	room := int64(limit.Cur) - pagesTaken*int64(os.Getpagesize()) + int64(stats.HeapIdle)
	return max(smallestJob, int64(float64(room-arena)/addressesPerByte))
}
