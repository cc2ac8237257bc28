package siting

import (
	"slices"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// takeProof ends the solve if the prices prove the problem infeasible.
func (s *solver) takeProof(proof lp.Vectors) bool {
	if s.p.Capacity == nil {
		proof.CapacityDual = nil
	}
	s.work += s.pairCount()
	if certify.Check(s.p, proof, certify.Options{}).Status == certify.Infeasible {
		s.best, s.infeasible = proof, true
	}
	return s.infeasible
}

// proveShortage looks for the two plainest proofs: clients that their own facilities cannot serve, and
// more demand than the largest facilities hold.
func (s *solver) proveShortage() bool {
	stranded, demands := make([]float64, len(s.demand)), make([]float64, len(s.demand))
	s.Pool.Each(s.clients, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if s.penalty[i] < inf {
				continue
			}
			facilities, _ := s.p.Pairs.Column(i)
			reach := 0.0
			for k := 0; k < len(facilities) && reach < 1; k++ {
				reach += s.upper[facilities[k]]
			}
			if demands[i] = s.demand[i]; reach < 1-forgiven {
				stranded[i] = 1
			}
		}
	})
	if slices.Contains(stranded, 1) && s.takeProof(lp.Vectors{Dual: stranded}) {
		return true
	}
	if !s.capacitated {
		return false
	}
	costless, l := s.costless(), s.newLagrangian()
	l.v = demands
	for j, capacity := range s.capacity {
		if l.mu[j], l.income[j] = 1, capacity; capacity == inf {
			clients, _ := s.clientsOf(j)
			l.mu[j], l.income[j] = 0, 0
			for _, i := range clients {
				l.income[j] += demands[i]
			}
		}
	}
	costless.total(l, costless.countPrice(l.income))
	return s.tryProof(costless, l)
}

// tryProof is takeProof for a Lagrangian of the problem without costs.
func (s *solver) tryProof(costless *instance, l *lagrangian) bool {
	if !(l.bound > 0) {
		return false
	}
	costless.dropExcess(l, s.Pool)
	return s.takeProof(lp.Vectors{Dual: l.v, CapacityDual: l.mu, OpenPrice: l.pi})
}

// blameCapacities replaces a proof that leans on the count, if no count would be enough.
func (s *solver) blameCapacities() {
	r := s.newRepair(slices.Clone(s.upper), 0)
	r.reassign(noLimit)
	if f, stuck := r.augment(r.y, func() bool { return r.work > 10*mostApart*s.pairCount() || s.Hurried() }); stuck {
		s.takeProof(f.minimumCut())
	}
	s.work += r.work
}

// seekFewestOpen settles whether the count can be kept, by opening as little as will serve the clients
// that must be served. It ends with a proof that it cannot, or with a first solution, whose sum of openings it returns.
func (s *solver) seekFewestOpen() float64 {
	in := s.costless()
	in.count, in.opening = inf, slices.Repeat([]float64{1}, len(s.opening))
	fewest := newSolver(in, s.Driver, Options{Pool: s.Pool, SpareMemory: s.SpareMemory})
	fewest.parent = s
	fewest.iterate()
	if s.spent += fewest.spent + fewest.work; fewest.infeasible {
		s.best, s.infeasible = fewest.best, true
	}
	if s.infeasible || fewest.objective == inf {
		return s.count
	}
	r := s.newRepair(fewest.best.Primal, 0)
	for _, share := range fewest.best.Assignment {
		r.add(share.Client, share.Facility, none, 0, share.Value)
	}
	// This also gives the shares their true costs.
	if r.reassign(noLimit); !s.Overdue() {
		s.offerSolution(r.assignment)
	}
	return min(fewest.objective, s.count)
}
