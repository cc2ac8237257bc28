// Package answer works out what a result means, for the verbs that explain one.
package answer

import (
	"cmp"
	"math"
	"strconv"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// Constraint is one row as a plan leaves it.
type Constraint struct {
	// Lower is 0 and Upper +Inf where there is no such bound.
	Activity, Lower, Upper float64
	// Price is the change in the objective for each unit that the bound rises, or NaN.
	Price float64
	// PeakLoad multiplies Upper under congestion, and is otherwise 0.
	PeakLoad float64
}

// Family is the constraints on one set of things, such as an allocation's sources.
type Family struct {
	// Name is that of the output that holds its prices, or of its key in the manifest.
	Name   string
	Things kind.Noun
	// IDColumns heads IDs, with the user's names.
	IDColumns []string
	Count     int
	IDs       func(i int) []string
	At        func(i int) Constraint
}

// Constraints lists the families of a problem under the plan in v.Primal and v.Assignment, either of which
// may be nil. The plan's objective matters only under congestion.
// A problem with no constraints to speak of gives nil.
func Constraints(k *kind.Kind, model *arrowmat.Model, problem lp.Problem, v lp.Vectors, objective float64) []Family {
	switch p := problem.(type) {
	case *lp.Linear:
		if p.Goal == lp.Congestion && objective > 0 && objective <= math.MaxFloat64 {
			return rowFamilies(k, model, p, v, objective)
		}
		return rowFamilies(k, model, p, v, 0)
	case *lp.FacilityLocation:
		return sitingFamilies(k, model, p, v)
	}
	return nil
}

func rowFamilies(k *kind.Kind, model *arrowmat.Model, p *lp.Linear, v lp.Vectors, peakLoad float64) []Family {
	activity := make([]float64, p.A.Rows)
	for j, x := range v.Primal {
		if x != 0 {
			p.A.AddColumn(j, x, activity)
		}
	}
	var families []Family
	parts, next := k.Holding(string(arrowmat.Dual)), 0
	for _, part := range parts {
		f, first := familyOf(model, arrowmat.Vector(part.Name), k.Dual), next
		if len(parts) > 1 {
			f.Things = k.Sets[part.Over].Noun
		}
		f.At = func(i int) Constraint {
			i += first
			return Constraint{valueIfPlanned(v, activity[i]), p.RowLowerAt(i), p.RowUpperAt(i), valueAt(v.Dual, i), peakLoad}
		}
		families, next = append(families, f), next+f.Count
	}
	return families
}

func familyOf(model *arrowmat.Model, name arrowmat.Vector, things kind.Noun) Family {
	return Family{
		Name: string(name), Things: things, IDColumns: model.IDColumns(name), Count: model.Rows(name, new(lp.Vectors)),
		IDs: func(i int) []string { return model.IDs(name, i) },
	}
}

// sitingFamilies gives each client's share served, each facility's load where there are capacities, and the count.
func sitingFamilies(k *kind.Kind, model *arrowmat.Model, p *lp.FacilityLocation, v lp.Vectors) []Family {
	served, load := make([]float64, p.Pairs.Cols()), make([]float64, p.Pairs.Rows)
	for _, s := range v.Assignment {
		served[s.Client] += s.Value
		load[s.Facility] += s.Value * p.DemandAt(int(s.Client))
	}
	clients := familyOf(model, arrowmat.Dual, k.Dual)
	clients.At = func(i int) Constraint {
		c := Constraint{Activity: valueIfPlanned(v, served[i]), Lower: 1, Upper: math.Inf(1), Price: valueAt(v.Dual, i)}
		if penalty := p.PenaltyAt(i); !math.IsInf(penalty, 1) {
			c.Lower, c.Price = 0, min(c.Price, p.WeightAt(i)*penalty)
		}
		return c
	}
	families := []Family{clients}
	opening := p.UpperAt
	if v.Primal != nil {
		opening = func(j int) float64 { return v.Primal[j] }
	}
	var limited []int
	total := 0.0
	for j := range load {
		if total += opening(j); !math.IsInf(p.CapacityAt(j), 1) && (opening(j) > 0 || load[j] > 0) {
			limited = append(limited, j)
		}
	}
	if limited != nil {
		f := familyOf(model, arrowmat.CapacityDual, k.Primal)
		f.Count, f.IDs = len(limited), func(i int) []string { return model.IDs(arrowmat.Primal, limited[i]) }
		f.At = func(i int) Constraint {
			j := limited[i]
			c := Constraint{Activity: valueIfPlanned(v, load[j]), Upper: p.Capacity[j] * opening(j)}
			if v.CapacityDual != nil {
				c.Price = 0 - v.CapacityDual[j]
			}
			return c
		}
		families = append(families, f)
	}
	if p.MaxOpen > 0 {
		const key = "max_open"
		families = append(families, Family{
			Name: key, Things: kind.Noun{One: "limit", Many: "limits"}, IDColumns: []string{"limit"}, Count: 1,
			IDs: func(int) []string { return []string{key} },
			At: func(int) Constraint {
				return Constraint{Activity: valueIfPlanned(v, total), Upper: float64(p.MaxOpen), Price: 0 - v.OpenPrice}
			},
		})
	}
	return families
}

func valueIfPlanned(v lp.Vectors, value float64) float64 {
	if v.Primal == nil {
		return math.NaN()
	}
	return value
}

func valueAt(values []float64, i int) float64 {
	if values == nil {
		return math.NaN()
	}
	return values[i]
}

func (c Constraint) ceiling() float64 { return c.Upper * cmp.Or(c.PeakLoad, 1) }

// NearerLower reports whether the lower bound is the one that the activity is nearer to.
func (c Constraint) NearerLower() bool {
	return math.IsInf(c.Upper, 1) || c.Lower > 0 && !(c.Activity-c.Lower > c.ceiling()-c.Activity)
}

// Room is the relative distance to the nearer bound: negative past one, and +Inf with no bound or no plan.
func (c Constraint) Room() float64 {
	room := math.Inf(1)
	if math.IsNaN(c.Activity) {
		return room
	}
	if c.Lower > 0 {
		room = c.Activity/c.Lower - 1
	}
	if upper := c.ceiling(); c.Activity == upper {
		room = min(room, 0)
	} else if !math.IsInf(upper, 1) {
		room = min(room, 1-c.Activity/upper)
	}
	return room
}

// Broken reports whether the activity is past a bound by more than rounding.
func (c Constraint) Broken() bool { return c.Room() < -certify.Rounding }

// Miss is how far a constraint is broken, to two digits so that rounding does not rank equal misses. It is 0 if kept.
func (c Constraint) Miss() float64 {
	if !c.Broken() {
		return 0
	}
	miss, _ := strconv.ParseFloat(strconv.FormatFloat(-c.Room(), 'g', 2, 64), 64)
	return miss
}

// Stake is the price times the bound that it is on: how much of the objective hangs on the constraint.
// Unlike a price it does not depend on the row's units, so a budget can be compared with a head count.
func (c Constraint) Stake() float64 {
	switch {
	case math.IsNaN(c.Price):
		return 0
	case c.NearerLower():
		return math.Abs(c.Price) * c.Lower
	}
	return math.Abs(c.Price) * c.ceiling()
}
