package hugepage

import (
	"bytes"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// onRequest says whether the kernel gives huge pages only to those who ask, as many distributions have it.
func onRequest() bool {
	setting, err := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	return err == nil && bytes.Contains(setting, []byte("[madvise]"))
}

// addressesAreFree says that mapping memory uses up no allowance. Go never unmaps its heap, so
// otherwise a reserve would take for good what threads and later jobs need.
func addressesAreFree() bool {
	const neverOvercommit = "2"
	if mode, _ := os.ReadFile("/proc/sys/vm/overcommit_memory"); bytes.HasPrefix(mode, []byte(neverOvercommit)) {
		return false
	}
	for _, resource := range []int{unix.RLIMIT_AS, unix.RLIMIT_DATA} {
		var limit unix.Rlimit
		if err := unix.Getrlimit(resource, &limit); err != nil || limit.Cur != unix.RLIM_INFINITY {
			return false
		}
	}
	return true
}

// canMap tries the kind of mapping that Go makes for its heap.
func canMap(size int64) bool {
	region, err := unix.Mmap(-1, 0, int(size), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	return err == nil && unix.Munmap(region) == nil
}

// advise covers whole huge pages, which lie inside Go's heap as that is mapped in multiples of them.
func advise(start unsafe.Pointer, size uintptr) {
	const hugePage = 2 << 20
	lo, hi := uintptr(start)&^(hugePage-1), (uintptr(start)+size+hugePage-1)&^(hugePage-1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, lo, hi-lo, unix.MADV_HUGEPAGE) // It is only advice.
}
