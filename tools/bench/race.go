package main

import (
	"math"

	"github.com/batchlp/batchlp/solve/certify"
)

const (
	// exactTolerance is how near to the optimum a peer's objective must land at ε = 0.
	exactTolerance = 1e-6
	firstLimit     = 4.0
	limitGrowth    = 4
)

// truth is what is known of a job's answer: its status, and an interval that holds the optimum.
// The interval is NaN where the job has no objective.
type truth struct {
	status certify.Status
	lo, hi float64
	// tolerance is how near to it a peer's objective must land.
	tolerance float64
}

// accepts gives the peer the benefit of the interval, and does not ask whether its answer is feasible.
func (t truth) accepts(a attempt) bool {
	if !a.finished || a.infeasible != (t.status == certify.Infeasible) {
		return false
	}
	return a.infeasible || math.IsNaN(t.lo) || a.objective >= t.lo*(1-t.tolerance) && a.objective <= t.hi*(1+t.tolerance)
}

// best is the attempt that stands for a peer.
type best struct {
	attempt
	// accepted is false if no method landed near the optimum. The attempt is then the fastest
	// that finished or, failing that, the time limit.
	accepted bool
}

// race finds the fastest accepted method. It cuts a method off at the best time so far, and raises
// the limit by steps so that a hopeless method does not use all of it before a quick one is tried.
func race(methods []string, t truth, mostSeconds float64, try func(method string, limit float64) (attempt, error)) (best, error) {
	winner := best{attempt: attempt{seconds: mostSeconds}}
	for limit := min(firstLimit, mostSeconds); ; limit = min(limit*limitGrowth, mostSeconds) {
		var unfinished []string
		for _, method := range methods {
			if winner.accepted {
				limit = min(limit, winner.seconds)
			}
			a, err := try(method, limit)
			if err != nil {
				return winner, err
			}
			if !a.finished {
				unfinished = append(unfinished, method)
			} else if next := (best{a, t.accepts(a)}); next.beats(winner) {
				winner = next
			}
		}
		if methods = unfinished; winner.accepted || len(methods) == 0 || limit == mostSeconds {
			return winner, nil
		}
	}
}

func (b best) beats(other best) bool {
	if b.accepted != other.accepted {
		return b.accepted
	}
	return !other.finished || b.seconds < other.seconds
}
