package limits

import (
	"testing"

	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/testing/rankstest"
)

func TestRanksOnOneHostShareIt(t *testing.T) {
	on := func(host, cpus byte) room {
		return room{Host: [32]byte{host}, CPUs: [32]byte{cpus}, Cores: 8, Memory: 600}
	}
	for name, test := range map[string]struct {
		rooms  []room
		cores  int
		memory int64
	}{
		"a host each":          {[]room{on(1, 0), on(2, 0)}, 8, 600},
		"one host":             {[]room{on(1, 0), on(1, 0), on(1, 0)}, 2, 200},
		"the fullest host":     {[]room{on(1, 0), on(2, 0), on(2, 0)}, 4, 300},
		"bound to other cores": {[]room{on(1, 1), on(1, 2)}, 8, 300},
		"more than its cores":  {[]room{{Cores: 1}, {Cores: 1}}, 1, 0},
		"limits of a process":  {[]room{{Cores: 3, CoresAreOwn: true, Memory: 600, OwnMemory: 250}, {Cores: 8, Memory: 600}}, 3, 250},
	} {
		rankstest.Run(t, len(test.rooms), func(g *ranks.Group) {
			if cores, memory := share(g, test.rooms[g.Rank()]); cores != test.cores || memory != test.memory {
				t.Errorf("%s: rank %d gets %d cores and %d bytes", name, g.Rank(), cores, memory)
			}
		})
	}
}
