package whole

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/lp"
)

func closeTo(a, b float64) bool { return math.Abs(a-b) <= 1e-7*max(1, math.Abs(b)) }

func oneSidedModels(t *testing.T) map[string]*model {
	all := map[string]*model{}
	for name, problem := range map[string]*lp.Linear{
		"cover": gen.Covering(2000, 1), "valued": gen.ValuedCovering(2000, 1),
		"packing": gen.Packing(2000, 1), "matching": gen.Matching(2000, 1).Linear(),
	} {
		p, err := newModel(problem, nil)
		if err != nil {
			t.Fatal(err)
		}
		all[name] = p.newDraft(nil).remainder(p.room).model
	}
	return all
}

func TestCoverKeepsItsScoresTrue(t *testing.T) {
	for name, p := range oneSidedModels(t) {
		x := p.complete(make([]float64, len(p.cost))).x
		c, rng := p.newCover(x), rand.New(rand.NewPCG(1, 1))
		for limit := 0.99 * c.cost; c.clock < 2000; {
			if len(c.short) == 0 {
				c.dropLeastMissed()
			} else {
				c.step(limit, rng)
			}
		}
		c.save(x)
		sign, bound := p.side()
		for i, total := range totals(p.a, x) {
			if missed := sign*(bound[i]-total) > 0; missed != slices.Contains(c.short, int32(i)) {
				t.Fatalf("%s: row %d has %v of %v, which the list of short rows denies", name, i, total, bound[i])
			}
		}
		for j, u := range c.units {
			want := 0.0
			for e := u.start; e < u.end; e++ {
				r, a := c.rows[c.entries[e].row], c.value(e)
				if u.on {
					r.deficit += a
				}
				want += r.weight * min(max(r.deficit, 0), a)
			}
			at := c.queue.at[j]
			if !closeTo(u.score, want) || u.on != (at >= 0) || u.on && c.queue.items[at].key > u.ratio()+1e-9 {
				t.Fatalf("%s: unit %+v should score %v and is at %d in the queue", name, u, want, at)
			}
		}
	}
}

func TestMergeBeatsBothPlans(t *testing.T) {
	gained := map[bool]bool{}
	for name, p := range oneSidedModels(t) {
		rng := rand.New(rand.NewPCG(1, 1))
		sign, bound := p.side()
		base := p.complete(make([]float64, len(p.cost)))
		varied := func() plan {
			x := slices.Clone(base.x)
			for range 8 {
				x[rng.IntN(len(x))] = float64(rng.IntN(2))
			}
			return p.complete(x)
		}
		for range 200 {
			a, b := varied(), varied()
			merged := p.merge(a, b)
			for i, total := range totals(p.a, merged.x) {
				if sign*(bound[i]-total) > tie*bound[i] {
					t.Fatalf("%s: row %d has %v of %v", name, i, total, bound[i])
				}
			}
			if better := min(a.value, b.value); !closeTo(merged.value, better) {
				if gained[p.shape == covering] = true; merged.value > better {
					t.Fatalf("%s: %v and %v merged into %v", name, a.value, b.value, merged.value)
				}
			}
		}
	}
	if len(gained) != 2 {
		t.Error("for covering or for packing, no merge was better than both its plans")
	}
}

func TestSiteMergeBeatsBothPlans(t *testing.T) {
	gained := false
	for _, p := range []*lp.FacilityLocation{gen.FacilityLocation(50000, 1), gen.Siting(50000, 1)} {
		g := &siteGuide{siteModel: newSiteModel(p), y: slices.Repeat([]float64{0.2}, len(p.Open))}
		g.readPrices(p, make([]float64, p.Pairs.Cols()))
		g.link(p, openingsInReach)
		rng := newRand(1, 1)
		anneal := func(s *sourcing, work int64) plan {
			s.work = 0
			return annealing{descent{s, g.firstWeight}, g.appeal, rng}.run(attempt{meter: newMeter(t.Context(), work)})
		}
		base := anneal(g.roundOpenings(rng), 3e6)
		for range 20 {
			a, b := anneal(g.restore(base), 3e5), anneal(g.restore(base), 3e5)
			merged, best := g.merge(a, b), min(a.value, b.value)
			if !closeTo(merged.value, valueOf(p, g.vectors(merged))) || merged.value > best {
				t.Fatalf("%v and %v merged into %v, which is worse or untrue", a.value, b.value, merged.value)
			}
			gained = gained || !closeTo(merged.value, best)
		}
	}
	if !gained {
		t.Error("no merge was better than both its plans")
	}
}

func TestFloor(t *testing.T) {
	for _, c := range []struct {
		costs        []float64
		bound, value float64
		reached      bool
	}{
		{[]float64{4, 0, 6}, 8.01, 10, true},
		{[]float64{4, 6}, 8, 10, false},
		{[]float64{4, 6, 3}, 8.01, 10, false},
		{[]float64{4, 6}, -11.9, -10, true},
		{[]float64{0.3, 0.3}, 0.61, 0.9, true},
		{[]float64{0.5, 0.3, 1}, 0.99, 1, false},
		{[]float64{0.5, 0.3}, 0.8, 0.8, true},
	} {
		var d divisor
		for _, cost := range c.costs {
			d.add(cost)
		}
		if got := (floor{c.bound, d.step}).reached(c.value); got != c.reached {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

// countdown is a context that ends when it has been asked a set number of times.
type countdown struct {
	context.Context
	left atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestEndingAtAnyMomentLeavesAFeasiblePlan(t *testing.T) {
	for _, p := range []lp.Problem{gen.ValuedCovering(5000, 1), gen.Packing(5000, 1), gen.FacilityLocation(5000, 1)} {
		for polls := int64(0); polls < 600; polls += 1 + polls/2 {
			ctx := &countdown{Context: t.Context()}
			ctx.left.Store(polls)
			plan, err := Round(ctx, p, lp.Vectors{}, Options{})
			if err != nil || math.IsInf(valueOf(p, plan), 1) {
				t.Fatalf("%T after %d polls: no feasible plan, error %v", p, polls, err)
			}
			if late := -ctx.left.Load(); late > int64(20+p.Size().Cols) {
				t.Errorf("%T after %d polls: went on for %d more", p, polls, late)
			}
		}
	}
}
