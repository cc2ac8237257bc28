package young_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/method/young"
	"github.com/batchlp/batchlp/solve/lp"
)

// patience turns a run that would never end into a failure. It is not a speed target.
const patience = time.Minute

func TestEveryKindCertifiesAtOnePercent(t *testing.T) {
	const epsilon = 0.01
	for _, algorithm := range []solve.Algorithm{solve.Parallel, solve.Sequential} {
		for _, kind := range oracle.Kinds {
			for _, shape := range oracle.Shapes {
				t.Run(fmt.Sprintf("%s/%s/%s", algorithm, kind, shape), func(t *testing.T) {
					ctx, cancel := context.WithTimeout(t.Context(), patience)
					defer cancel()
					for seed := range uint64(6) {
						p := oracle.Random(rand.New(rand.NewPCG(seed, 2)), kind, shape, 8)
						r, err := solve.Solve(ctx, p, solve.Options{Epsilon: epsilon, Algorithm: algorithm, Threads: 1})
						if err == nil {
							err = oracle.Audit(p, oracle.Claim{
								Vectors: r.Vectors, Status: string(r.Status), Objective: r.Objective, Bound: r.Bound, Epsilon: epsilon,
							})
						}
						if err != nil {
							t.Fatalf("%v\n%s", err, oracle.Describe(p))
						}
					}
				})
			}
		}
	}
}

// BenchmarkCertified counts all the work of a solve, repair and checks included.
func BenchmarkCertified(b *testing.B) {
	young.EachScalingCase(b, []string{"mixed", "facility-location"}, func(b *testing.B, p lp.Problem, algorithm string, epsilon float64) {
		r, err := solve.Solve(b.Context(), p, solve.Options{Epsilon: epsilon, Algorithm: solve.Algorithm(algorithm)})
		if err != nil {
			b.Fatal(err)
		}
		if r.Status != certify.Solved {
			b.Fatalf("the status is %s", r.Status)
		}
		var work, rounds int64
		for _, stage := range r.Stages {
			work, rounds = work+stage.Work, rounds+stage.Rounds
		}
		b.ReportMetric(float64(work)/float64(p.Size().Nonzeros), "work/nonzero")
		b.ReportMetric(float64(rounds), "rounds")
	})
}
