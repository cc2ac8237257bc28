package repair

import (
	"math"
	"sync/atomic"

	"github.com/batchlp/batchlp/internal/ranks"
)

// greatest holds the largest of some non-negative numbers, in whatever order threads bring them.
// Such numbers order as their bits do.
type greatest struct{ bits uint64 }

func (g *greatest) value() float64 { return math.Float64frombits(atomic.LoadUint64(&g.bits)) }

func (g *greatest) set(v float64) { g.bits = math.Float64bits(v) }

// raise pays for an atomic write only where others may be writing too.
func (g *greatest) raise(v float64, shared bool) {
	bits := math.Float64bits(v)
	if !shared {
		g.bits = max(g.bits, bits)
		return
	}
	for old := atomic.LoadUint64(&g.bits); bits > old && !atomic.CompareAndSwapUint64(&g.bits, old, bits); {
		old = atomic.LoadUint64(&g.bits)
	}
}

// overAllRanks raises each row's to the greatest that any rank has.
func overAllRanks(split ranks.Split, rows []greatest) {
	ranks.Reduce(split.Group, rows[split.Private:], func(into, from []greatest) {
		for i, other := range from {
			into[i].bits = max(into[i].bits, other.bits)
		}
	})
}
