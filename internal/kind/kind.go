// Package kind describes each kind of problem once, as data: its tables, ids, objectives, outputs and
// the words for its parts. Other packages read a description and do not switch on a kind's name.
package kind

import "slices"

// Kind describes one kind of problem.
type Kind struct {
	// Name is the value of `problem` in a manifest.
	Name string
	Form Form
	// Sets are what the two ids of an edge name, in their order. A graph has only one.
	Sets []Set
	// Tables has edges first.
	Tables []Table
	// Objectives lists what a job may ask for. The first is the default, unless MustChoose.
	Objectives []Objective
	MustChoose bool
	Outputs    []Output
	// NoRounding says why the kind does not take `round`, and is empty if it does.
	NoRounding string
	// PrimalIsSet says that the primal marks the members of a set, all with the same value.
	PrimalIsSet bool
	// Divisible says that several ranks can solve one such problem together.
	Divisible bool
	Words
}

// Form is how a kind's tables become a problem.
type Form int

// The forms. Matrix and Pairs become an lp.Linear.
const (
	Matrix Form = iota // an edge is an entry of the matrix
	Pairs              // an edge is a column, and its two ends are rows
	Siting             // an edge lets a facility serve a client
	Graph              // an edge joins two vertices, in no direction
)

// Set is a set of things that ids name.
type Set struct {
	// Field is the id field of the set's side table.
	Field string
	Noun  Noun
}

// Objective is one question that a kind can ask.
type Objective struct {
	// Name is the value of `objective` in a manifest.
	Name string
	// Question says in plain words what is asked.
	Question string
	// Measure names the objective's value, and is empty where there is none.
	Measure string
}

// The names of the objectives.
const (
	Feasibility = "feasibility"
	Minimize    = "minimize"
	Maximize    = "maximize"
	Congestion  = "congestion"
)

// Output is a vector file that a result may have.
type Output struct {
	Name string
	// Holds is Name, or the vector of which the file has a part. The parts follow one another as listed.
	Holds string
	Over  Axis
	// FromSource says that a value is the share of an edge that goes to its source.
	FromSource bool
}

// Axis says what the rows of an output stand for.
type Axis int

// The axes.
const (
	FirstSet Axis = iota
	SecondSet
	EveryEdge
	UsedEdges // only those with a value above zero
)

// Noun is a word in the singular and the plural.
type Noun struct{ One, Many string }

// Words is the language of a kind.
type Words struct {
	// Rows, Cols and Entries are what a certificate's size counts.
	Rows, Cols, Entries Noun
	// Primal and Dual are the things that those vectors have a value for, and Amount heads a primal value.
	Primal, Dual Noun
	Amount       string
}

// All lists every kind. Callers must not change what it returns.
func All() []*Kind { return all }

// Named returns nil for a name that is no kind's.
func Named(name string) *Kind {
	if i := slices.IndexFunc(all, func(k *Kind) bool { return k.Name == name }); i >= 0 {
		return all[i]
	}
	return nil
}

// Objective returns the objective of that name or, failing that, the first.
func (k *Kind) Objective(name string) Objective {
	return k.Objectives[max(0, slices.IndexFunc(k.Objectives, func(o Objective) bool { return o.Name == name }))]
}

// Chooses reports whether a manifest has a say in the objective.
func (k *Kind) Chooses() bool { return len(k.Objectives) > 1 }

// Holding lists the outputs that together hold a vector, such as "dual".
func (k *Kind) Holding(vector string) []Output {
	return slices.DeleteFunc(slices.Clone(k.Outputs), func(o Output) bool { return o.Holds != vector })
}

// IsOutput reports whether any kind has an output of that name.
func IsOutput(name string) bool {
	return slices.ContainsFunc(all, func(k *Kind) bool {
		return slices.ContainsFunc(k.Outputs, func(o Output) bool { return o.Name == name })
	})
}
