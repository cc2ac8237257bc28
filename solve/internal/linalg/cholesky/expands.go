package cholesky

import (
	"math"

	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// A row with hubFactor times the mean length is ordered last, and so joins nothing.
	hubFactor = 10
	// With under cycleFactor times the joins that a tree would need, even a wide search says nothing of the fill.
	cycleFactor = 3
	// The geometric mean of two levels of a search is seldom over levelFactor times a separator between them.
	levelFactor = 2
)

// expands guesses, by one breadth-first search, that the rows have no separator whose dense block costs
// less than most. An ordering finds that out too, but on a large random matrix only after a long time.
func expands(b, bt *lp.Matrix, most Cost) bool {
	if b.Nonzeros()-int64(b.Cols()) <= cycleFactor*int64(b.Rows) {
		return false
	}
	widest := levelFactor * math.Cbrt(6*most.Products)
	if 2*widest > float64(b.Rows) {
		return false
	}
	hub, reached, crossed := hubFactor*b.Nonzeros()/int64(b.Rows), make([]bool, b.Rows), make([]bool, b.Cols())
	for level := []int32{b.Index[len(b.Index)/2]}; len(level) > 0; {
		var next []int32
		for _, v := range level {
			cols, _ := bt.Column(int(v))
			for _, j := range cols {
				for k := b.Start[j]; k < b.Start[j+1] && !crossed[j]; k++ {
					if u := b.Index[k]; !reached[u] && bt.Start[u+1]-bt.Start[u] <= hub {
						reached[u], next = true, append(next, u)
					}
				}
				crossed[j] = true
			}
			if float64(len(level))*float64(len(next)) > widest*widest {
				return true
			}
		}
		level = next
	}
	return false
}
