//go:build !race

package hugepage

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// mapping returns the kernel's description of the range of addresses that holds p.
func mapping(t *testing.T, p *byte) (residentKiB int, flags string) {
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Fatal(err)
	}
	inside := false
	for line := range strings.Lines(string(maps)) {
		var lo, hi uintptr
		if n, _ := fmt.Sscanf(line, "%x-%x", &lo, &hi); n == 2 {
			inside = lo <= uintptr(unsafe.Pointer(p)) && uintptr(unsafe.Pointer(p)) < hi
		} else if inside && strings.HasPrefix(line, "VmFlags:") {
			return residentKiB, line
		} else if inside {
			_, _ = fmt.Sscanf(line, "Rss: %d", &residentKiB)
		}
	}
	t.Fatal("the address is in no mapping")
	return 0, ""
}

var block []byte

func TestLaterBlocksAreAdvisedAndTheRestIsNotResident(t *testing.T) {
	if !onRequest() || !addressesAreFree() {
		t.Skip("this kernel does not give huge pages on request")
	}
	Reserve(512 << 20)
	block = make([]byte, 32<<20)
	if resident, flags := mapping(t, &block[len(block)-1]); !strings.Contains(flags, " hg") || resident > 64<<10 {
		t.Errorf("%d KiB are resident, with %s", resident, flags)
	}
}

// The kernel refuses one mapping of more than the machine has, and Go then ends the process.
func TestAReserveOfAllTheMachineIsSurvived(t *testing.T) {
	var machine unix.Sysinfo_t
	if err := unix.Sysinfo(&machine); err != nil || !onRequest() || !addressesAreFree() {
		t.Skip("no large reserve can be made here")
	}
	Reserve(int64(machine.Totalram+machine.Totalswap) * int64(machine.Unit))
	block = make([]byte, 1<<30)
	if _, flags := mapping(t, &block[len(block)-1]); !strings.Contains(flags, " hg") {
		t.Errorf("what the kernel allows was not reserved: %s", flags)
	}
}
