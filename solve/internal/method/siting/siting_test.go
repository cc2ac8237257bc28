package siting

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
)

func TestCriticalRatioPricesTheKnapsack(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		items, capacity := make([]item, rng.IntN(12)), float64(rng.IntN(20))
		for k := range items {
			items[k] = item{ratio: float64(1 + rng.IntN(5)), weight: float64(rng.IntN(5))}
		}
		dual := func(price float64) float64 {
			total := price * capacity
			for _, it := range items {
				total += it.weight * max(it.ratio-price, 0)
			}
			return total
		}
		price := criticalRatio(slices.Clone(items), capacity)
		for other := range 7 {
			if dual(float64(other)) < dual(price) {
				t.Fatalf("%v in %v: the price %d is better than %v", items, capacity, other, price)
			}
		}
	}
}

func TestProjectFindsTheMinimumFromAnyStart(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		aims := make([]kernel.Aims, rng.IntN(3))
		for k := range aims {
			for l := range kernel.Lanes {
				aims[k].X[l], aims[k].Inertia[l] = float32(rng.NormFloat64()), float32(math.Exp(2*rng.NormFloat64()))
			}
		}
		free, inertia, lower := rng.NormFloat64(), math.Exp(2*rng.NormFloat64()), 0.25*float64(rng.IntN(2))
		y := (&pdhg{kernels: kernel.FastestPairs()}).project(aims, free, inertia, lower+rng.Float64()*(1-lower), lower, 1)
		// The sums are in single precision, so the root is found to that share of the curvature.
		slope, curvature := inertia*(y-free), inertia
		for _, a := range aims {
			for l, x := range a.X {
				slope, curvature = slope-float64(a.Inertia[l])*max(float64(x)-y, 0), curvature+float64(a.Inertia[l])
			}
		}
		if y < lower || y > 1 || slope > 1e-6*curvature && y > lower || slope < -1e-6*curvature && y < 1 {
			t.Fatalf("%v from %v with inertia %v: the slope at %v is %v", aims, free, inertia, y, slope)
		}
	}
}
