// Package young implements Neal E. Young, "Nearly Linear-Work Algorithms for Mixed Packing/Covering
// and Facility-Location Linear Programs". Algorithms and lemmas go by their numbers there.
//
// The paper's ε is called η here, since ε is the accuracy that the certificate must reach. A run is
// one execution of an algorithm at one η, and runs follow each other at ever smaller η until the
// scheduler ends them. docs/paper.md says where the code departs from the paper, and why that is sound.
//
// Problems must be presolved: no row has upper bound 0, the live columns can meet each lower bound,
// and no live column is free to grow without limit.
package young

import (
	"iter"
	"math"

	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

// Parallel runs Alg. 3, in its covering or packing form where p is one-sided, until env says to stop.
func Parallel(env *method.Env, p *model.Model) method.State {
	s := newSystem(env, p)
	return s.solve(newParallel(s))
}

// Sequential runs Alg. 5 on a covering problem and Alg. 2 on any other, until env says to stop.
func Sequential(env *method.Env, p *model.Model) method.State {
	env.Pool = nil
	s := newSystem(env, p)
	return s.solve(s.sequentialMethod())
}

func (s *system) sequentialMethod() raiser {
	if s.form == covering {
		return sequentialCovering{}
	}
	return newSequential(s)
}

// ParallelFacility runs Alg. 7 until env says to stop.
func ParallelFacility(env *method.Env, p *lp.FacilityLocation) method.State {
	s := newSites(env, p)
	return s.solve(newParallelFacility(s, newAssignment(s)))
}

// SequentialFacility runs Alg. 6 until env says to stop.
func SequentialFacility(env *method.Env, p *lp.FacilityLocation) method.State {
	env.Pool = nil
	s := newSites(env, p)
	return s.solve(newSequentialFacility(s))
}

const (
	coarsestEta = 0.5
	// finestEta keeps a step of 1 well above the rounding of a load near U.
	finestEta = 1e-6
)

// accuracy holds the constants of one run.
type accuracy struct {
	eta float64
	// limit is U, the load at which a covering row is done.
	limit float64
	// band is the factor by which a column's ratio may exceed λ₀ while it is raised,
	// and climb the factor by which operation (b) scales λ₀.
	band, climb float64
	// stride is the most that one operation (a) may add to a load.
	stride float64
}

// accuracies yields ever finer accuracies for a problem of so many constraints. Each run costs about
// four times the one before, so the coarse ones add a third, and often one of them is enough.
func accuracies(epsilon float64, constraints int) iter.Seq[accuracy] {
	return func(yield func(accuracy) bool) {
		eta := max(epsilon, finestEta)
		for 2*eta <= coarsestEta {
			eta *= 2
		}
		for yield(newAccuracy(min(eta, coarsestEta), constraints)) {
			eta = max(eta/2, finestEta)
		}
	}
}

func newAccuracy(eta float64, constraints int) accuracy {
	logRows := max(math.Log(float64(constraints)), 1) // The paper's U is 0 for one row.
	return accuracy{eta: eta, limit: logRows / (eta * eta), band: 1 + eta, climb: 1 + eta, stride: 1}
}

// watched lets a test follow a run from one operation to the next.
type watched struct{ onSettled func() }

// settled marks the end of an operation, of a top-up, or of a column's turn in Alg. 2.
func (w watched) settled() {
	if w.onSettled != nil {
		w.onSettled()
	}
}
