package lp

import (
	"errors"
	"fmt"
	"math"
)

// FacilityLocation is the problem
//
//	min Σ Open_j·y_j + Σ Weight_i·c_ij·x_ij + Σ Weight_i·Penalty_i·u_i
//	Σ_j x_ij + u_i ≥ 1    0 ≤ x_ij ≤ y_j    Σ_i Demand_i·x_ij ≤ Capacity_j·y_j
//	Σ y_j ≤ MaxOpen       Lower_j ≤ y_j ≤ Upper_j
type FacilityLocation struct {
	// Pairs has a column per client and a row per facility. A stored entry is an allowed pair
	// and its value, which may be 0, is c_ij.
	Pairs *Matrix
	// Open has each facility's opening cost.
	Open []float64
	// Weight has each client's weight. Nil means 1.
	Weight []float64
	// Demand has what each client takes of a capacity. Nil means its weight.
	Demand []float64
	// Penalty has the cost, for each unit of its weight, of leaving a client out: +Inf, or nil, forbids that.
	Penalty []float64
	// Capacity has a limit per facility, +Inf for none. Nil means that no facility has one.
	Capacity []float64
	// Lower and Upper bound each facility's opening. Nil means 0 and 1.
	Lower, Upper []float64
	// MaxOpen limits the sum of the openings. Zero means no limit.
	MaxOpen int
}

// DemandAt returns the demand of client i.
func (p *FacilityLocation) DemandAt(i int) float64 { return valueOr(p.Demand, i, p.WeightAt(i)) }

// PenaltyAt returns the penalty of client i.
func (p *FacilityLocation) PenaltyAt(i int) float64 { return valueOr(p.Penalty, i, unbounded) }

// CapacityAt returns the capacity of facility j.
func (p *FacilityLocation) CapacityAt(j int) float64 { return valueOr(p.Capacity, j, unbounded) }

// LowerAt returns the least opening of facility j.
func (p *FacilityLocation) LowerAt(j int) float64 { return valueOr(p.Lower, j, 0) }

// UpperAt returns the greatest opening of facility j.
func (p *FacilityLocation) UpperAt(j int) float64 { return valueOr(p.Upper, j, 1) }

// WeightAt returns the weight of client i.
func (p *FacilityLocation) WeightAt(i int) float64 { return valueOr(p.Weight, i, 1) }

// Size implements Problem.
func (p *FacilityLocation) Size() Size {
	if p.Pairs == nil {
		return Size{}
	}
	return Size{p.Pairs.Cols(), p.Pairs.Rows, p.Pairs.Nonzeros()}
}

func (p *FacilityLocation) validate(run Runner) error {
	if err := p.Pairs.validate(run); err != nil {
		return err
	}
	facilities, clients := p.Pairs.Rows, p.Pairs.Cols()
	if len(p.Open) != facilities {
		return fmt.Errorf("%d facilities have %d opening costs", facilities, len(p.Open))
	}
	err := errors.Join(
		run.checkVector("Open", p.Open, facilities, math.MaxFloat64),
		run.checkVector("Capacity", p.Capacity, facilities, unbounded),
		run.checkVector("Lower", p.Lower, facilities, math.MaxFloat64),
		run.checkVector("Upper", p.Upper, facilities, unbounded),
		run.checkVector("Weight", p.Weight, clients, math.MaxFloat64),
		run.checkVector("Demand", p.Demand, clients, math.MaxFloat64),
		run.checkVector("Penalty", p.Penalty, clients, unbounded),
	)
	if err != nil {
		return err
	}
	fixed := 0.0
	for _, lower := range p.Lower {
		fixed += lower
	}
	if p.MaxOpen < 0 || p.MaxOpen > 0 && fixed > float64(p.MaxOpen) {
		return fmt.Errorf("MaxOpen is %d, below the %g facilities that are fixed open", p.MaxOpen, fixed)
	}
	return checkOrder("facility", p.Lower, p.UpperAt)
}
