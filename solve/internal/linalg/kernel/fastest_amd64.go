package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// Fastest returns the best single-precision kernels for this processor.
func Fastest() Set[float32] {
	if !cpu.X86.HasAVX2 {
		return Plain[float32]()
	}
	return Set[float32]{Name: "avx2", Sums: sumsAVX2, Primal: primalAVX2, Dual: dualAVX2, Weigh: weighAVX2, Pace: paceAVX2}
}

// FastestPairs is Fastest for a facility's step.
func FastestPairs() PairSet {
	if !cpu.X86.HasAVX2 {
		return PlainPairs()
	}
	return PairSet{
		Aim: func(aims []Aims, pairs []Pairs, bid, demand []float32, mu float32) {
			aimPairs(first(aims, len(pairs)), unsafe.SliceData(pairs), len(pairs), unsafe.SliceData(bid), unsafe.SliceData(demand), mu, 1)
		},
		Pull: func(aims []Aims, y float32) (pull, inertia, count float32) {
			return pullPairs(unsafe.SliceData(aims), len(aims), y, 1)
		},
		Move: func(aims []Aims, pairs []Pairs, y float32, b Blend) (load, moved float32) {
			return movePairs(first(aims, len(pairs)), unsafe.SliceData(pairs), len(pairs), y, b)
		},
	}
}

// The wrappers check every length. Only the indices into x are taken on trust.

func sumsAVX2(out []float32, start []int64, index []int32, value, x []float32) {
	slices := len(start) - 1
	if value == nil {
		sumOnes(first(out, slices*Lanes), &start[0], slices, first(index, int(start[slices])), &x[0])
		return
	}
	sumValues(first(out, slices*Lanes), &start[0], slices, first(index, int(start[slices])), &x[0], first(value, int(start[slices])))
}

// first returns the address of s, which must have n elements.
func first[T int32 | float32 | Aims](s []T, n int) *T { return unsafe.SliceData(s[:n:len(s)]) }

func primalAVX2(s *Side[float32], lo int, product []float32, rate Rate[float32]) float32 {
	var moved [Lanes]float32
	w := s.window(lo, len(product))
	stepPrimal(&w, product, rate, &moved)
	return Total(&moved)
}

func dualAVX2(s *Side[float32], lo int, activity []float32, rate Rate[float32]) float32 {
	var moved [Lanes]float32
	w := s.window(lo, len(activity))
	stepDual(&w, activity, rate, &moved)
	return Total(&moved)
}

func weighAVX2(s *Side[float32], lo, hi int, least float32) float32 {
	var mass [Lanes]float32
	w := s.window(lo, hi-lo)
	weighLines(&w, hi-lo, least, tiny[float32](), &mass)
	return Total(&mass)
}

func paceAVX2(s *Side[float32], lo int, product []float32) (travelled, size float32) {
	var sums [2][Lanes]float32
	w := s.window(lo, len(product))
	paceLines(&w, product, 1, tiny[float32](), &sums)
	return Total(&sums[0]), Total(&sums[1])
}

//go:noescape
func weighLines(s *Side[float32], n int, least, tiny float32, mass *[Lanes]float32)

//go:noescape
func paceLines(s *Side[float32], product []float32, one, tiny float32, sums *[2][Lanes]float32)

//go:noescape
func sumOnes(out *float32, start *int64, slices int, index *int32, x *float32)

//go:noescape
func sumValues(out *float32, start *int64, slices int, index *int32, x, value *float32)

//go:noescape
func stepPrimal(s *Side[float32], product []float32, rate Rate[float32], moved *[Lanes]float32)

//go:noescape
func stepDual(s *Side[float32], product []float32, rate Rate[float32], moved *[Lanes]float32)

//go:noescape
func aimPairs(aims *Aims, pairs *Pairs, n int, bid, demand *float32, mu, one float32)

//go:noescape
func pullPairs(aims *Aims, n int, y, one float32) (pull, inertia, count float32)

//go:noescape
func movePairs(aims *Aims, pairs *Pairs, n int, y float32, b Blend) (load, moved float32)
