// Package scatter adds a matrix's columns up by row, with every sum in the order of the columns on any
// number of threads. Pieces of the columns first sort their terms into bands of rows, and then each band
// adds up its own.
package scatter

import (
	"slices"

	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
)

// ManyThreads is the number from which that pays for handling each term twice.
const ManyThreads = 4

// Add is the one-thread form: it adds scale times a column, whose values are nil if all are 1.
func Add(sums []float64, rows []int32, values []float64, scale float64) {
	if values == nil {
		for _, i := range rows {
			sums[i] += scale
		}
		return
	}
	for k, i := range rows {
		// The conversion forbids a fused multiply-add, which Bins could not match.
		sums[i] += float64(scale * values[k])
	}
}

type term struct {
	row   int32
	value float64
}

// Bins has a list of terms for each piece and band.
type Bins struct {
	lists       [][][]term
	rows, shift int
}

// Reset makes empty bins, with at least as many bands as threads where there are the rows for it.
func (b *Bins) Reset(pieces, rows, threads int) {
	for b.rows, b.shift = rows, 0; rows>>b.shift >= 2*threads; {
		b.shift++
	}
	b.lists = slices.Grow(b.lists[:0], pieces)[:pieces]
	for piece, lists := range b.lists {
		b.lists[piece] = slices.Grow(lists[:0], b.Bands())[:b.Bands()]
		for band, list := range b.lists[piece] {
			b.lists[piece][band] = list[:0]
		}
	}
}

// Bands returns the number of bands.
func (b *Bins) Bands() int { return b.rows>>b.shift + 1 }

// Band returns a band's rows.
func (b *Bins) Band(band int) (lo, hi int) { return band << b.shift, min((band+1)<<b.shift, b.rows) }

// Put sorts scale times a column into a piece's bins.
func (b *Bins) Put(piece int, rows []int32, values []float64, scale float64) {
	lists := b.lists[piece]
	for k, i := range rows {
		lists[i>>b.shift] = append(lists[i>>b.shift], term{i, scale * scalar.Entry(values, k)})
	}
}

// Drain adds a band's terms to sums.
func (b *Bins) Drain(band int, sums []float64) {
	for _, lists := range b.lists {
		for _, t := range lists[band] {
			sums[t.row] += t.value
		}
	}
}
