package young

import (
	"math"
	"testing"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

// The referees' problems are too small to be cut into pieces. These are not, and their J goes from
// most columns to a few, so that every way of multiplying is used.
func TestThreadedLoadsEqualThePlainProduct(t *testing.T) {
	pool := par.New(3)
	defer pool.Close()
	for _, family := range []string{"covering-valued", "packing", "mixed-feasibility", "vertex-cover"} {
		p := generated(t, family, 70_000).(*lp.Linear)
		env := idleFor(p, 60*p.A.Nonzeros()).env(0.2)
		env.Pool = pool
		s := newSystem(env, model.New(p, 0))
		r, m := s.newRun(newAccuracy(0.2, p.A.Rows)), newParallel(s)
		for r.phase(m, func(float64) {}) {
		}
		activity := make([]float64, p.A.Rows)
		for j, x := range r.x {
			p.A.AddColumn(j, x, activity)
		}
		loaded := 0
		for _, side := range []side{r.cover, r.pack} {
			for i, row := range side.rows {
				if want := activity[i] * row.scale; row.scale > 0 && math.Abs(row.load-want) > rounding*want {
					t.Fatalf("%s: row %d has the load %g, want %g", family, i, row.load, want)
				}
				loaded += positive(row.load)
			}
		}
		if loaded < p.A.Rows/2 {
			t.Errorf("%s: only %d of %d rows have a load", family, loaded, p.A.Rows)
		}
	}
}
