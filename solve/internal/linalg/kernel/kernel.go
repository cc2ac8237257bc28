// Package kernel holds the innermost loops of refinement.
//
// Each loop is defined by its plain Go version. The assembly versions do the same operations in the
// same order, with no fused multiply-add, and so give the same bytes.
package kernel

// Lanes is the number of lines that a kernel handles at once. Every length is a multiple of it.
const Lanes = 8

// Float is the precision of the iterates.
type Float interface{ float32 | float64 }

// Side is the primal or the dual half of a primal-dual iteration, with a value per column or per row.
type Side[F Float] struct {
	// Point is the iterate, Next one plain step on from it, and Anchor what Halpern's rule pulls it towards.
	Point, Next, Anchor []F
	// Step times Rate.Stride is each line's step size.
	Step []F
	// Target is a column's cost or a row's lower bound. Upper is the upper bound of either, or +Inf.
	Target, Upper []F
	// Unit is a line's natural scale, which stands in for its value where that is near 0.
	Unit []F
}

// Rate holds the numbers that are the same for every line of a step.
type Rate[F Float] struct {
	// Stride multiplies the step sizes, and Weight is the reflected point's share against the anchor's.
	Stride, Weight F
}

// tiny is near the least positive number of a precision. It keeps a quotient finite where a line is empty.
func tiny[F Float]() F {
	if least := 1e-300; F(least) > 0 {
		return F(least)
	}
	return 1e-35
}

// Set is one implementation of the kernels.
type Set[F Float] struct {
	Name string
	// Sums multiplies slices of a matrix by x. Slice s is the entries start[s] to start[s+1],
	// entry k belongs to lane k mod Lanes, and a nil value means 1.
	Sums func(out []F, start []int64, index []int32, value, x []F)
	// Primal steps the columns from lo on, given their part of Aᵀy in product, which it overwrites with
	// the reflected point. It returns Σ (Next − Point)² over the step size.
	Primal func(s *Side[F], lo int, product []F, rate Rate[F]) F
	// Dual steps the rows from lo on, given their activity at the reflected primal. It returns the same sum.
	Dual func(s *Side[F], lo int, activity []F, rate Rate[F]) F
	// Weigh sets Point to |Next| + least·Unit for lines lo to hi. It returns Σ |Next|/Unit.
	Weigh func(s *Side[F], lo, hi int, least F) F
	// Pace sets Step to Point over product, or over |Target| for an empty line, and Anchor to Next.
	// It returns Σ (Next − Anchor)²/Step and Σ Point·product.
	Pace func(s *Side[F], lo int, product []F) (travelled, size F)
}

// Plain returns the kernels in plain Go.
func Plain[F Float]() Set[F] {
	return Set[F]{Name: "go", Sums: sums[F], Primal: primal[F], Dual: dual[F], Weigh: weigh[F], Pace: pace[F]}
}

// Total adds the lanes in a fixed order.
func Total[F Float](l *[Lanes]F) F {
	return ((l[0] + l[1]) + (l[2] + l[3])) + ((l[4] + l[5]) + (l[6] + l[7]))
}
