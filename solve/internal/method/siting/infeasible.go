package siting

import (
	"slices"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/lp"
)

// takeProof keeps the prices if they prove the problem infeasible. A proof that leans on the count gives
// way to one that does not, if no count would be enough.
func (s *solver) takeProof(proof lp.Vectors) bool {
	prices := s.pricesOf(proof)
	s.work += s.pairCount()
	prices.Infeasible = certify.Check(s.p, s.Answer(incumbent.Plan{}, *prices), certify.Options{}).Status == certify.Infeasible
	if !prices.Infeasible {
		return false
	}
	if s.prices = prices; s.capacitated && prices.Count > 0 {
		s.blameCapacities()
	}
	return true
}

// Shortage looks for the two plainest proofs: clients that their own facilities cannot serve, and
// more demand than the largest facilities hold.
func (in *Model) Shortage(env *method.Env) method.State {
	s := &solver{Model: in, Env: env, work: 2 * in.pairCount()}
	s.proveShortage()
	s.spend()
	return method.Done
}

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
func (s *solver) tryProof(costless *Model, l *lagrangian) bool {
	if !(l.bound > 0) {
		return false
	}
	costless.dropExcess(l, s.Pool)
	return s.takeProof(lp.Vectors{Dual: l.v, CapacityDual: l.mu, OpenPrice: l.pi})
}

func (s *solver) blameCapacities() {
	r := s.newRepair(slices.Clone(s.upper), 0)
	r.reassign(noLimit)
	if f, stuck := r.augment(r.y, func() bool { return r.work > 10*mostApart*s.pairCount() || s.Hurried() }); stuck {
		s.takeProof(f.minimumCut())
	}
	s.work += r.work
}

// Fewest returns the problem of opening as little as will serve the clients that must be served,
// and the sum of openings that its plan must not pass. That settles whether the count can be kept.
func (in *Model) Fewest() (fewest *Model, most float64) {
	fewest = in.costless()
	fewest.count, fewest.Traits.Counted, fewest.opening = inf, false, slices.Repeat([]float64{1}, len(in.opening))
	return fewest, in.count * (1 + forgiven)
}

// GiveFewest gives what an answer to Fewest shows: a proof that there is no plan, or a first plan.
func (in *Model) GiveFewest(env *method.Env, plan incumbent.Plan, prices incumbent.Prices) {
	s := &solver{Model: in, Env: env}
	defer s.spend()
	proof := lp.Vectors{Dual: prices.Y, CapacityDual: prices.Capacity}
	if !prices.Infeasible {
		proof.OpenPrice = 1
	}
	if (prices.Infeasible || prices.Bound > in.count) && s.takeProof(proof) || plan.X == nil {
		return
	}
	r := s.newRepair(plan.X, 0)
	for _, share := range plan.Shares {
		r.add(share.Client, share.Facility, none, 0, share.Value)
	}
	// This also gives the shares their true costs.
	if r.reassign(noLimit); !s.Overdue() {
		s.offerSolution(r.assignment)
	}
}
