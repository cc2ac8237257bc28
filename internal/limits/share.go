package limits

import (
	"crypto/sha256"
	"os"
	"regexp"
	"slices"

	"github.com/batchlp/batchlp/internal/ranks"
)

// Share returns the Cores and Memory of one rank, where those on one host have them in equal parts.
// All ranks get the least share that any has, as their parts of a job are of one size. It is collective.
func Share(g *ranks.Group) (cores int, memory int64) {
	if g == nil {
		return Cores(), Memory()
	}
	// Pods on one node have names and limits of their own. Slurm's tasks on one share both.
	host, _ := os.Hostname()
	status, _ := os.ReadFile("/proc/self/status")
	return share(g, room{
		Host: sha256.Sum256([]byte(host)), CPUs: sha256.Sum256(allowedCPUs.Find(status)),
		Cores: Cores(), CoresAreOwn: os.Getenv("GOMAXPROCS") != "", Memory: hostMemory(), OwnMemory: addressLimit(),
	})
}

// allowedCPUs tells apart ranks that their launcher has bound to different cores.
var allowedCPUs = regexp.MustCompile(`Cpus_allowed:.*`)

// room is what one rank sees of its host.
type room struct {
	Host, CPUs        [sha256.Size]byte
	Cores             int
	CoresAreOwn       bool
	Memory, OwnMemory int64
}

func share(g *ranks.Group, own room) (cores int, memory int64) {
	rooms := ranks.Gather(g, own)
	var threads []int
	for _, r := range rooms {
		onHost, onCores := 0, 0
		for _, other := range rooms {
			if other.Host != r.Host {
				continue
			}
			if onHost++; other.CPUs == r.CPUs {
				onCores++
			}
		}
		if r.CoresAreOwn {
			onCores = 1
		}
		threads = append(threads, max(1, r.Cores/onCores))
		memory = Least(memory, Least(r.Memory/int64(onHost), r.OwnMemory))
	}
	return slices.Min(threads), memory
}
