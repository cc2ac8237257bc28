package solve

import (
	"flag"
	"testing"
	"time"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/certify"
)

var benchNonzeros = flag.Float64("nonzeros", 1e8, "the size of BenchmarkSixteenThreads' problems")

// BenchmarkSixteenThreads solves on one thread with the work cut for 16. It reports the share of the
// time in steps that could not use them all, and the gain that the pieces' times project.
func BenchmarkSixteenThreads(b *testing.B) {
	for _, family := range []string{"covering", "covering-valued", "packing", "mixed", "facility-location"} {
		b.Run(family, func(b *testing.B) {
			p, err := gen.Named(family, int64(*benchNonzeros), 1)
			if err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				pool, r := par.Rehearse(16)
				began := time.Now()
				result, err := solveOn(b.Context(), pool, p, Options{}, usual())
				if err != nil || result.Status != certify.Solved {
					b.Fatal(result, err)
				}
				all := time.Since(began)
				b.ReportMetric(100*(1-r.Wide.Seconds()/all.Seconds()), "%narrow")
				b.ReportMetric(all.Seconds()/(all-r.Wide-r.Narrow+r.Projected).Seconds(), "projected-gain")
			}
		})
	}
}
