package lp

// Vectors is an answer to a problem. A vector that does not apply is nil.
//
//	problem           Primal, Ray, Integer   Dual
//	Linear            columns                rows
//	FacilityLocation  facilities             clients
//	VertexCover       vertices               edges
//	DominatingSet     vertices               vertices
//	Matching          edges                  vertices
//	DensestSubgraph   vertices               edges (the share that goes to Source)
type Vectors struct {
	Primal []float64
	// Dual proves the bound or, for an infeasible problem, that there is no solution.
	Dual []float64
	// Ray is a direction in which an unbounded objective grows for ever.
	Ray []float64
	// Assignment holds facility location's non-zero x_ij, ordered by client and then facility.
	Assignment []Share
	// Integer and IntegerAssignment are a whole-number solution, shaped like Primal and Assignment.
	Integer           []float64
	IntegerAssignment []Share
	// CapacityDual prices each facility's capacity, with nil for 0, and OpenPrice prices MaxOpen.
	CapacityDual []float64
	OpenPrice    float64
}

// Share is the part of a client's demand that one facility serves.
type Share struct {
	Client, Facility int32
	Value            float64
}
