// Package hugepage asks Linux to back the Go heap with transparent huge pages. A job fills large
// arrays once and reads them at random, so with small pages much of its time goes on page faults.
package hugepage

import (
	"runtime/debug"
	"strings"
	"sync"
	"unsafe"
)

const (
	// leastAdvised is the smallest array that is worth a system call.
	leastAdvised = 128 << 10
	// Below leastReserved, the collection that Reserve needs costs more than the faults that it saves.
	leastReserved = 8 << 20
	// mostReserved bounds the runtime's records of the range, which are resident, at about 64 MiB.
	mostReserved = 64 << 30
	// headroom covers Go's rounding of a request to whole arenas, and those records.
	headroom = 256 << 20
)

// Advise asks for huge pages behind an array on the Go heap.
func Advise[T any](s []T) {
	var element T
	if size := uintptr(len(s)) * unsafe.Sizeof(element); size >= leastAdvised {
		advise(unsafe.Pointer(unsafe.SliceData(s)), size)
	}
}

var reserved struct {
	sync.Mutex
	asked int64
}

// Reserve asks for huge pages on up to the next size bytes of heap, without making them resident.
//
// Go has no setting for this. But advice stays with a range of addresses, and Go reuses the
// range of a large block that has been freed before it maps another. Go also ends the process if the
// kernel refuses that block, so the kernel is asked first.
func Reserve(size int64) {
	reserved.Lock()
	defer reserved.Unlock()
	size = min(size, mostReserved)
	if size < leastReserved || size <= reserved.asked || !onRequest() || !addressesAreFree() {
		return
	}
	reserved.asked = size
	for !canMap(size + headroom) {
		if size -= size / 4; size < leastReserved {
			return
		}
	}
	// Unlike make, a Builder does not clear its block, which would touch every page.
	var block strings.Builder
	block.Grow(int(size))
	block.WriteByte(0)
	advise(unsafe.Pointer(unsafe.StringData(block.String())), uintptr(size))
	debug.FreeOSMemory()
}
