package solve_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

func TestPropertyThreadsOnSmallProblems(t *testing.T) {
	forEachTrial(t, everyAlgorithm, small, func(tr *trial) error {
		tr.options.Epsilon = 0.2
		_, err := tr.solveAtEachThreadCount()
		return err
	})
}

// Small problems make one piece of work. These are large enough to be shared between threads.
func TestPropertyThreadsOnLargerProblems(t *testing.T) {
	for algorithm, epsilon := range map[solve.Algorithm]float64{solve.Auto: 0.02, solve.Parallel: 0.3, solve.Sequential: 0.5} {
		for _, family := range gen.Families() {
			t.Run(fmt.Sprintf("%s/%s", algorithm, family), func(t *testing.T) {
				problem, err := gen.Named(family, 40_000, uint64(*propertyFirst))
				if err != nil {
					t.Fatal(err)
				}
				tr := trial{problem: problem, options: solve.Options{Algorithm: algorithm, Epsilon: epsilon}}
				if status, err := tr.solveAtEachThreadCount(); err != nil || status != certify.Solved {
					t.Fatalf("status %q, error %v", status, err)
				}
			})
		}
	}
}

func (tr *trial) solveAtEachThreadCount() (certify.Status, error) {
	var first *solve.Result
	for _, tr.options.Threads = range []int{1, 2, 7} {
		result, err := tr.solve()
		switch {
		case err != nil:
			return "", err
		case result.Status == certify.Stopped:
			return result.Status, fmt.Errorf("no answer with %d threads", tr.options.Threads)
		case first == nil:
			first = result
		case result.Status != first.Status || !slices.Equal(vectorBits(result.Vectors), vectorBits(first.Vectors)):
			return "", fmt.Errorf("%d threads give other vectors than 1", tr.options.Threads)
		}
	}
	return first.Status, nil
}

func vectorBits(v lp.Vectors) (bits []uint64) {
	for _, value := range slices.Concat(v.Primal, v.Dual, v.Ray) {
		bits = append(bits, math.Float64bits(value))
	}
	for _, s := range v.Assignment {
		bits = append(bits, uint64(s.Client)<<32|uint64(s.Facility), math.Float64bits(s.Value))
	}
	return bits
}
