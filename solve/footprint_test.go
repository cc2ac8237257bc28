package solve

import (
	"runtime"
	"testing"

	"github.com/batchlp/batchlp/internal/footprint"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/lp"
)

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// The heap is measured whenever the figures change, which is when a method and the repair both hold their vectors.
func TestTheFootprintCoversWhatASolveHolds(t *testing.T) {
	for _, family := range []string{"covering", "covering-valued", "packing", "mixed", "linear-system", "allocation", "facility-location", "siting"} {
		before, most := liveHeap(), int64(0)
		p, _ := gen.Named(family, 300_000, 1)
		size := p.Size()
		rows, cols := int64(size.Rows), int64(size.Cols)
		estimate := footprint.Siting(size.Nonzeros, rows, cols, false)
		if l, linear := p.(*lp.Linear); linear {
			l.Slack = lp.SlackAuto
			estimate = footprint.Linear{
				Nonzeros: size.Nonzeros, Rows: rows, Cols: cols, Valued: l.A.Value != nil, Tight: l.RowLower != nil && l.RowUpper != nil,
				Share: footprint.Share(rows, cols, l.Goal == lp.Minimize, family == "linear-system"),
			}.Bytes()
		}
		mustSolve(t, p, Options{Threads: 1, SpareMemory: 1, Progress: func(Progress) { most = max(most, liveHeap()-before) }})
		if ratio := float64(most) / float64(estimate); ratio < 0.5 || ratio > 1.1 {
			t.Errorf("%s holds %.2f times its estimate", family, ratio)
		}
	}
}
