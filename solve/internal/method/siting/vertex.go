package siting

import (
	"slices"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/simplex"
)

// bytesPerPair is about what a pair's column and row take in the simplex method, factors aside.
const bytesPerPair = 500

// Vertex seeks the optimum by the simplex method, from the iterate if there is one. It adds to the restricted
// problem what that one's prices ask for. After two runs in vain, the capacities get the room that the check forgives.
func (in *Model) Vertex(env *method.Env) method.State {
	if env.Retries >= 2 {
		in = in.stretched()
	}
	s, from, pairs := &solver{Model: in, Env: env}, env.From(), in.pairCount()
	var m *pdhg
	if from.Assignment != nil && pairs > wholePairs {
		m = s.resume(from.Vectors)
		pairs = m.entries
	}
	if pairs*bytesPerPair >= s.SpareMemory {
		return method.OutOfMemory
	}
	r := newRestricted(in, simplex.Options{MaxBytes: s.SpareMemory - pairs*bytesPerPair, Spend: func(work int64) bool {
		s.work += simplex.Unit * work
		return s.spend()
	}})
	if m == nil {
		r.takeAll()
	} else {
		r.takeIterate(m)
	}
	for l, costless := s.newLagrangian(), s.costless(); ; s.rounds++ {
		var grown bool
		switch status := r.Solve(); status {
		case simplex.Optimal, simplex.Failed:
			// Where rounding kept it from ending, it may yet stand at the optimum.
			r.readPrices(l, r.Price, s.penalty)
			s.offerPrices(l, true)
			binding := r.boxesThatBind()
			grown = status == simplex.Optimal && (r.extend(in, l, r.Price) || len(binding) > 0)
			if s.spend(); !grown || len(binding) == 0 && (s.Best.Proves(r.Objective()) || r.Objective() <= s.Best.Target) {
				s.Repair(func() { s.takeVertex(r) })
			}
			if len(binding) > 0 {
				r.widen(binding)
			}
			if s.spend(); s.Best.Gap() <= ExactGap {
				return method.Done
			} else if status == simplex.Failed {
				return method.Imprecise
			}
		case simplex.Infeasible:
			r.readPrices(l, r.Ray, costless.penalty)
			costless.evaluate(l, s.Pool)
			grown = r.extend(costless, l, r.Ray)
			s.tryProof(costless, l)
		case simplex.OutOfMemory:
			return method.OutOfMemory
		}
		if s.work += 2 * s.pairCount(); !s.spend() || !grown && !r.Tighten() {
			return s.Ended(method.Imprecise)
		}
	}
}

// readPrices sets l.v from the prices of the clients' rows.
func (r *restricted) readPrices(l *lagrangian, price func(row int) float64, penalty []float64) {
	for i := range l.v {
		l.v[i] = clamp(price(i), 0, penalty[i])
	}
}

// takeVertex offers the restricted problem's solution, with its rounding errors repaired.
func (s *solver) takeVertex(r *restricted) {
	y := make([]float64, len(s.opening))
	for _, f := range r.facilities {
		y[f.facility] = clamp(withoutNoise(r.Value(f.column)), s.lower[f.facility], s.upper[f.facility])
	}
	if sum(y) > s.count*(1+crumb) {
		s.fitCount(y, s.count, false)
	}
	repair := s.newRepair(y, 0)
	for _, f := range r.facilities {
		j := f.facility
		clients, costs := s.clientsOf(int(j))
		shares, load := make([]float64, len(f.members)), 0.0
		for n, member := range f.members {
			shares[n] = clamp(withoutNoise(r.share(f, member)), 0, min(y[j], 1))
			load += shares[n] * s.demand[clients[member.at]]
		}
		factor := 1.0
		if load > s.capacity[j]*y[j]*(1+crumb) {
			factor = s.capacity[j] * y[j] / load
		}
		for n, member := range f.members {
			if shares[n] > 0 {
				repair.add(clients[member.at], j, none, s.costScale*costs[member.at], factor*shares[n])
			}
		}
	}
	opened := slices.Clone(y)
	if cost := s.offerSolution(repair.assignment); certify.Gap(cost, r.Objective()) > ExactGap {
		copy(y, opened)
		repair.serveShort()
		s.completeRepair(repair, true, mostApart*s.pairCount())
	}
}

// withoutNoise takes a value that is within rounding of 0 or 1 to be that.
func withoutNoise(value float64) float64 {
	const noise = 1e-14
	for _, whole := range [...]float64{0, 1} {
		if value > whole-noise && value < whole+noise {
			return whole
		}
	}
	return value
}
