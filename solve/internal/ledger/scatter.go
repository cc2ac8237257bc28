package ledger

import (
	"math"
	"sync/atomic"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/scalar"
	"github.com/batchlp/batchlp/solve/lp"
)

// scatter adds columns up by row. Every sum is in the order of the columns, on any number of threads:
// pieces of the columns first sort their terms into bands of rows, and then each band adds up its own.
type scatter struct {
	// bins has a list of terms for each piece and band.
	bins [][][]term
}

type term struct {
	row   int32
	value float64
}

// Each thread takes about so many terms at a time, which then stay in the cache.
const termsPerPiece = 1 << 16

// multiply sets sums to A·x, where x is 0 outside cols. It may leave off once stop is true.
func (s *scatter) multiply(pool *par.Pool, a *lp.Matrix, cols []int32, x, sums []float64, stop func() bool) {
	threads := pool.Threads()
	if threads == 1 {
		clear(sums)
		for n := 0; n < len(cols) && !par.Poll(n, stop); n++ {
			rows, values := a.Column(int(cols[n]))
			scale := x[cols[n]]
			for k, i := range rows {
				// The conversion forbids a fused multiply-add, which the bins could not match.
				sums[i] += float64(scale * scalar.Entry(values, k))
			}
		}
		return
	}
	pool.Each(par.Even(len(sums)), func(lo, hi int) { clear(sums[lo:hi]) })
	shift := 0
	for len(sums)>>shift >= 4*threads {
		shift++
	}
	for len(s.bins) < threads {
		s.bins = append(s.bins, make([][]term, len(sums)>>shift+1))
	}
	stride := threads * (1 + int(termsPerPiece*int64(a.Cols())/max(a.Nonzeros(), 1)))
	for ; len(cols) > 0 && !stop(); cols = cols[min(stride, len(cols)):] {
		count := min(stride, len(cols))
		pool.Run(threads, func(piece int) {
			bins := s.bins[piece]
			for _, j := range cols[piece*count/threads : (piece+1)*count/threads] {
				rows, values := a.Column(int(j))
				for k, i := range rows {
					bins[i>>shift] = append(bins[i>>shift], term{i, x[j] * scalar.Entry(values, k)})
				}
			}
		})
		pool.Run(len(s.bins[0]), func(band int) {
			for _, bins := range s.bins {
				for _, t := range bins[band] {
					sums[t.row] += t.value
				}
				bins[band] = bins[band][:0]
			}
		})
	}
}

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
