package certify

import (
	"math"
	"math/big"

	"github.com/batchlp/batchlp/internal/ranks"
)

const (
	// dotBlock is the most products that dot adds in a row.
	dotBlock = 256
	// floatError bounds the error of a dot, or of a few operations and a sum, relative to the sizes of the terms.
	floatError = (dotBlock + 64) * 0x1p-53
	// tiny is so far above the subnormal numbers that all that underflow can take from a sum is nothing beside it.
	tiny = 0x1p-900
	// boundTolerance is how far, relatively, a reported bound may lie past the one that is proven.
	boundTolerance = Rounding / 10
)

// sum is a compensated sum (Ogita, Rump and Oishi's Sum2). Of up to 2³¹ terms it gives the total to
// about a rounding, where a plain sum may lose 2³¹ of them.
type sum struct{ high, low float64 }

func (s *sum) add(term float64) {
	high := s.high + term
	part := high - s.high
	s.low += (s.high - (high - part)) + (term - part)
	s.high = high
}

// raise is a cheaper add for a sum whose terms are all ≥ 0. It misses a rounding only when the sum
// at least doubles, so all that it misses comes to two roundings of the total.
func (s *sum) raise(term float64) {
	high := s.high + term
	s.low += term - (high - s.high)
	s.high = high
}

func (s *sum) merge(other sum) {
	s.add(other.high)
	s.low += other.low
}

func mergeEach(into, from []sum) {
	for k, other := range from {
		into[k].merge(other)
	}
}

func (s sum) value() float64 {
	if total := s.high + s.low; !math.IsNaN(total) {
		return total
	}
	return s.high // It overflowed.
}

// sumError bounds the error of a sum of so many terms, and of a few operations on each, relative to their sizes.
func sumError(terms int) float64 {
	n := float64(terms) * 0x1p-52
	return floatError + n*n
}

// dot is Σ values[k]·y[index[k]], with nil values meaning 1.
func dot(index []int32, values, y []float64) float64 {
	if half := len(index) / 2; len(index) > dotBlock {
		if values == nil {
			return dot(index[:half], nil, y) + dot(index[half:], nil, y)
		}
		return dot(index[:half], values[:half], y) + dot(index[half:], values[half:], y)
	}
	total := 0.0
	if values == nil {
		for _, i := range index {
			total += y[i]
		}
		return total
	}
	values = values[:len(index)]
	for k, i := range index {
		total += values[k] * y[i]
	}
	return total
}

// estimate is a lower bound's formula in floating point. What it proves is at least value − doubt.
type estimate struct{ value, doubt float64 }

func (e estimate) finite() bool { return math.Abs(e.value) <= math.MaxFloat64 }

// bound returns the estimate's value if that is proven to within boundTolerance, and else what is proven.
func (e estimate) bound(exactly func() exact) float64 {
	allowed := boundTolerance * math.Abs(e.value)
	if e.doubt <= allowed {
		return e.value
	}
	if proven := exactly().below(); e.value-proven > allowed {
		return proven
	}
	return e.value
}

// exceeds says whether the estimate's value is over margin, and what it proves is positive.
func (e estimate) exceeds(margin float64, exactly func() exact) bool {
	return e.finite() && e.value > margin && (e.value > e.doubt || exactly().Sign() > 0)
}

// exact is a sum of products of floats, held without rounding. Operations change their receiver.
type exact struct{ *big.Float }

// exactBits spans a product of four floats from the least to the greatest. Only the bits in use take time.
const exactBits = 4*2098 + 128

func product(factors ...float64) exact {
	p := exact{new(big.Float).SetPrec(exactBits).SetFloat64(factors[0])}
	for _, factor := range factors[1:] {
		p.times(factor)
	}
	return p
}

func (x exact) times(factor float64) exact { return exact{x.Mul(x.Float, big.NewFloat(factor))} }
func (x exact) plus(y exact) exact         { return exact{x.Add(x.Float, y.Float)} }
func (x exact) minus(y exact) exact        { return exact{x.Sub(x.Float, y.Float)} }

// over divides x by a positive y, rounding down.
func (x exact) over(y exact) exact { return exact{x.SetMode(big.ToNegativeInf).Quo(x.Float, y.Float)} }

// total adds the other ranks' values to x.
func (x exact) total(g *ranks.Group) exact {
	own, _ := x.GobEncode() // It has no way to fail.
	for rank, encoded := range ranks.GatherLists(g, own) {
		if other := new(big.Float); rank != g.Rank() {
			if err := other.GobDecode(encoded); err != nil {
				panic(err)
			}
			x.plus(exact{other})
		}
	}
	return x
}

// below returns the greatest float that is not above x.
func (x exact) below() float64 {
	nearest, _ := x.Float64()
	if big.NewFloat(nearest).Cmp(x.Float) > 0 {
		return math.Nextafter(nearest, math.Inf(-1))
	}
	return nearest
}

// quotientAbove returns a float that is not below a/b.
func quotientAbove(a, b float64) float64 {
	if a == 0 || b == 1 {
		return a
	}
	return math.Nextafter(a/b, math.Inf(1))
}

// productAbove is a·b for a, b ≥ 0, rounded up where it underflows.
func productAbove(a, b float64) float64 {
	p := a * b
	if p < tiny && a > 0 && b > 0 && b != 1 {
		p += math.SmallestNonzeroFloat64
	}
	return p
}
