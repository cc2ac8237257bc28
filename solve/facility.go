package solve

import (
	"fmt"
	"slices"
	"time"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/ledger"
	"github.com/batchlp/batchlp/solve/internal/method/pdhg"
	"github.com/batchlp/batchlp/solve/internal/method/siting"
	"github.com/batchlp/batchlp/solve/internal/method/young"
	"github.com/batchlp/batchlp/solve/internal/stage"
	"github.com/batchlp/batchlp/solve/lp"
)

func (d *driver) solveFacility(p *lp.FacilityLocation) lp.Vectors {
	if d.Late() {
		return lp.Vectors{}
	}
	if d.options.Algorithm == Auto && (siting.Extension(p) != "" || d.options.Exact || d.isSmall(p)) {
		d.enter(stageRefine)
		return siting.Solve(p, sitingDriver{d}, d.sitingOptions(p, d.options.Start))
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
		parallel:   func(env stage.Env) { young.ParallelFacility(env, p) },
		sequential: func(env stage.Env) { young.SequentialFacility(env, p) },
		open:       func(env stage.Env) (open, v []float64) { return young.OpenFacility(env, p) },
		refine:     func(env stage.Env, b pdhg.Incumbent, start pdhg.Start) { d.refinePlain(env, b, p, start) },
	}, d.positiveStart)
	return d.standingSites(p, lp.Vectors{Primal: l.Open, Assignment: l.Assignment, Dual: l.Dual}, l.Bound())
}

// validateFacilityOptions refuses the paper's algorithms where they do not apply.
func validateFacilityOptions(problem lp.Problem, o Options) error {
	p, ok := problem.(*lp.FacilityLocation)
	if !ok || o.Algorithm == Auto {
		return nil
	}
	if what := siting.Extension(p); what != "" {
		return fmt.Errorf("algorithm %s cannot solve facility location with %s, which the paper's algorithms do not cover: use %s", o.Algorithm, what, Auto)
	}
	return nil
}

// isSmall says whether the optimum is likely to take only milliseconds. A pair is so many nonzeros of the expanded LP.
func (d *driver) isSmall(p *lp.FacilityLocation) bool {
	const nonzerosPerPair = 4
	return nonzerosPerPair*p.Pairs.Nonzeros() < d.sizes.small
}

// untilStall is a ledger that stops refinement once it has stalled.
type untilStall struct {
	*driver
	watch stallWatch
}

// Spend implements stage.Ledger.
func (u *untilStall) Spend(work, rounds int64) bool {
	return u.driver.Spend(work, rounds) && !u.watch.observe(work+rounds*roundCost, u.Distance())
}

// refinePlain turns to the general method, which can finish by the simplex method, where refinement stalls.
func (d *driver) refinePlain(env stage.Env, b pdhg.Incumbent, p *lp.FacilityLocation, start pdhg.Start) {
	env.Ledger = &untilStall{d, newStallWatch(p.Pairs.Nonzeros())}
	if pdhg.Facility(env, b, p, start); d.running() {
		found := siting.Solve(p, quietSiting{sitingDriver{d}}, d.sitingOptions(p, lp.Vectors{Primal: start.Primal, Dual: start.Dual}))
		b.Offer(found.Primal, found.Dual)
		d.Spend(0, 0)
	}
}

// quietSiting leaves it to the ledger to publish the figures.
type quietSiting struct{ sitingDriver }

func (d quietSiting) Report(work, rounds int64, _, _ float64) { d.count(work, rounds) }

// standingSites returns the warm start in place of the answer if it keeps every limit and is within ε of the bound.
func (d *driver) standingSites(p *lp.FacilityLocation, answer lp.Vectors, bound float64) lp.Vectors {
	start := lp.Vectors{Primal: d.options.Start.Primal, Assignment: d.options.Start.Assignment}
	if start.Primal == nil || start.Assignment == nil {
		return answer
	}
	d.count(p.Pairs.Nonzeros(), 1)
	if r := certify.Check(p, start, certify.Options{}); r.Violation == 0 && certify.Gap(r.Objective, bound) <= d.options.Epsilon {
		answer.Primal, answer.Assignment = slices.Clone(start.Primal), slices.Clone(start.Assignment)
	}
	return answer
}

func (d *driver) sitingOptions(p *lp.FacilityLocation, start lp.Vectors) siting.Options {
	o := siting.Options{
		Epsilon: d.options.Epsilon, Polish: d.isSmall(p), Pool: d.pool, SpareMemory: d.env().SpareMemory,
		Start: lp.Vectors{Primal: d.cleanStart(start.Primal, 1, 0), Dual: d.cleanStart(start.Dual, 1, 0), Assignment: start.Assignment},
	}
	if len(start.CapacityDual) == len(p.Open) {
		o.Start.CapacityDual = d.cleanStart(start.CapacityDual, 1, 0)
	}
	if start.OpenPrice > 0 && start.OpenPrice <= maxStart {
		o.Start.OpenPrice = start.OpenPrice
	}
	if d.options.Exact {
		o.Epsilon = 0
	}
	return o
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
