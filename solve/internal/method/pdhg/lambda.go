package pdhg

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/linalg/sliced"
)

// headroom is the ceiling over the best λ.
const headroom = 1.5

// lambda states the column λ with no negative entry: for a ceiling Λ above the optimum, maximise
// the spare part Λ − λ, with Ax + spare·upper ≤ Λ·upper.
// Without that column, the ceiling stays at 1.
type lambda struct {
	ceiling, spare float64
	moves          bool
}

// startLambda takes a first ceiling from the start. It returns false if there is none, or no time.
func (r *refinement) startLambda() bool {
	if r.lambda.ceiling = 1; !r.p.HasLambda {
		return true
	}
	if r.Offer(r.x, r.y); !r.Going() || r.Best.Violation > 0 {
		return false
	}
	// At the optimum the prices of the upper bounds pay for exactly one unit of λ.
	if paid := -r.p.Lambda.Dot(0, r.y); paid > 0 {
		for i := range r.y {
			r.y[i] /= paid
		}
	}
	r.lambda = lambda{r.Best.Objective, max(0, r.Best.Objective-math.Sqrt(r.Best.Objective*r.Best.Bound)), true}
	return true
}

// withLambda adds the column, on the first rank, for a new layout.
func (r *refinement) withLambda(part sliced.Part) sliced.Part {
	if !r.lambda.moves {
		return part
	}
	if r.lambda.reset(r.Best.Objective); r.Ranks.First() {
		part.Cols, part.Extra = append(slices.Clip(part.Cols), int32(len(r.x))), r.p.Lambda
	}
	return part
}

// outdated says whether the ceiling is so far above the best λ that it drowns it.
func (l *lambda) outdated(best float64) bool { return l.moves && l.ceiling > 2*headroom*best }

// reset moves the ceiling to a little above the best λ, and keeps the current λ.
func (l *lambda) reset(best float64) {
	l.ceiling, l.spare = headroom*best, max(0, headroom*best-(l.ceiling-l.spare))
}

func (l *lambda) line() line {
	return line{value: l.spare, target: -1, upper: l.ceiling, unit: l.ceiling}
}
