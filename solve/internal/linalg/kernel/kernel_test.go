package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// sample is a matrix and a side, with a line's worth of everything for each lane of each slice.
type sample struct {
	start    []int64
	index    []int32
	value, x []float32
	out      []float32
	side     Side[float32]
}

func newSample(seed uint64, sliceCount, minWidth, maxWidth, xLength int) *sample {
	random := rand.New(rand.NewPCG(seed, 0))
	numbers := func(n int, rare float32) []float32 {
		v := make([]float32, n)
		for k := range v {
			if v[k] = float32(random.ExpFloat64()); random.IntN(5) == 0 {
				v[k] = rare
			}
		}
		return v
	}
	s := &sample{start: make([]int64, sliceCount+1)}
	for k := range sliceCount {
		s.start[k+1] = s.start[k] + int64(Lanes*(minWidth+random.IntN(maxWidth-minWidth+1)))
	}
	s.index = make([]int32, s.start[sliceCount])
	for k := range s.index {
		s.index[k] = random.Int32N(int32(xLength))
	}
	n := sliceCount * Lanes
	s.value, s.x, s.out = numbers(len(s.index), 0), numbers(xLength, -0.25), numbers(n, 0)
	s.side = Side[float32]{
		Point: numbers(n, 0), Next: numbers(n, -1), Anchor: numbers(n, 0), Step: numbers(n, 1),
		Target: numbers(n, 0), Upper: numbers(n, float32(math.Inf(1))), Unit: numbers(n, 0),
	}
	return s
}

type call struct {
	name string
	// perEntry and perLine are the bytes read and written.
	perEntry, perLine int
	run               func(k Set[float32], s *sample) []float32
}

var rate = Rate[float32]{Stride: 0.7, Weight: 0.9}

var calls = []call{
	{"SumsOfOnes", 8, 5, func(k Set[float32], s *sample) []float32 {
		k.Sums(s.out, s.start, s.index, nil, s.x)
		return nil
	}},
	{"SumsOfValues", 12, 5, func(k Set[float32], s *sample) []float32 {
		k.Sums(s.out, s.start, s.index, s.value, s.x)
		return nil
	}},
	{"Primal", 0, 36, func(k Set[float32], s *sample) []float32 {
		return []float32{k.Primal(&s.side, Lanes, s.out[Lanes:], rate)}
	}},
	{"Dual", 0, 32, func(k Set[float32], s *sample) []float32 {
		return []float32{k.Dual(&s.side, Lanes, s.out[Lanes:], rate)}
	}},
	{"Weigh", 0, 12, func(k Set[float32], s *sample) []float32 {
		return []float32{k.Weigh(&s.side, Lanes, len(s.out), 0.3)}
	}},
	{"Pace", 0, 28, func(k Set[float32], s *sample) []float32 {
		travelled, size := k.Pace(&s.side, Lanes, s.out[Lanes:])
		return []float32{travelled, size}
	}},
}

func TestFastestGivesThePlainBytes(t *testing.T) {
	if Fastest().Name == Plain[float32]().Name {
		t.Skip("this processor runs the plain kernels")
	}
	for _, c := range calls {
		for seed := range 200 {
			result := func(k Set[float32]) []float32 {
				s := newSample(uint64(seed), 1+seed%9, 0, 5, 50)
				return slices.Concat(c.run(k, s), s.out, s.side.Point, s.side.Next, s.side.Anchor, s.side.Step)
			}
			got, want := result(Fastest()), result(Plain[float32]())
			if !slices.EqualFunc(got, want, func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }) {
				t.Fatalf("%s, seed %d:\ngot  %v\nwant %v", c.name, seed, got, want)
			}
		}
	}
}

func TestFastestPairsGiveThePlainBytes(t *testing.T) {
	for seed := range uint64(200) {
		result := func(k PairSet) string {
			s := newSample(seed, int(seed%7), 1, 1, 50)
			pairs, aims := make([]Pairs, seed%7), make([]Aims, seed%7)
			for n := range pairs {
				at := n * Lanes
				pairs[n] = Pairs{[Lanes]float32(s.side.Point[at:]), [Lanes]float32(s.side.Anchor[at:]), [Lanes]float32(s.value[at:]), [Lanes]float32(s.side.Step[at:]), [Lanes]int32(s.index[at:])}
			}
			demand := slices.Clone(s.x)
			if slices.Reverse(demand); seed%2 == 0 {
				demand = nil
			}
			k.Aim(aims, pairs, s.x, demand, 0.3)
			pull, inertia, count := k.Pull(aims, 0.5)
			load, moved := k.Move(aims, pairs, 0.7, Blend{1.6, -0.8, 0.2})
			return fmt.Sprint(aims, pairs, pull, inertia, count, load, moved)
		}
		if got, want := result(FastestPairs()), result(PlainPairs()); got != want {
			t.Fatalf("seed %d:\ngot  %s\nwant %s", seed, got, want)
		}
	}
}

// BenchmarkKernels runs each kernel on one thread, in cache and out of it, beside a plain copy.
// The gathered vector has 16,384 values in both.
func BenchmarkKernels(b *testing.B) {
	for _, size := range []struct {
		name   string
		slices int
	}{{"cache", 1 << 10}, {"memory", 1 << 20}} {
		s := newSample(1, size.slices, 10, 10, 1<<14)
		b.Run(size.name+"/copy", func(b *testing.B) {
			to := slices.Clone(s.index)
			b.SetBytes(8 * int64(len(to)))
			for b.Loop() {
				copy(to, s.index)
			}
		})
		for _, c := range calls {
			for _, k := range []Set[float32]{Plain[float32](), Fastest()} {
				b.Run(size.name+"/"+c.name+"/"+k.Name, func(b *testing.B) {
					b.SetBytes(int64(c.perEntry*len(s.index) + c.perLine*len(s.out)))
					for b.Loop() {
						c.run(k, s)
					}
				})
			}
		}
	}
}
