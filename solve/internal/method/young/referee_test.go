package young

import (
	"math"

	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve/lp"
)

// referee follows a run and holds each of its operations to Alg. 1, or to Alg. 4 in a one-sided form.
// It keeps its own loads, from the increments alone, and computes weights straight from their definition.
type referee struct {
	verdict
	r       *run
	eta     float64
	optimum float64
	// lag is how far the algorithm's loads may be behind within a column's turn.
	lag float64

	constraints []constraint
	x, delta    []float64
	lambda      float64
	// steps counts single applications of operation (b).
	steps float64
}

// constraint is a row of P or of C.
type constraint struct {
	covering bool
	// coefficient gives the entry in column j, which changes with the target.
	coefficient func(j int) float64
	load        float64
	retired     bool
	// kept is the algorithm's own record of the row.
	kept *row
}

func newReferee(r *run, eta, lag float64) *referee {
	f := &referee{r: r, eta: eta, lag: lag, x: make([]float64, len(r.x)), delta: make([]float64, len(r.x))}
	_, f.optimum = oracle.Solve(r.Stated)
	add := func(covering bool, kept *row, coefficient func(int) float64) {
		f.constraints = append(f.constraints, constraint{covering: covering, kept: kept, coefficient: coefficient})
	}
	dense := make([][]float64, r.A.Rows)
	for i := range dense {
		dense[i] = make([]float64, len(r.x))
	}
	for j := range r.x {
		for k := r.A.Start[j]; k < r.A.Start[j+1]; k++ {
			dense[r.A.Index[k]][j] = r.A.At(k)
		}
	}
	for i, entries := range dense {
		if lower := r.RowLowerAt(i); lower > 0 {
			add(true, &r.cover.rows[i], func(j int) float64 { return entries[j] / lower })
		}
		if upper := r.RowUpperAt(i); upper < inf {
			add(false, &r.pack.rows[i], func(j int) float64 { return entries[j] / upper / r.stretch() })
		}
	}
	for boxed, upper := range r.boxes {
		if upper > 0 {
			add(false, &r.box.rows[boxed], func(j int) float64 { return unit(j == boxed) / upper })
		}
	}
	if r.hasObjectiveRow() {
		add(r.Earns(), &r.goal.rows[0], func(j int) float64 {
			if r.Weight[j] == 0 {
				return 0
			}
			return r.Weight[j] / r.target
		})
	}
	f.lambda = f.runLambda()
	r.onIncrement = func(j int, delta float64) { f.delta[j] += delta }
	r.onSettled = f.settle
	return f
}

func unit(on bool) float64 {
	if on {
		return 1
	}
	return 0
}

// runLambda is the run's λ₀ without the offsets of its weights.
func (f *referee) runLambda() float64 {
	return f.r.lambda * math.Pow(1+f.eta, f.r.pack.base) / math.Pow(1-f.eta, f.r.cover.base)
}

// band is the most that λ(x,j)/λ₀ can be in an operation (a). Lagging loads hide a factor on each side.
// For η up to 1/5 it is within the paper's 1+4η.
func (f *referee) band() float64 { return (1 + f.eta) * math.Pow((1+f.eta)/(1-f.eta), f.lag) }

func (f *referee) weight(c *constraint) float64 {
	switch {
	case c.retired:
		return 0
	case c.covering:
		return math.Pow(1-f.eta, c.load)
	}
	return math.Pow(1+f.eta, c.load)
}

// weighted sums factor times weight over each sense's rows. The objective of a one-sided form is a row of weight 1.
func (f *referee) weighted(factor func(*constraint) float64, objective float64) (packs, covers float64) {
	for k := range f.constraints {
		if c := &f.constraints[k]; c.covering {
			covers += factor(c) * f.weight(c)
		} else {
			packs += factor(c) * f.weight(c)
		}
	}
	switch f.r.form {
	case covering:
		packs = objective
	case packing:
		covers = objective
	}
	return packs, covers
}

func (f *referee) ratio(j int) float64 {
	charge, worth := f.weighted(func(c *constraint) float64 { return c.coefficient(j) }, f.r.WeightAt(j))
	if worth == 0 || f.r.UpperAt(j) == 0 {
		return inf
	}
	return charge / worth
}

// fair is |p|/|c|, opt/|a| or |p|/opt: what λ* cannot exceed if the problem is feasible.
func (f *referee) fair() float64 {
	packs, covers := f.weighted(func(*constraint) float64 { return 1 }, f.optimum)
	return packs / covers
}

func (f *referee) settle() {
	lag := 0.0
	if lambda := f.runLambda(); lambda > f.lambda*(1+rounding) {
		f.scale(lambda)
	}
	for _, delta := range f.delta {
		if delta > 0 {
			f.increment()
			lag = f.lag
			break
		}
	}
	for k := range f.constraints {
		c := &f.constraints[k]
		if c.retired {
			continue
		}
		behind := c.load - c.kept.load
		f.require(estimates, behind > -rounding && behind < lag+rounding, "a load of %g is held as %g", c.load, c.kept.load)
		c.retired = c.covering && c.kept.load >= f.r.limit
	}
}

func (f *referee) increment() {
	f.increments++
	for j, delta := range f.delta {
		if delta > 0 {
			f.atMost(cheapColumns, f.ratio(j), f.band()*f.lambda, "a raised column's ratio")
		}
	}
	most := 0.0
	for k := range f.constraints {
		c, growth := &f.constraints[k], 0.0
		for j, delta := range f.delta {
			if delta > 0 && !c.retired {
				growth += c.coefficient(j) * delta
			}
		}
		c.load += growth
		most = max(most, growth)
	}
	f.require(stepSize, most > 0.5-rounding && most < 1+rounding, "the most that a load grew is %g", most)
	for j, delta := range f.delta {
		f.x[j] += delta
	}
	clear(f.delta)
}

// scale checks a run of operations (b). If the last one's precondition holds, so does each earlier one's.
func (f *referee) scale(lambda float64) {
	f.scalings++
	for j := range f.x {
		f.atMost(scaling, lambda, f.ratio(j), "λ₀ against a column's ratio")
	}
	f.atMost(lambdaBound, lambda, f.fair()*stuckMargin, "λ₀")
	if f.lambda > 0 {
		steps := math.Log(lambda/f.lambda) / math.Log(1+f.eta)
		f.require(scaling, steps > 0.5 && math.Abs(steps-math.Round(steps)) < 1e-4, "λ₀ grew by (1+η)^%g", steps)
		f.steps += math.Max(steps, 1)
	}
	f.lambda = lambda
}

// finish checks what Lemmas 1, 5 and 6 say of a whole run, with the constants that their proofs give:
// an operation (a) raises ln|p| by at most band times what it takes off ln|c|.
func (f *referee) finish() {
	var covers, packs int
	least, most, cost := inf, 0.0, 0.0
	for _, c := range f.constraints {
		if c.covering {
			covers, least = covers+1, min(least, c.load)
		} else {
			packs, most = packs+1, max(most, c.load)
		}
	}
	for j, x := range f.x {
		f.require(estimates, math.Abs(x-f.r.x[j]) <= rounding*x, "x is %g and its increments add up to %g", f.r.x[j], x)
		cost += f.r.WeightAt(j) * x
	}
	up, limit := math.Log(1+f.eta), f.r.limit
	if f.r.form == packing {
		// The same argument, with the profit in the place of ln|c|. λ₀ starts within a factor m·n of its bound.
		logPacks := math.Log(float64(packs))
		f.atMost(guarantee, limit, most, "U against the greatest load")
		f.atMost(guarantee, f.optimum*(most*up-logPacks), f.band()*f.eta*cost, "the optimum, scaled, against the profit")
		f.atMost(phaseCount, f.steps, limit+1+(2*logPacks+math.Log(float64(len(f.x))))/up, "the number of scalings")
		return
	}
	fall := decay(covers, f.eta, limit+f.lag+1)
	f.atMost(guarantee, limit, least, "U against the least load")
	if f.r.form == covering {
		f.atMost(guarantee, cost, f.band()*f.optimum*(fall/f.eta+1), "the cost")
		f.atMost(phaseCount, f.steps, (fall+math.Log(float64(covers)))/up, "the number of scalings")
		return
	}
	f.atMost(guarantee, most, (math.Log(float64(packs))+f.band()*fall)/up+1, "the greatest packing load")
	f.atMost(phaseCount, f.steps, (1+f.band())*fall/up, "the number of scalings")
	// The target moves only as far as the optimum has been proved to be.
	switch lead := 1 + targetLead*f.r.Epsilon; f.r.Stated.Goal {
	case lp.Maximize:
		f.atMost(guarantee, f.optimum/lead, f.r.target, "the optimum against the target")
	case lp.Minimize, lp.Congestion:
		f.atMost(guarantee, f.r.target, f.optimum*lead, "the target")
	}
}
