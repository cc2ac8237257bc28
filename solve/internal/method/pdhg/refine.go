// Package pdhg closes the gap from a rough start with a primal-dual hybrid gradient method (PDHG):
// reflected, with Halpern's anchoring and restarts as in Lu and Yang's work, and with step sizes that
// follow the iterates.
//
// Nothing here is trusted. Iterates go to an Incumbent, which repairs and measures them.
package pdhg

// The stages that refinement may turn to.
const (
	stageProject  = "project"
	stageInterior = "interior"
)

// Incumbent takes iterates and says how far they are from a certificate.
type Incumbent interface {
	// Offer takes a primal and a dual in the minimising sign. Either may be nil.
	Offer(x, y []float64)
	// Miss is the factor by which the answer is short of the accuracy asked for.
	Miss() float64
	// Strained says whether the latest primal could not be brought within its bounds.
	Strained() bool
}

// Start is where refinement begins. Refinement overwrites both vectors.
type Start struct {
	Primal, Dual []float64
	// Warm says that they solved a similar problem, and are to be trusted more than an opening.
	Warm bool
}
