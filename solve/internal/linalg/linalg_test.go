package linalg

import (
	"reflect"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/lp"
)

func TestTransposeMovesEveryEntryOnAnyBlocks(t *testing.T) {
	pool := par.New(3)
	defer pool.Close()
	for _, a := range []*lp.Matrix{gen.Covering(3000, 1).A, gen.ValuedCovering(3000, 2).A} {
		var entries []lp.Entry
		for j := range a.Cols() {
			for k := a.Start[j]; k < a.Start[j+1]; k++ {
				entries = append(entries, lp.Entry{Row: j, Col: int(a.Index[k]), Value: a.At(k)})
			}
		}
		want, _ := lp.NewMatrix(a.Cols(), a.Rows, entries)
		got := &lp.Matrix{Start: slices.Repeat([]int64{9}, 2*a.Rows)}
		Lines{a.Rows, a.Value != nil, par.Pieces{0, 7, 7, 100, a.Cols()}, func(_, j int) ([]int32, []float64) { return a.Column(j) }}.Transpose(got, pool)
		if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(Transpose(a), want) {
			t.Error("a transpose differs from the swapped entries")
		}
	}
}
