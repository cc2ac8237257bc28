package young

import (
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/presolve"
	"github.com/batchlp/batchlp/solve/lp"
)

// idle is a scheduler that learns nothing from what it is offered, and stops a run after a set amount of work.
type idle struct {
	maximize     bool
	budget       int64
	work, rounds int64
	// onOffer, if set, sees every offer.
	onOffer func(v []float64)
}

func (l *idle) env(epsilon float64) *method.Env {
	setting := method.Setting{Epsilon: epsilon, Clock: method.Unhurried{}, From: func() method.Iterate { return method.Iterate{} }}
	var turn method.Turn
	if l.maximize {
		turn.Best.Bound = -inf
	}
	return method.NewEnv(setting, turn, func(r method.Report) (method.Turn, bool) {
		l.work, l.rounds = l.work+r.Work, l.rounds+r.Rounds
		for _, v := range [][]float64{r.X, r.Y} {
			if v != nil && l.onOffer != nil {
				l.onOffer(v)
			}
		}
		return turn, l.work < l.budget
	})
}

func idleFor(p lp.Problem, budget int64) *idle {
	linear, ok := p.(*lp.Linear)
	return &idle{maximize: ok && linear.Goal == lp.Maximize, budget: budget}
}

var linearKinds = []oracle.Kind{
	oracle.Covering, oracle.Packing, oracle.Feasibility, oracle.Minimize, oracle.Maximize, oracle.Congestion, oracle.LinearSystem,
}

// presolved yields, with their names, count small random problems of a kind that presolve leaves something of.
func presolved(kind oracle.Kind, shape oracle.Shape, count int) iter.Seq2[string, lp.Problem] {
	return func(yield func(string, lp.Problem) bool) {
		for seed, made := uint64(0), 0; made < count; seed++ {
			problem := presolvedOrNil(oracle.Random(rand.New(rand.NewPCG(seed, 1)), kind, shape, 8))
			if problem == nil {
				continue
			}
			if made++; !yield(fmt.Sprintf("%s/%s/%d", kind, shape, seed), problem) {
				return
			}
		}
	}
}

func presolvedOrNil(problem lp.Problem) lp.Problem {
	if p, ok := problem.(*lp.Linear); ok {
		if r := presolve.Reduce(p, nil, method.Unhurried{}.Late); !r.Infeasible() && !r.Model.Trivial {
			return r.Model.Stated
		}
		return nil
	}
	pairs := problem.(*lp.FacilityLocation).Pairs
	if len(slices.Compact(slices.Clone(pairs.Start))) < len(pairs.Start) {
		return nil // A client has no facility.
	}
	return problem
}

// rule is something that the paper requires or proves of a run.
type rule string

const (
	cheapColumns rule = "operation (a) raises only columns of low ratio"
	stepSize     rule = "operation (a) raises the most affected load by 1/2 to 1"
	scaling      rule = "operation (b) happens only when no ratio is low"
	lambdaBound  rule = "λ₀ stays under its bound"
	estimates    rule = "estimates are within 1 of the loads, and exact between turns"
	toppedUp     rule = "top-up leaves xᵢⱼ = yⱼ wherever cᵢⱼ < λ₀·aᵢ"
	topUpSteps   rule = "top-up raises xᵢⱼ only up to yⱼ and only while cᵢⱼ ≤ λ₀·aᵢ"
	phaseCount   rule = "phases are O(U)"
	guarantee    rule = "the result is within 1+O(η)"
)

// rounding is the relative error that the referees forgive.
const rounding = 1e-7

// verdict holds the first breach of each rule, and how many operations were watched.
type verdict struct {
	breaches             map[rule]string
	increments, scalings int
}

func (v *verdict) require(r rule, holds bool, format string, args ...any) {
	if holds || v.breaches[r] != "" {
		return
	}
	if v.breaches == nil {
		v.breaches = map[rule]string{}
	}
	v.breaches[r] = fmt.Sprintf(format, args...)
}

func (v *verdict) atMost(r rule, value, limit float64, what string) {
	if !(value <= limit*(1+rounding)) {
		v.require(r, false, "%s is %g, over %g", what, value, limit)
	}
}

func (v *verdict) report(t *testing.T, name string) {
	t.Helper()
	for r, breach := range v.breaches {
		t.Errorf("%s breaks %q: %s", name, r, breach)
	}
}

// decay is by how much ln|c| can fall in a run over so many covering rows: from all weights at 1
// to one row at the given load.
func decay(rows int, eta, load float64) float64 {
	return math.Log(float64(rows)) - load*math.Log(1-eta)
}
