package arrowmat

import (
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/batchlp/batchlp/arrowmat/internal/ids"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/solve/lp"
)

const valueColumn = "value"

// Model is a loaded problem with the user's ids. It is safe for concurrent use.
type Model struct {
	Problem lp.Problem
	// Warnings includes those of the plan.
	Warnings []string
	// Memory is the plan's estimate, corrected by the true sizes.
	Memory int64

	primal, dual axis
	// pairs is the client and the facility of an assignment.
	pairs []key
}

// key is an id column of a vector.
type key struct {
	name       string
	typ        arrow.DataType
	ids        ingest.IDType
	dictionary *ids.Dictionary
}

// axis is what the positions of a vector stand for: the ids of its one key, or the edges of a graph.
type axis struct {
	keys  []key
	graph *lp.Graph
}

func isValueColumn(name string) bool { return strings.EqualFold(strings.TrimSpace(name), valueColumn) }

func (a axis) len() int {
	if a.graph != nil {
		return len(a.graph.Source)
	}
	return a.keys[0].dictionary.Len()
}

// at returns where each key's dictionary has the ids of a position.
func (a axis) at(position int) [2]int32 {
	if a.graph != nil {
		return [2]int32{a.graph.Source[position], a.graph.Target[position]}
	}
	return [2]int32{int32(position)}
}

func spell(keys []key, at [2]int32, text func(*ids.Dictionary, int) string) string {
	id := text(keys[0].dictionary, int(at[0]))
	if len(keys) > 1 {
		id += " - " + text(keys[1].dictionary, int(at[1]))
	}
	return id
}

// PrimalID returns the id of a position in the primal, as text. An edge is "source - target".
func (m *Model) PrimalID(position int) string {
	return spell(m.primal.keys, m.primal.at(position), (*ids.Dictionary).Text)
}

// DualID returns the id of a position in the dual, as PrimalID does.
func (m *Model) DualID(position int) string {
	return spell(m.dual.keys, m.dual.at(position), (*ids.Dictionary).Text)
}

// Vector names an output, as a certificate does.
type Vector string

// The vectors of an answer. See lp.Vectors.
const (
	Primal            Vector = "primal"
	Dual              Vector = "dual"
	Ray               Vector = "ray"
	Integer           Vector = "integer"
	Assignment        Vector = "assignment"
	IntegerAssignment Vector = "integer_assignment"
	CapacityDual      Vector = "capacity_dual"
)

// field returns the vector's place in v. One result is nil, and both are for an unknown name.
func (name Vector) field(v *lp.Vectors) (values *[]float64, shares *[]lp.Share) {
	switch name {
	case Primal:
		values = &v.Primal
	case Dual:
		values = &v.Dual
	case CapacityDual:
		values = &v.CapacityDual
	case Ray:
		values = &v.Ray
	case Integer:
		values = &v.Integer
	case Assignment:
		shares = &v.Assignment
	case IntegerAssignment:
		shares = &v.IntegerAssignment
	}
	return values, shares
}

// Present lists the vectors of v that are not nil.
func Present(v *lp.Vectors) []Vector {
	var names []Vector
	for _, name := range []Vector{Primal, Dual, Ray, Assignment, Integer, IntegerAssignment, CapacityDual} {
		if values, shares := name.field(v); values != nil && *values != nil || shares != nil && *shares != nil {
			names = append(names, name)
		}
	}
	return names
}

// axisOf returns the axis of a vector. That of an assignment has only keys.
func (m *Model) axisOf(name Vector) (axis, error) {
	switch name {
	case Primal, Ray, Integer, CapacityDual:
		return m.primal, nil
	case Dual:
		return m.dual, nil
	case Assignment, IntegerAssignment:
		if m.pairs != nil {
			return axis{keys: m.pairs}, nil
		}
	}
	return axis{}, fault.Data.Errorf("this kind of problem has no vector %q", name)
}
