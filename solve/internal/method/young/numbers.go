package young

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
)

const (
	// maxExponent bounds a weight's logarithm, so that its products with the problem's numbers neither
	// overflow nor vanish. Weights that matter are kept far inside it.
	maxExponent = 400
	tableBits   = 8
	tableSize   = 1 << tableBits
	// Adding rounder leaves the nearest multiple of 1/tableSize in a float64's low bits.
	rounder = 3 << (51 - tableBits)
)

var exp2Table = func() (table [tableSize]uint64) {
	for k := range table {
		table[k] = math.Float64bits(math.Exp2(float64(k) / tableSize))
	}
	return table
}()

// exp2 returns 2^t to 12 digits for t within ±maxExponent, and the nearer end's value beyond.
// Weights are most of a step's arithmetic, and math.Exp2 takes several times as long.
func exp2(t float64) float64 {
	if t < -maxExponent {
		t = -maxExponent
	} else if t > maxExponent {
		t = maxExponent
	}
	rounded := t + rounder
	k := math.Float64bits(rounded)
	f := (t - (rounded - rounder)) * math.Ln2
	return math.Float64frombits(exp2Table[k%tableSize]+k>>tableBits<<52) * (1 + f*(1+f*(0.5+f*(1.0/6))))
}

var inf = math.Inf(1)

func notFinite(v float64) bool { return !(-inf < v && v < inf) }

func positiveFinite(v float64) bool { return v > 0 && v < inf }

func under(a, b float64) int { return scalar.OneIf(a < b) }

func positive(v float64) int { return under(0, v) }

// scaleFinite multiplies v by factor and reports whether the result is finite.
func scaleFinite(v []float64, factor float64) bool {
	for k := range v {
		v[k] *= factor
	}
	return !slices.ContainsFunc(v, notFinite)
}
