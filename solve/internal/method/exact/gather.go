package exact

import (
	"cmp"
	"slices"

	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/internal/simplex"
	"github.com/batchlp/batchlp/solve/lp"
)

// Gathered is Vertex for a small model that is split over ranks. The first rank solves the whole of it from
// nothing, within the turn's work, while the others wait.
func Gathered(env *method.Env, p *model.Model, cancelled func() bool) method.State {
	whole, firstCol, firstRow := gather(p.Stated)
	var found method.Candidate
	state, work, most := method.Done, int64(0), env.Left()/simplex.Unit
	if env.Ranks.First() {
		found, state = Solve(whole, nil, nil, env.SpareMemory, func(more int64) bool {
			work += more
			return work < most && !cancelled()
		})
	}
	env.Spend(simplex.Unit*work, 1)
	if state = method.State(ranks.Broadcast(env.Ranks, 0, []byte(state))); state == method.Interrupted {
		return env.Ended(method.TooDear)
	} else if state != method.Done {
		return state
	}
	plan, prices := *cmp.Or(found.Plan, new(incumbent.Plan)), *cmp.Or(found.Prices, new(incumbent.Prices))
	y, shared := ranks.Broadcast(env.Ranks, 0, prices.Y), p.A.Rows-p.Split.Private
	prices.Y = slices.Concat(y[firstRow:][:p.Split.Private], y[len(y)-shared:])
	if prices.Infeasible = env.Ranks.Any(prices.Infeasible); prices.Infeasible {
		env.Give(nil, &prices)
		return state
	}
	prices.Bound = p.Offset + env.Ranks.Sum(plan.Objective)
	env.Give(&incumbent.Plan{X: ranks.Broadcast(env.Ranks, 0, plan.X)[firstCol:][:p.A.Cols()], Objective: prices.Bound, Vertex: true}, &prices)
	return state
}

// gather returns the whole problem, and where this rank's columns and private rows begin in it.
func gather(p *lp.Linear) (whole *lp.Linear, firstCol, firstRow int) {
	g, private := p.Split.Group, p.Split.Private
	all := func(own []float64) []float64 { return slices.Concat(ranks.GatherLists(g, own)...) }
	allPrivate := 0
	for rank, size := range ranks.Gather(g, [2]int{p.A.Cols(), private}) {
		if allPrivate += size[1]; rank < g.Rank() {
			firstCol, firstRow = firstCol+size[0], allPrivate
		}
	}
	var entries []lp.Entry
	for j := range p.A.Cols() {
		for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
			e := lp.Entry{Row: firstRow + int(p.A.Index[k]), Col: firstCol + j, Value: p.A.At(k)}
			if int(p.A.Index[k]) >= private {
				e.Row += allPrivate - private - firstRow
			}
			entries = append(entries, e)
		}
	}
	byRow := func(own []float64) []float64 {
		if own == nil {
			return nil
		}
		return append(all(own[:private]), own[private:]...)
	}
	whole = &lp.Linear{Goal: p.Goal, Cost: all(p.Cost), Upper: all(p.Upper), RowLower: byRow(p.RowLower), RowUpper: byRow(p.RowUpper)}
	// The entries are those of a valid matrix.
	whole.A, _ = lp.NewMatrix(allPrivate+p.A.Rows-private, int(g.Total(int64(p.A.Cols()))), slices.Concat(ranks.GatherLists(g, entries)...))
	return whole, firstCol, firstRow
}
