package show

import (
	"context"
	"math"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/cmd/batchlp/internal/answer"
	"github.com/batchlp/batchlp/cmd/batchlp/internal/verify"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	valueHead    = "value"
	activityHead = "activity"
	priceHead    = "price"
	// weightHead stands for priceHead where the dual proves that there is no plan.
	weightHead = "weight"
)

// constraints gives a table for each family of constraints, under the named plan.
func (r *result) constraints(ctx context.Context, plan arrowmat.Vector, o Options) ([]table, error) {
	v, err := verify.Output(ctx, r.uri, o.Options)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		o.Warn("the bounds of " + r.uri + " are left out, as its inputs could not be read: " + err.Error())
	case v.Faults(verify.Inputs):
		o.Warn("the bounds of " + r.uri + " are left out, as its inputs have changed")
	case v.Certificate.Rules == 0 && v.Faults(verify.Claims) && !v.Faults(verify.Vectors):
		o.Warn("the bounds of " + r.uri + " are left out, as it fails today's check, so run the job again: " + v.Findings[0].Text)
	case !v.Holds():
		return nil, fault.Data.Errorf("%s fails its check, so run the job again with --force: %s", r.uri, v.Findings[0].Text)
	case v.Certificate.Run != r.Run:
		return nil, fault.Temporary.Errorf("%s got a new result while it was being read; try again", r.uri)
	default:
		if v.Misread != "" {
			o.Warn(v.Misread)
		}
		if tables := r.measured(v, plan); tables != nil {
			return tables, nil
		}
	}
	return r.stored(ctx, plan)
}

func (r *result) measured(v *verify.Verdict, plan arrowmat.Vector) []table {
	problem, vectors := v.Model.Problem, v.Vectors
	if linear := lp.AsLinear(problem, nil); linear != nil {
		problem = linear
	}
	objective := r.Objective
	if plan == arrowmat.Integer {
		vectors.Primal, vectors.Assignment, objective = vectors.Integer, vectors.IntegerAssignment, r.IntegerObjective
	}
	var tables []table
	for _, f := range answer.Constraints(r.kind, v.Model, problem, vectors, float64(objective)) {
		t := table{
			name: f.Name, idHeads: f.IDColumns, valueHeads: []string{activityHead, "lower", "upper", r.dualHead()},
			remarks: r.has(plan), order: "tightest",
		}
		t.each = func(visit func(row) error) error {
			values := make([]float64, 4)
			for i := range f.Count {
				c := f.At(i)
				values[0], values[1], values[2], values[3] = c.Activity, c.Lower, c.Upper, c.Price
				line := row{ids: f.IDs(i), values: values, remark: state(c), rank: [3]float64{c.Miss(), c.Stake(), -c.Room()}}
				if err := visit(line); err != nil {
					return err
				}
			}
			return nil
		}
		tables = append(tables, r.inTheClash(t))
	}
	return tables
}

func state(c answer.Constraint) string {
	switch {
	case c.Broken() && c.Activity < c.Lower:
		return "short"
	case c.Broken():
		return "over"
	case c.Room() > certify.Rounding:
		return ""
	case c.Lower == c.Upper && c.PeakLoad == 0:
		return "equal"
	case c.NearerLower():
		return "at lower"
	}
	return "at upper"
}

// stored gives what the result itself holds of the constraints: prices and, for some kinds, activity.
func (r *result) stored(ctx context.Context, plan arrowmat.Vector) ([]table, error) {
	var tables []table
	for _, part := range r.kind.Holding(string(arrowmat.Dual)) {
		if name := arrowmat.Vector(part.Name); r.has(name) {
			t, err := r.vector(ctx, name)
			if err != nil {
				return nil, err
			}
			if !part.FromSource {
				t.valueHeads = []string{r.dualHead()}
			}
			tables = append(tables, r.inTheClash(t))
		}
	}
	if plan == arrowmat.Primal && r.has(arrowmat.Activity) {
		activity, err := r.vector(ctx, arrowmat.Activity)
		if err != nil {
			return nil, err
		}
		return withPrices(activity, tables)
	}
	if tables == nil {
		return nil, fault.Data.Errorf("%s is %s and holds nothing on its constraints", r.uri, r.Status)
	}
	return tables, nil
}

// withPrices joins by position, since a result's vectors over the same things are in the same order.
func withPrices(activity table, duals []table) ([]table, error) {
	t := activity
	t.name, t.valueHeads = string(arrowmat.Dual), []string{activityHead}
	if duals == nil {
		return []table{t}, nil
	}
	var prices []float64
	err := duals[0].each(func(line row) error {
		prices = append(prices, line.values[0])
		return nil
	})
	t.valueHeads = append(t.valueHeads, priceHead)
	t.order, t.each = "tightest", func(visit func(row) error) error {
		i, values := 0, make([]float64, 2)
		return activity.each(func(line row) error {
			if values[0], values[1] = line.values[0], math.NaN(); i < len(prices) {
				values[1] = prices[i]
			}
			i++
			return visit(row{ids: line.ids, values: values, rank: [3]float64{math.Abs(values[0] * values[1])}})
		})
	}
	return []table{t}, err
}

func (r *result) dualHead() string {
	if r.Status == certify.Infeasible {
		return weightHead
	}
	return priceHead
}

// inTheClash keeps, for an infeasible job, the rows that its proof uses.
func (r *result) inTheClash(t table) table {
	if r.Status != certify.Infeasible {
		return t
	}
	t.order = "heaviest"
	return t.where(func(line row) bool { return line.values[len(line.values)-1] != 0 }, "in the clash")
}
