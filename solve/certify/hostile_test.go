package certify

import (
	"flag"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve/lp"
)

var seeds = flag.Int("seeds", 30, "random problems of each kind and shape")

// hostile returns n values that are huge, tiny, or alike but for their last digits, so that they cancel.
func hostile(rng *rand.Rand, n int) vector {
	bases := vector{0, 1, 1e9, 1e12, 0x1p52, 0x1p53, 0x1p54, 0x1p55, 0x1p60, 1e308, 0x1p-1074, 0x1p-1073, 0x1p-1060}
	base, values := bases[rng.IntN(len(bases))], make(vector, n)
	for k := range values {
		switch rng.IntN(6) {
		case 0, 1:
			values[k] = base
		case 2:
			values[k] = base + float64(rng.IntN(9))
		case 3:
			values[k] = float64(rng.IntN(7)) / 2
		}
	}
	return values
}

func hostileVectors(rng *rand.Rand, problem lp.Problem) lp.Vectors {
	size := problem.Size()
	v := lp.Vectors{Primal: hostile(rng, size.Cols), Dual: hostile(rng, size.Rows)}
	switch p := problem.(type) {
	case *lp.Linear:
		for i := range v.Dual {
			onUpper := !math.IsInf(p.RowUpperAt(i), 1) && (p.RowLowerAt(i) == 0 || rng.IntN(2) == 0)
			if onUpper != (p.Goal == lp.Maximize) {
				v.Dual[i] = -v.Dual[i]
			}
		}
	case *lp.FacilityLocation:
		prices := hostile(rng, size.Cols+1)
		if v.CapacityDual = prices[1:]; p.MaxOpen > 0 {
			v.OpenPrice = prices[0]
		}
		for j := range v.CapacityDual {
			if math.IsInf(p.CapacityAt(j), 1) {
				v.CapacityDual[j] = 0
			}
		}
	case *lp.DensestSubgraph:
		for e, share := range v.Dual {
			v.Dual[e] = min(share, 1)
		}
	}
	return v
}

// withEveryField adds small whole bounds, which cancel against hostile prices as the problem's own numbers do.
func withEveryField(rng *rand.Rand, problem lp.Problem) {
	pick := func(n int, choices ...float64) vector {
		values := make(vector, n)
		for k := range values {
			values[k] = choices[rng.IntN(len(choices))]
		}
		return values
	}
	switch p := problem.(type) {
	case *lp.Linear:
		p.Lower = pick(p.A.Cols(), 0, 0, 1)
		for j := range p.Lower {
			p.Lower[j] = min(p.Lower[j], p.UpperAt(j))
		}
	case *lp.FacilityLocation:
		clients, sites := p.Pairs.Cols(), p.Pairs.Rows
		p.Penalty, p.Demand, p.Capacity = pick(clients, none, none, 3), pick(clients, 0, 1, 2), pick(sites, none, 1, 2)
		p.Lower, p.Upper, p.MaxOpen = pick(sites, 0, 0, 0.25), pick(sites, 0.5, 1, 1, 2, none), rng.IntN(3)
	}
}

func maximises(problem lp.Problem) bool {
	switch p := problem.(type) {
	case *lp.Linear:
		return p.Goal == lp.Maximize
	case *lp.Matching, *lp.DensestSubgraph:
		return true
	}
	return false
}

// keepsRows says whether x keeps p's rows to Rounding, in rational arithmetic.
func keepsRows(p *lp.Linear, x vector) bool {
	times := func(a, b float64) *big.Rat {
		product := new(big.Rat).SetFloat64(a)
		return product.Mul(product, new(big.Rat).SetFloat64(b))
	}
	totals := make([]big.Rat, p.A.Rows)
	for j, value := range x {
		for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
			total := &totals[p.A.Index[k]]
			total.Add(total, times(p.A.At(k), value))
		}
	}
	for i := range totals {
		upper := p.RowUpperAt(i)
		binds := !math.IsInf(upper, 1) && (p.Goal != lp.Congestion || upper == 0)
		if totals[i].Cmp(times(p.RowLowerAt(i), 1-1.001*Rounding)) < 0 || binds && totals[i].Cmp(times(upper, 1+1.001*Rounding)) > 0 {
			return false
		}
	}
	return true
}

func TestNoHostileClaimIsRefutedExactly(t *testing.T) {
	const triesEach = 150
	for _, kind := range oracle.Kinds {
		t.Run(string(kind), func(t *testing.T) {
			claims := 0
			for seed := range *seeds * len(oracle.Shapes) {
				rng := rand.New(rand.NewPCG(uint64(seed), 11))
				p := oracle.Random(rng, kind, oracle.Shapes[seed%len(oracle.Shapes)], 1+seed%3)
				if rng.IntN(2) == 0 {
					withEveryField(rng, p)
				}
				if err := p.Validate(); err != nil {
					t.Fatal(err)
				}
				verdict, optimum := oracle.Solve(p)
				for range triesEach {
					v := hostileVectors(rng, p)
					if rng.IntN(2) == 0 {
						v.Primal = nil
					}
					r := Check(p, v, Options{})
					if r.Status != Stopped || r.Bound > 0 {
						claims++
					}
					if refuted(p, v, r, verdict, optimum) {
						t.Fatalf("seed %d: %+v gives %+v, and the truth is %s %v for %s", seed, v, r, verdict, optimum, oracle.Describe(p))
					}
				}
			}
			if claims < *seeds {
				t.Errorf("only %d claims were put to the test", claims)
			}
		})
	}
}

func refuted(p lp.Problem, v lp.Vectors, r Report, verdict oracle.Verdict, optimum float64) bool {
	if linear := lp.AsLinear(p, nil); linear != nil && r.Violation == 0 && !keepsRows(linear, v.Primal) {
		return true
	}
	switch {
	case verdict == oracle.Infeasible:
		return false
	case r.Status == Infeasible:
		return true
	case verdict == oracle.Unbounded:
		return r.Bound <= math.MaxFloat64
	case maximises(p):
		return r.Bound < optimum*(1-2*boundTolerance)
	}
	return r.Bound > optimum*(1+2*boundTolerance)
}
