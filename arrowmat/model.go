package arrowmat

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/batchlp/batchlp/arrowmat/internal/ids"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/lp"
)

const valueColumn = "value"

// Model is a loaded problem with the user's ids. It is safe for concurrent use.
//
// With Spec.Ranks it is one rank's part: a range of the columns or sources, with all the shared rows. Positions
// and vectors are then over that part, and files are over the whole. Records, ReadVector, MatchVector and
// Activity are collective, and the other methods are not.
type Model struct {
	Problem lp.Problem
	// Warnings includes those of the plan.
	Warnings []string
	// Memory is the plan's estimate, corrected by the true sizes. It is the same on all ranks.
	Memory int64

	outputs []output
	ranks   *ranks.Group
}

// output is a vector file with its ids.
type output struct {
	kind.Output
	axis
	// The file has the positions from offset on, of a vector with whole positions.
	offset, whole int
	// total counts the file's rows, of which a rank may have only some.
	total int
	// label tells its ids from those of the vector's other parts.
	label string
}

// key is an id column of a vector.
type key struct {
	name       string
	typ        arrow.DataType
	ids        ingest.IDType
	dictionary *ids.Dictionary
	// ranges is nil unless ranks share out the ids, and with them the rows of a file whose first key this is.
	ranges *ids.Ranges
}

// axis is what the count positions of a vector stand for: the ids of its one key, or edges.
type axis struct {
	keys  []key
	count int
	// ends returns an edge's positions in the two keys. The edges are in that order.
	ends       func(edge int) [2]int32
	undirected bool
}

func isValueColumn(name string) bool { return strings.EqualFold(strings.TrimSpace(name), valueColumn) }

// at returns where each key's dictionary has the ids of a position.
func (a *axis) at(position int) [2]int32 {
	if a.ends != nil {
		return a.ends(position)
	}
	return [2]int32{int32(position)}
}

// find is the inverse of at, and returns −1 for ids that are no edge. It tries likely first.
func (a *axis) find(at [2]int32, likely int) int {
	if a.ends == nil {
		return int(at[0])
	}
	if a.undirected {
		at = [2]int32{min(at[0], at[1]), max(at[0], at[1])}
	}
	if likely < a.count && a.ends(likely) == at {
		return likely
	}
	edge, found := sort.Find(a.count, func(edge int) int {
		ends := a.ends(edge)
		return cmp.Or(cmp.Compare(at[0], ends[0]), cmp.Compare(at[1], ends[1]))
	})
	if !found {
		return -1
	}
	return edge
}

func spell(keys []key, at [2]int32, text func(*ids.Dictionary, int) string) string {
	id := text(keys[0].dictionary, int(at[0]))
	if len(keys) > 1 {
		id += " - " + text(keys[1].dictionary, int(at[1]))
	}
	return id
}

// PrimalID returns the id of a position in the primal, as text. An edge is "source - target".
func (m *Model) PrimalID(position int) string { return m.id(Primal, position) }

// DualID returns the id of a position in the dual, as PrimalID does. In an allocation it follows
// the word "source" or "target".
func (m *Model) DualID(position int) string { return m.id(Dual, position) }

func (m *Model) id(vector Vector, position int) string {
	o := &m.outputs[slices.IndexFunc(m.outputs, func(o output) bool { return o.Holds == string(vector) && position < o.offset+o.count })]
	return o.label + spell(o.keys, o.at(position-o.offset), (*ids.Dictionary).Text)
}

// IDColumns returns the names of an output's id columns, or nil if the kind has no such output.
func (m *Model) IDColumns(name Vector) (columns []string) {
	if o, err := m.output(name); err == nil {
		for _, k := range o.keys {
			columns = append(columns, k.name)
		}
	}
	return columns
}

// IDs returns the ids in one row of an output, as text. The output must have a row for every position,
// as all have but the assignments.
func (m *Model) IDs(name Vector, row int) (cells []string) {
	if o, err := m.output(name); err == nil {
		for c, k := range o.keys {
			cells = append(cells, k.dictionary.Text(int(o.at(row)[c])))
		}
	}
	return cells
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
	// SourceDual and TargetDual are the two parts of an allocation's Dual.
	SourceDual Vector = "source_dual"
	TargetDual Vector = "target_dual"
	// Activity is Ax, which follows from the Primal.
	Activity Vector = "activity"
)

// field returns the vector's place in v. One result is nil, and both are for a name that has no place.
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

// Present lists the vectors of v that are not nil. Model.Outputs lists the files that they make.
func Present(v *lp.Vectors) []Vector {
	var names []Vector
	for _, name := range []Vector{Primal, Dual, CapacityDual, Ray, Assignment, Integer, IntegerAssignment} {
		if values, shares := name.field(v); values != nil && *values != nil || shares != nil && *shares != nil {
			names = append(names, name)
		}
	}
	return names
}

// Outputs lists the vectors that Records can make of v.
func (m *Model) Outputs(v *lp.Vectors) []Vector {
	var names []Vector
	present := Present(v)
	for _, o := range m.outputs {
		if holds := Vector(o.Holds); slices.Contains(present, holds) || holds == Activity && v.Primal != nil {
			names = append(names, Vector(o.Name))
		}
	}
	return names
}

func (m *Model) output(name Vector) (*output, error) {
	if i := slices.IndexFunc(m.outputs, func(o output) bool { return o.Name == string(name) }); i >= 0 {
		return &m.outputs[i], nil
	}
	return nil, fault.Data.Errorf("this kind of problem has no vector %q", name)
}

// Activity returns Ax, by position in the dual. It is nil unless the Problem is an *lp.Linear and x
// has a value for each of its columns.
func (m *Model) Activity(x []float64) []float64 {
	p, isLinear := m.Problem.(*lp.Linear)
	if !m.ranks.All(isLinear && x != nil && len(x) == p.A.Cols()) {
		return nil
	}
	sums := make([]float64, p.A.Rows)
	for j, value := range x {
		if value != 0 {
			p.A.AddColumn(j, value, sums)
		}
	}
	p.Split.SumRows(sums)
	for i, sum := range sums {
		sums[i] = min(sum, math.MaxFloat64) // a vector file holds only finite numbers
	}
	return sums
}
