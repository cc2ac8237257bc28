package certify_test

import (
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
)

func BenchmarkCheck(b *testing.B) {
	for _, family := range gen.Families() {
		b.Run(family, func(b *testing.B) {
			problem, err := gen.Named(family, 200_000, 1)
			if err != nil {
				b.Fatal(err)
			}
			result, err := solve.Solve(b.Context(), problem, solve.Options{Epsilon: 0.05})
			if err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				if r := certify.Check(problem, result.Vectors, certify.Options{Epsilon: 0.05}); r.Status != certify.Solved {
					b.Fatalf("got %+v", r)
				}
			}
		})
	}
}
