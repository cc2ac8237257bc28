// Package stage is the contract between an algorithm and the driver that runs it.
package stage

import "github.com/batchlp/batchlp/internal/par"

// Env is what an algorithm runs with.
type Env struct {
	// Epsilon is the accuracy that the certificate must reach.
	Epsilon float64
	Pool    *par.Pool
	// SpareMemory is the most bytes that factors of the matrix may take.
	SpareMemory int64
	// Offset is what the ledger's objective and bound have over those of the problem that a method is given.
	Offset float64
	// Enter counts time and work under another stage's name, until resume is called.
	Enter func(name string) (resume func())
	Ledger
}

// OwnBound is the ledger's bound without Offset.
func (e *Env) OwnBound() float64 { return e.Bound() - e.Offset }

// Ledger repairs an algorithm's iterates into valid vectors, keeps the best and decides when to stop.
// An offer costs a few passes over the matrix, and neither keeps nor changes its argument.
type Ledger interface {
	// OfferPrimal takes any x ≥ 0, or for facility location any y ≥ 0. The ledger rescales, clips to
	// the upper bounds and patches short rows, so only x's direction must be good.
	OfferPrimal(x []float64)
	// OfferDual takes a price per row in the minimising sign, whatever the goal: positive on a lower
	// bound and negative on an upper bound. It is tried both as a bound, at about its given scale,
	// and as a proof of infeasibility. For facility location it takes v.
	OfferDual(y []float64)
	// Spend counts nonzeros touched and parallel rounds. It returns false once the algorithm must
	// return: the certificate holds, or it is Hurried. Call it every round, or every few milliseconds.
	Spend(work, rounds int64) bool
	// Hurried says that there is time for little more than an offer. The first offer shows how long one
	// takes, and may clear it. Late says that there is no time at all, so that a first iterate is not worth
	// finishing. Any thread may ask either, within a long step.
	Hurried() bool
	Late() bool
	// Objective is that of the best primal that meets the promise on constraints.
	// Without one it is +Inf, or −Inf when maximising.
	Objective() float64
	// Bound is the best proven bound. Without one it is 0, or +Inf when maximising.
	Bound() float64
}
