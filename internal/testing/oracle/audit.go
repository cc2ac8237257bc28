package oracle

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// rounding is the promised relative error of 1e-9, and as much again for the audit's own sums.
	rounding = 2e-9
	// agreement is how closely a stated figure must match the one recomputed from its vector.
	agreement = 1e-7
)

// Claim is what a solver says about a problem.
type Claim struct {
	lp.Vectors
	// Status is "solved", "infeasible" or "unbounded".
	Status string
	// An Epsilon of 0 claims the optimum and, where the problem is linear, a vertex.
	Objective, Bound, Epsilon float64
	// KeepsLimits holds lp.SlackAuto to lp.SlackNone's promise.
	KeepsLimits bool
}

// Audit holds a claim to its own proof and to the exact answer, and returns the first broken promise.
func Audit(problem lp.Problem, claim Claim) error {
	verdict, optimum := Solve(problem)
	var err error
	// A problem that is infeasible by less than ε may end in any way, and has no optimum to compare.
	if want := map[Verdict]string{Optimal: "solved", Unbounded: "unbounded"}[verdict]; want != "" && claim.Status != want {
		err = fmt.Errorf("wrong status: %s with objective %v and bound %v", claim.Status, claim.Objective, claim.Bound)
	} else {
		err = audit(problem, claim, optimum)
	}
	if err != nil {
		return fmt.Errorf("the truth is %s %v: %w", verdict, optimum, err)
	}
	return nil
}

// AuditProof is Audit without the exact answer, for problems too large to have one.
func AuditProof(problem lp.Problem, claim Claim) error { return audit(problem, claim, math.NaN()) }

func audit(problem lp.Problem, claim Claim, optimum float64) error {
	problem = expand(problem)
	var err error
	siting, isSiting := problem.(*lp.FacilityLocation)
	switch linear, isLinear := problem.(*lp.Linear); {
	case claim.Status == "solved":
		err = auditSolved(problem, claim, optimum)
	case claim.Status == "infeasible" && isSiting:
		err = auditNoSiting(siting, claim.Vectors)
	case claim.Status == "infeasible":
		err = auditInfeasible(problem, claim.Dual)
	case claim.Status == "unbounded" && isLinear:
		err = auditRay(linear, claim)
	default:
		err = errors.New("no answer")
	}
	if err != nil {
		return fmt.Errorf("%s with objective %v and bound %v: %w", claim.Status, claim.Objective, claim.Bound, err)
	}
	return nil
}

func auditSolved(problem lp.Problem, claim Claim, optimum float64) error {
	var objective, bound float64
	var primalErr, dualErr error
	maximizing := false
	switch p := problem.(type) {
	case *lp.Linear:
		objective, primalErr = linearObjective(p, claim)
		if primalErr == nil && claim.Epsilon == 0 {
			primalErr = auditVertex(p, claim.Primal, objective)
		}
		if p.Goal == lp.Feasibility {
			return primalErr
		}
		bound, dualErr = linearBound(p, claim.Dual)
		maximizing = p.Goal == lp.Maximize
	case *lp.FacilityLocation:
		objective, primalErr = facilityObjective(p, claim.Primal, claim.Assignment)
		bound, dualErr = facilityBound(p, claim.Vectors, 1)
	case *lp.DensestSubgraph:
		objective, primalErr = densestObjective(p, claim.Primal)
		bound, dualErr = densestBound(p, claim.Dual)
		maximizing = true
	}
	if err := errors.Join(primalErr, dualErr); err != nil {
		return err
	}
	switch {
	case !near(objective, claim.Objective):
		return fmt.Errorf("the primal's objective is %v", objective)
	case !near(bound, claim.Bound):
		return fmt.Errorf("the dual's bound is %v", bound)
	case maximizing && over(optimum, bound), !maximizing && over(bound, optimum):
		return errors.New("the bound is past the optimum")
	case maximizing && over(bound, (1+claim.Epsilon)*objective), !maximizing && over(objective, (1+claim.Epsilon)*bound):
		return errors.New("the gap is over ε")
	}
	return nil
}

func auditInfeasible(problem lp.Problem, y []float64) error {
	if err := checkVector("dual", y, problem.Size().Rows, math.Inf(-1)); err != nil {
		return err
	}
	p, ok := problem.(*lp.Linear)
	if !ok {
		return errors.New("the dual proves nothing")
	}
	// Congestion admits a row with lower > 0 = upper. No signed price can lean on both of its bounds, so
	// the formula may have no proof to offer, and naming the row is one.
	for i, upper := range p.RowUpper {
		if upper == 0 && p.RowLowerAt(i) > 0 && y[i] > 0 {
			return nil
		}
	}
	gain, loss, box, err := dualTerms(p, y, 1, 0)
	switch {
	case err != nil:
		return err
	case p.Goal == lp.Congestion && loss.Sign() != 0:
		return errors.New("the dual leans on a bound that congestion stretches")
	case float(less(gain, loss, box)) <= rounding*float(gain):
		return errors.New("the dual does not prove infeasibility")
	}
	return nil
}

func auditRay(p *lp.Linear, claim Claim) error {
	_, err := linearObjective(p, claim)
	if err = errors.Join(err, checkVector("ray", claim.Ray, p.A.Cols(), 0)); err != nil {
		return err
	}
	gain, blocked := 0.0, false
	for j, step := range claim.Ray {
		gain += step * p.CostAt(j)
		blocked = blocked || step > 0 && !math.IsInf(p.UpperAt(j), 1)
	}
	for i, growth := range activity(p.A, claim.Ray) {
		blocked = blocked || growth > 0 && !math.IsInf(p.RowUpperAt(i), 1)
	}
	if p.Goal != lp.Maximize || gain == 0 || blocked {
		return errors.New("the ray gains nothing or meets a bound")
	}
	return nil
}

// linearObjective also confirms that x meets the constraints as promised.
func linearObjective(p *lp.Linear, claim Claim) (float64, error) {
	x := claim.Primal
	if err := checkVector("primal", x, p.A.Cols(), 0); err != nil {
		return 0, err
	}
	objective := 0.0
	for j, value := range x {
		if value > p.UpperAt(j) || value < p.LowerAt(j) {
			return 0, fmt.Errorf("column %d is %v, outside its bounds", j, value)
		}
		objective += value * p.CostAt(j)
	}
	lowerSlack, upperSlack := slacks(p, claim)
	for i, total := range activity(p.A, x) {
		upper := p.RowUpperAt(i)
		if p.Goal == lp.Congestion && upper > 0 {
			objective, upper = max(objective, total/upper), math.Inf(1)
		}
		if over(p.RowLowerAt(i), total*lowerSlack) || over(total, upper*upperSlack) {
			return 0, fmt.Errorf("row %d is %v, outside its bounds", i, total)
		}
	}
	return objective, nil
}

// auditVertex counts the values that lie between their bounds, and the rows that lie at one.
func auditVertex(p *lp.Linear, x []float64, objective float64) error {
	stretch, between := 1.0, 0
	if p.Goal == lp.Congestion {
		stretch = objective
	}
	for j, value := range x {
		if over(value, p.LowerAt(j)) && over(p.UpperAt(j), value) {
			between++
		}
	}
	for i, total := range activity(p.A, x) {
		if lower := p.RowLowerAt(i); lower > 0 && !over(total, lower) || !over(stretch*p.RowUpperAt(i), total) && !math.IsInf(p.RowUpperAt(i), 1) {
			between--
		}
	}
	if between > 0 {
		return errors.New("the primal is no vertex")
	}
	return nil
}

func slacks(p *lp.Linear, claim Claim) (lower, upper float64) {
	epsilon := claim.Epsilon
	twoSided := slices.ContainsFunc(p.RowLower, func(b float64) bool { return b > 0 }) &&
		slices.ContainsFunc(p.RowUpper, func(b float64) bool { return !math.IsInf(b, 1) })
	switch {
	case !twoSided || p.Goal == lp.Congestion || p.Slack == lp.SlackNone || p.Slack == lp.SlackAuto && claim.KeepsLimits:
		return 1, 1
	case p.Slack == lp.SlackCovering:
		return 1 + epsilon, 1
	}
	return 1, 1 + epsilon
}

func linearBound(p *lp.Linear, y []float64) (float64, error) {
	if err := checkVector("dual", y, p.A.Rows, math.Inf(-1)); err != nil {
		return 0, err
	}
	sign := 1.0
	if p.Goal == lp.Maximize {
		sign = -1
	}
	gain, loss, box, err := dualTerms(p, y, sign, sign)
	if err != nil {
		return 0, err
	}
	if p.Goal != lp.Congestion {
		return sign * float(less(gain, loss, box)), nil
	}
	bound := 0.0
	if loss.Sign() > 0 {
		bound = max(0, float(less(gain, box))/float(loss))
	}
	for i, upper := range p.RowUpper {
		if upper > 0 {
			bound = max(bound, p.RowLowerAt(i)/upper)
		}
	}
	return bound, nil
}

// dualTerms evaluates the three sums of the minimising bound, for sign·y and costSign·cost.
func dualTerms(p *lp.Linear, y []float64, sign, costSign float64) (gain, loss, box *big.Rat, err error) {
	gain, loss, box = new(big.Rat), new(big.Rat), new(big.Rat)
	for i, price := range y {
		price *= sign
		switch lower, upper := p.RowLowerAt(i), p.RowUpperAt(i); {
		case price > 0 && p.RowLower == nil, price < 0 && math.IsInf(upper, 1):
			return nil, nil, nil, fmt.Errorf("the dual leans on a bound that row %d lacks", i)
		case price > 0:
			gain.Add(gain, exact(price, lower))
		case price < 0:
			loss.Add(loss, exact(-price, upper))
		}
	}
	for j := range p.A.Cols() {
		excess, size := exact(-costSign, p.CostAt(j)), math.Abs(costSign*p.CostAt(j))
		for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
			excess.Add(excess, exact(sign, p.A.At(k), y[p.A.Index[k]]))
			size += math.Abs(p.A.At(k) * y[p.A.Index[k]])
		}
		switch upper := p.UpperAt(j); {
		case excess.Sign() <= 0:
			gain.Sub(gain, excess.Mul(excess, exact(p.LowerAt(j))))
		case !math.IsInf(upper, 1):
			// An excess that is only rounding may be charged at the bound that the rows imply.
			for k := p.A.Start[j]; k < p.A.Start[j+1] && float(excess) <= rounding*size && p.Goal != lp.Congestion; k++ {
				if p.A.At(k) > 0 {
					upper = min(upper, p.RowUpperAt(int(p.A.Index[k]))/p.A.At(k))
				}
			}
			box.Add(box, excess.Mul(excess, exact(upper)))
		case float(excess) > rounding*size:
			return nil, nil, nil, fmt.Errorf("the dual leans on a bound that column %d lacks", j)
		}
	}
	return gain, loss, box, nil
}

func activity(a *lp.Matrix, x []float64) []float64 {
	totals := make([]float64, a.Rows)
	eachEntry(a, func(i, j int, value float64) { totals[i] += value * x[j] })
	return totals
}

func checkVector(name string, values []float64, n int, least float64) error {
	if len(values) != n {
		return fmt.Errorf("the %s has %d values and needs %d", name, len(values), n)
	}
	if slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) || v < least }) {
		return fmt.Errorf("the %s is out of range: %v", name, values)
	}
	return nil
}

func over(a, b float64) bool { return a > b+rounding*math.Abs(b) }

func near(a, b float64) bool { return math.Abs(a-b) <= agreement*max(math.Abs(a), math.Abs(b)) }

func less(from *big.Rat, terms ...*big.Rat) *big.Rat {
	rest := new(big.Rat).Set(from)
	for _, term := range terms {
		rest.Sub(rest, term)
	}
	return rest
}

func float(r *big.Rat) float64 {
	f, _ := r.Float64()
	return f
}
