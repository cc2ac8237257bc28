// Package stagetest runs one method outside a solve.
package stagetest

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/stage"
)

// Env ignores offers, and stops the method once it has spent so many rounds.
func Env(epsilon float64, pool *par.Pool, rounds int64) stage.Env {
	stay := func(string) func() { return func() {} }
	return stage.Env{Epsilon: epsilon, Pool: pool, SpareMemory: math.MaxInt64, Enter: stay, Ledger: &allowance{rounds}}
}

// Upto returns 0 to n−1, for a working set that is whole.
func Upto(n int) []int32 {
	all := make([]int32, n)
	for k := range all {
		all[k] = int32(k)
	}
	return all
}

type allowance struct{ rounds int64 }

func (a *allowance) Spend(_, rounds int64) bool {
	a.rounds -= rounds
	return a.rounds >= 0
}

func (a *allowance) Hurried() bool       { return a.rounds < 0 }
func (a *allowance) Late() bool          { return false }
func (*allowance) OfferPrimal([]float64) {}
func (*allowance) OfferDual([]float64)   {}
func (*allowance) Objective() float64    { return math.Inf(1) }
func (*allowance) Bound() float64        { return 0 }
