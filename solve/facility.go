package solve

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/ledger"
	"github.com/batchlp/batchlp/solve/internal/paper"
	"github.com/batchlp/batchlp/solve/internal/refine"
	"github.com/batchlp/batchlp/solve/internal/siting"
	"github.com/batchlp/batchlp/solve/internal/stage"
	"github.com/batchlp/batchlp/solve/lp"
)

func (d *driver) solveFacility(p *lp.FacilityLocation) lp.Vectors {
	if d.options.Algorithm == Auto && (beyondPaper(p) != "" || d.options.Exact || p.Pairs.Nonzeros() <= smallPairs) {
		return d.solveSiting(p, d.options.Start)
	}
	if stranded := strandedClients(p); stranded != nil {
		return lp.Vectors{Dual: stranded}
	}
	l := ledger.NewFacility(p, d.options.Epsilon, d.pool, d.overdue)
	d.incumbent, d.hasObjective = l, true
	if everyClientIsFree(p) {
		l.OfferPrimal(make([]float64, p.Pairs.Rows))
	}
	d.run(methods{
		nonzeros:   p.Pairs.Nonzeros(),
		parallel:   func(env stage.Env) { paper.ParallelFacility(env, p) },
		sequential: func(env stage.Env) { paper.SequentialFacility(env, p) },
		open:       func(env stage.Env) (open, v []float64) { return paper.OpenFacility(env, p) },
		refine:     func(env stage.Env, b refine.Incumbent, start refine.Start) { refine.Facility(env, b, p, start) },
	}, d.positiveStart)
	return lp.Vectors{Primal: l.Open, Assignment: l.Assignment, Dual: l.Dual}
}

// beyondPaper names what p has that the paper's facility location lacks, or is empty.
func beyondPaper(p *lp.FacilityLocation) string {
	finite := func(limit float64) bool { return !math.IsInf(limit, 1) }
	switch {
	case slices.ContainsFunc(p.Capacity, finite):
		return "capacities"
	case p.MaxOpen > 0 && p.MaxOpen < len(p.Open):
		return "a limit on the number open"
	case slices.ContainsFunc(p.Penalty, finite):
		return "penalties"
	case slices.ContainsFunc(p.Lower, func(lower float64) bool { return lower > 0 }),
		slices.ContainsFunc(p.Upper, func(upper float64) bool { return upper != 1 }):
		return "bounds on the openings"
	}
	return ""
}

// validateFacilityOptions refuses the paper's algorithms where they do not apply.
func validateFacilityOptions(problem lp.Problem, o Options) error {
	p, ok := problem.(*lp.FacilityLocation)
	if !ok || o.Algorithm == Auto {
		return nil
	}
	if what := beyondPaper(p); what != "" {
		return fmt.Errorf("algorithm %s cannot solve facility location with %s, which the paper's algorithms do not cover: use %s", o.Algorithm, what, Auto)
	}
	return nil
}

// smallPairs is the size up to which the optimum is likely to take only milliseconds.
const smallPairs = 3000

func (d *driver) solveSiting(p *lp.FacilityLocation, start lp.Vectors) lp.Vectors {
	o := siting.Options{
		Epsilon: d.options.Epsilon, Polish: p.Pairs.Nonzeros() <= smallPairs, Pool: d.pool, SpareMemory: d.env().SpareMemory,
		Start: lp.Vectors{Primal: cleanStart(start.Primal, 1, 0), Dual: cleanStart(start.Dual, 1, 0), Assignment: start.Assignment},
	}
	if len(start.CapacityDual) == len(p.Open) {
		o.Start.CapacityDual = cleanStart(start.CapacityDual, 1, 0)
	}
	if start.OpenPrice > 0 && start.OpenPrice <= maxStart {
		o.Start.OpenPrice = start.OpenPrice
	}
	if d.options.Exact {
		o.Epsilon = 0
	}
	d.enter(stageRefine)
	return siting.Solve(p, sitingDriver{d}, o)
}

// sitingDriver implements siting.Driver.
type sitingDriver struct{ *driver }

func (d sitingDriver) Report(work, rounds int64, objective, bound float64) {
	d.count(work, rounds)
	d.publish(objective, bound, certify.Gap(objective, bound))
}

func (d sitingDriver) Overdue() bool { return d.overdue() }

func (d sitingDriver) Repair(repair func()) {
	defer timeRepair(&d.pair, time.Now())
	repair()
}

// strandedClients returns 1 for each client with no facility and 0 for the others, or nil if there is none.
func strandedClients(p *lp.FacilityLocation) []float64 {
	var stranded []float64
	for i := range p.Pairs.Cols() {
		if p.Pairs.Start[i] == p.Pairs.Start[i+1] {
			if stranded == nil {
				stranded = make([]float64, p.Pairs.Cols())
			}
			stranded[i] = 1
		}
	}
	return stranded
}

func everyClientIsFree(p *lp.FacilityLocation) bool {
	for i := range p.Pairs.Cols() {
		free := false
		for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1] && !free; k++ {
			free = p.Open[p.Pairs.Index[k]] == 0 && p.WeightAt(i)*p.Pairs.At(k) == 0
		}
		if !free {
			return false
		}
	}
	return true
}
