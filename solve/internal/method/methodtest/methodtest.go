// Package methodtest runs one method outside a schedule.
package methodtest

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
)

// Env has no incumbent. It shows every report to hear, and stops the method once that says false.
func Env(epsilon float64, from method.Iterate, hear func(method.Report) bool) *method.Env {
	setting := method.Setting{Epsilon: epsilon, SpareMemory: math.MaxInt64, Clock: method.Unhurried{}, From: func() method.Iterate { return from }}
	turn := method.Turn{Best: incumbent.New(incumbent.Goal{Epsilon: epsilon}, math.Inf(-1)).Standing, Miss: math.Inf(1)}
	return method.NewEnv(setting, turn, func(r method.Report) (method.Turn, bool) { return turn, hear(r) })
}

// Rounds hears a method out for so many rounds.
func Rounds(left int64) func(method.Report) bool {
	return func(r method.Report) bool {
		left -= r.Rounds
		return left >= 0
	}
}

// Upto returns 0 to n−1, for a working set that is whole.
func Upto(n int) []int32 {
	all := make([]int32, n)
	for k := range all {
		all[k] = int32(k)
	}
	return all
}
