package siting

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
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
		targets := make([]target, rng.IntN(12))
		for k := range targets {
			targets[k] = target{x: rng.NormFloat64(), inertia: math.Exp(2 * rng.NormFloat64())}
		}
		free, inertia, lower := rng.NormFloat64(), math.Exp(2*rng.NormFloat64()), 0.25*float64(rng.IntN(2))
		y := project(targets, free, inertia, lower+rng.Float64()*(1-lower), lower, 1)
		slope := inertia * (y - free)
		for _, target := range targets {
			slope -= target.inertia * max(target.x-y, 0)
		}
		if y < lower || y > 1 || slope > 1e-9 && y > lower || slope < -1e-9 && y < 1 {
			t.Fatalf("%v from %v with inertia %v: the slope at %v is %v", targets, free, inertia, y, slope)
		}
	}
}
