package young

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/internal/linalg/scatter"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// A block's buffer must pay for itself in time and memory: it takes this many edges per entry.
	edgesPerBufferEntry = 4
	maxBlocks           = 16
)

// product multiplies the matrix by a step on J, reading only J's columns, with sums that do not
// depend on the number of threads.
//
// Where J has many edges per row, blocks of columns fill buffers of their own, which are added in
// order; the number of blocks depends on sizes alone. Otherwise each thread owns a band of rows and
// goes through all of J, or with many threads through the band's bins, so that every sum is in
// column order however many bands there are.
type product struct {
	a     *lp.Matrix
	split ranks.Split
	pool  *par.Pool
	// sums is the result, and is zero outside the rows in touched.
	sums []float64
	// touched has a list of rows per band. The lists share the array behind listed.
	touched [][]int32
	listed  []int32
	buffers [][]float64
	bins    scatter.Bins
}

func newProduct(a *lp.Matrix, split ranks.Split, pool *par.Pool) *product {
	return &product{a: a, split: split, pool: pool, sums: make([]float64, a.Rows), listed: make([]int32, a.Rows+2*pool.Threads())}
}

// multiply fills sums and calls visit, from several threads, with lists that hold each nonzero row once.
func (p *product) multiply(j *active, visit func(rows []int32)) {
	if p.split.Group == nil {
		p.multiplyOwn(j, visit)
		return
	}
	p.multiplyOwn(j, func([]int32) {})
	p.split.SumRows(p.sums)
	bands := min(p.pool.Threads(), par.Even(p.a.Rows).Count())
	p.touched = slices.Grow(p.touched[:0], bands)[:bands]
	p.pool.Run(bands, func(band int) {
		lo, hi := band*p.a.Rows/bands, (band+1)*p.a.Rows/bands
		p.touched[band] = p.listNonzero(lo, hi, p.listed[lo+band:hi+band+1])
		visit(p.touched[band])
	})
}

// multiplyOwn is multiply for this rank's columns alone.
func (p *product) multiplyOwn(j *active, visit func(rows []int32)) {
	p.pool.Run(len(p.touched), func(band int) {
		for _, i := range p.touched[band] {
			p.sums[i] = 0
		}
	})
	blocks := blockCount(j.edges, p.a.Rows, j.cuts.Count())
	bands := min(p.pool.Threads(), j.cuts.Count())
	rowsOf := func(band int) (lo, hi int) { return band * p.a.Rows / bands, (band + 1) * p.a.Rows / bands }
	binned := blocks == 1 && bands >= scatter.ManyThreads
	if blocks > 1 {
		p.fillBuffers(j, blocks)
		bands = min(bands, par.Even(blocks*p.a.Rows).Count())
	} else if binned {
		p.fillBins(j)
		bands, rowsOf = p.bins.Bands(), p.bins.Band
	}
	p.touched = slices.Grow(p.touched[:0], bands)[:bands]
	p.pool.Run(bands, func(band int) {
		lo, hi := rowsOf(band)
		list := p.listed[lo+band : hi+band+1] // Listing writes one entry ahead.
		switch {
		case blocks > 1:
			p.drainBuffers(blocks, lo, hi)
			list = p.listNonzero(lo, hi, list)
		case binned:
			p.bins.Drain(band, p.sums)
			list = p.listNonzero(lo, hi, list)
		case j.edges >= int64(p.a.Rows):
			p.eachStretch(j, lo, hi, func(rows []int32, values []float64, step float64) {
				scatter.Add(p.sums, rows, values, step)
			})
			list = p.listNonzero(lo, hi, list)
		default:
			list = p.addSparse(j, lo, hi, list)
		}
		p.touched[band] = list
		visit(list)
	})
}

// blockCount returns a power of two, at most pieces.
func blockCount(edges int64, rows, pieces int) int {
	blocks := 1
	for blocks < min(pieces, maxBlocks) && int64(2*blocks)*int64(rows)*edgesPerBufferEntry <= edges {
		blocks *= 2
	}
	return blocks
}

func (p *product) fillBuffers(j *active, blocks int) {
	for len(p.buffers) < blocks {
		p.buffers = append(p.buffers, make([]float64, p.a.Rows))
	}
	width := j.cuts.Count() / blocks
	p.pool.Run(blocks, func(b int) {
		buffer := p.buffers[b]
		for _, part := range j.parts[j.cuts[b*width]:j.cuts[(b+1)*width]] {
			for k, col := range part.members {
				p.a.AddColumn(int(col), part.steps[k], buffer)
			}
		}
	})
}

func (p *product) fillBins(j *active) {
	p.bins.Reset(j.cuts.Count(), p.a.Rows, p.pool.Threads())
	p.pool.Run(j.cuts.Count(), func(piece int) {
		for _, part := range j.parts[j.cuts[piece]:j.cuts[piece+1]] {
			for k, col := range part.members {
				rows, values := p.a.Column(int(col))
				p.bins.Put(piece, rows, values, part.steps[k])
			}
		}
	})
}

func (p *product) drainBuffers(blocks, lo, hi int) {
	sums := p.sums[lo:hi]
	for _, buffer := range p.buffers[:blocks] {
		for k, v := range buffer[lo:hi] {
			sums[k] += v
		}
		clear(buffer[lo:hi])
	}
}

func (p *product) listNonzero(lo, hi int, list []int32) []int32 {
	count := 0
	for k, sum := range p.sums[lo:hi] {
		list[count] = int32(lo + k)
		count += positive(sum)
	}
	return list[:count]
}

// addSparse lists rows as it meets them, for when J has too few edges to pay for a sweep over the rows.
func (p *product) addSparse(j *active, lo, hi int, list []int32) []int32 {
	total := 0
	p.eachStretch(j, lo, hi, func(rows []int32, values []float64, step float64) {
		sums, count := p.sums, total
		for k, i := range rows {
			amount := step
			if values != nil {
				amount = float64(step * values[k])
			}
			before := sums[i]
			sums[i] = before + amount
			list[count] = i
			count += positive(amount) &^ positive(before)
		}
		total = count
	})
	return list[:total]
}

// eachStretch calls add with each member's entries in rows lo to hi.
func (p *product) eachStretch(j *active, lo, hi int, add func(rows []int32, values []float64, step float64)) {
	for n := range j.parts {
		part := &j.parts[n]
		for k, col := range part.members {
			rows, values := p.a.Column(int(col))
			from, to := firstFrom(rows, lo), firstFrom(rows, hi)
			if from == to {
				continue
			}
			if values != nil {
				values = values[from:to]
			}
			add(rows[from:to], values, part.steps[k])
		}
	}
}

// firstFrom returns the position of the first row that is at least i.
func firstFrom(rows []int32, i int) int {
	switch {
	case len(rows) == 0 || int(rows[0]) >= i:
		return 0
	case int(rows[len(rows)-1]) < i:
		return len(rows)
	}
	at, _ := slices.BinarySearch(rows, int32(i))
	return at
}

// largestAt returns the largest of the non-negative v at the given places.
// Such numbers order as their bits do, and integers compare without a branch.
func largestAt(v []float64, at []int32) float64 {
	most := uint64(0)
	for _, i := range at {
		most = max(most, math.Float64bits(v[i]))
	}
	return math.Float64frombits(most)
}
