//go:build mpi

package mpi

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sys/unix"

	"github.com/batchlp/batchlp/internal/fault"
)

// launcherSigns are the variables by which launchers show themselves, the innermost first, as mpiexec
// may run under srun. All but the last hold the number of processes.
var launcherSigns = []string{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS", "PMIX_NAMESPACE"}

// hydraSign is set by MPICH's own mpiexec.
const hydraSign = "MPI_LOCALNRANKS"

// crowdSign returns the variable which says that this process may be one of several, or "".
func crowdSign() string {
	k := slices.IndexFunc(launcherSigns, func(name string) bool { return os.Getenv(name) != "" })
	if k < 0 || os.Getenv(launcherSigns[k]) == "1" {
		return ""
	}
	return launcherSigns[k]
}

// Launched reports whether a launcher seems to have started this process as one of several.
func Launched() bool { return crowdSign() != "" }

// checkAlone is for a process that MPI finds alone. Under a launcher that it cannot talk to, MPICH tells each so.
func checkAlone() error {
	name := crowdSign()
	if name == "" {
		return nil
	}
	if os.Getenv(hydraSign) != "" && name == "PMI_SIZE" {
		return fault.Usage.Errorf("MPICH's mpiexec started %s ranks, but its library tells each that it is alone, so each would run the whole job. "+
			"Ubuntu 24.04's mpich 4.2.0-5build3 does this, as it is built for PMIx; install another build, such as Debian's or conda-forge's, "+
			"and use its mpiexec and its library (%s)", os.Getenv(name), libraryVariable)
	}
	return fault.Usage.Errorf("this launcher (%s=%s) is not MPICH's, so each process would run the whole job alone; %s and use mpiexec.mpich",
		name, os.Getenv(name), installAdvice)
}

// launcherSocket is this rank's line to the launcher, or −1.
func launcherSocket() int {
	socket, err := strconv.Atoi(os.Getenv("PMI_FD"))
	if err != nil {
		return -1
	}
	return socket
}

// launcherGone reports whether the launcher has hung up.
func launcherGone() bool {
	sockets := []unix.PollFd{{Fd: int32(launcherSocket())}}
	_, err := unix.Poll(sockets, 0)
	return err == nil && sockets[0].Revents&unix.POLLHUP != 0
}

// underHydra reports whether the launcher is MPICH's own mpiexec.
func underHydra() bool { return os.Getenv(hydraSign) != "" && launcherSocket() >= 0 }

// endHydra has it kill the ranks and exit with a code. It sends the line that MPI_Abort would, which sends
// none for a single rank, or before MPI has started, or once it has begun to end.
func endHydra(code int) {
	if !underHydra() {
		return
	}
	awaitOutput()
	if _, err := unix.Write(launcherSocket(), fmt.Appendf(nil, "cmd=abort exitcode=%d\n", code)); err == nil {
		time.Sleep(endTime)
	}
}

// awaitOutput gives the launcher time to read what this process has printed, which an abort would drop.
func awaitOutput() {
	deadline := time.Now().Add(endTime)
	for _, pipe := range []int{unix.Stdout, unix.Stderr} {
		for time.Now().Before(deadline) {
			if unread, err := unix.IoctlGetUint32(pipe, unix.TIOCINQ); err != nil || unread == 0 {
				break
			}
			time.Sleep(time.Millisecond)
		}
	}
}
