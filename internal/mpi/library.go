//go:build mpi

package mpi

import (
	"bytes"
	"fmt"
	"os"
	"unsafe"

	"github.com/ebitengine/purego"
	"golang.org/x/sys/unix"

	"github.com/batchlp/batchlp/internal/fault"
)

// Handles and constants of the MPICH ABI, as in its mpi.h.
const (
	commWorld        = 0x44000000
	typeByte         = 0x4c00010d
	errorsReturn     = 0x54000001
	ignoreStatuses   = 1
	threadSerialized = 2
	longestError     = 512
)

const (
	libraryVariable = "BATCHLP_MPI_LIBRARY"
	installAdvice   = "install the package mpich (apt install mpich)"
)

// library holds the addresses of the functions in use.
type library struct {
	initThread, finalize, abort, exit uintptr
	commRank, commSize                uintptr
	setErrhandler, errorString        uintptr
	isend, irecv, iallgather, testall uintptr
}

// settings suit the layers under MPI to a Go program. The user's own values stand.
var settings = map[string]string{
	// UCX would give the thread a signal stack of its own.
	"UCX_HANDLE_ERRORS": "none",
	// Go returns memory to the kernel without the C library, so a cache of pages registered for RDMA would go stale.
	"UCX_MEM_EVENTS": "no", "UCX_RCACHE_ENABLE": "no", "FI_MR_CACHE_MAX_COUNT": "0",
	// Standard output is for results, and no one version knows all of these.
	"UCX_LOG_FILE": "stderr", "UCX_WARN_UNUSED_ENV_VARS": "no",
	// A rank that ends the job says why itself.
	"MPIR_CVAR_SUPPRESS_ABORT_MESSAGE": "1",
}

func load() (*library, error) {
	for name, value := range settings {
		if _, set := os.LookupEnv(name); !set {
			os.Setenv(name, value)
		}
	}
	names := []string{"libmpich.so.12", "libmpi.so.12"}
	if name := os.Getenv(libraryVariable); name != "" {
		names = []string{name}
	}
	var reasons []byte
	for _, name := range names {
		lib, err := open(name)
		if err == nil {
			return lib, nil
		}
		reasons = fmt.Appendf(reasons, "\n  %v", err)
	}
	return nil, fault.Usage.Errorf("MPICH's library cannot be loaded; %s, or give its path in %s:%s", installAdvice, libraryVariable, reasons)
}

func open(name string) (*library, error) {
	handle, err := purego.Dlopen(name, purego.RTLD_NOW|purego.RTLD_GLOBAL)
	if err != nil {
		return nil, err
	}
	if _, err := purego.Dlsym(handle, "ompi_mpi_comm_world"); err == nil {
		return nil, fmt.Errorf("%s is Open MPI's, which has another ABI", name)
	}
	lib := new(library)
	for symbol, address := range map[string]*uintptr{
		"MPI_Init_thread": &lib.initThread, "MPI_Finalize": &lib.finalize, "MPI_Abort": &lib.abort, "exit": &lib.exit,
		"MPI_Comm_rank": &lib.commRank, "MPI_Comm_size": &lib.commSize,
		"MPI_Comm_set_errhandler": &lib.setErrhandler, "MPI_Error_string": &lib.errorString,
		"MPI_Isend": &lib.isend, "MPI_Irecv": &lib.irecv, "MPI_Iallgather": &lib.iallgather, "MPI_Testall": &lib.testall,
	} {
		if *address, err = purego.Dlsym(handle, symbol); err != nil {
			return nil, fmt.Errorf("%s is no MPI library: %w", name, err)
		}
	}
	return lib, nil
}

// call runs a function of MPI. Pointers that are converted in its arguments hold until it returns.
//
//go:uintptrescapes
func (lib *library) call(function uintptr, args ...uintptr) error {
	code, _, _ := purego.SyscallN(function, args...)
	if int32(code) == 0 {
		return nil
	}
	text, length := new([longestError]byte), new(int32)
	purego.SyscallN(lib.errorString, code, uintptr(unsafe.Pointer(text)), uintptr(unsafe.Pointer(length)))
	return fmt.Errorf("MPI failed: %s", bytes.TrimSpace(text[:*length]))
}

// saveSignalHandlers returns a function that puts back those of now. The libraries install their own,
// and Go's runtime needs SIGSEGV and SIGURG, and cannot run a handler that stays on a goroutine's stack.
func saveSignalHandlers() (restore func()) {
	const maskBytes = 8
	type sigaction [4]uint64
	saved := new([32]sigaction)
	for signal := 1; signal < len(saved); signal++ {
		_, _, _ = unix.RawSyscall6(unix.SYS_RT_SIGACTION, uintptr(signal), 0, uintptr(unsafe.Pointer(&saved[signal])), maskBytes, 0, 0)
	}
	return func() {
		for signal := 1; signal < len(saved); signal++ {
			// This fails only for SIGKILL and SIGSTOP, which have no handlers.
			_, _, _ = unix.RawSyscall6(unix.SYS_RT_SIGACTION, uintptr(signal), uintptr(unsafe.Pointer(&saved[signal])), 0, maskBytes, 0, 0)
		}
	}
}
