// Package results writes, publishes and reads back what a job produces: vector files and a certificate.
package results

import (
	"encoding/json"
	"time"

	"github.com/batchlp/batchlp/solve/certify"
)

// Format names the layout of a certificate. Within one format, fields are only ever added.
const Format = "batchlp.certificate/1"

// LatestRules returns the edition of the rules by which this release reads a job's inputs. A certificate without
// one was written under the first, which ingest.FirstRules reads by, as ingest.SecondRules does by 2.
func LatestRules() int { return 3 }

// Rules is the second edition.
//
// Deprecated: a constant cannot follow the editions. Use LatestRules.
const Rules = 2

// Certificate states what a result's vectors prove, what they were computed from, and at what cost.
type Certificate struct {
	Format  string         `json:"format"`
	Rules   int            `json:"rules,omitempty"`
	Name    string         `json:"name"`
	Problem string         `json:"problem"`
	Epsilon float64        `json:"epsilon"`
	Status  certify.Status `json:"status"`
	// Reason says why a job was stopped. It is empty for any other status, and in the results of earlier releases.
	Reason certify.Reason `json:"reason,omitempty"`

	// These figures are those of certify.Report.
	Objective  Figure `json:"objective"`
	Bound      Figure `json:"bound"`
	Gap        Figure `json:"gap"`
	LowerRatio Figure `json:"lower_ratio"`
	UpperRatio Figure `json:"upper_ratio"`
	Violation  Figure `json:"violation"`
	// RowsMissed counts the rows outside their bounds, and WorstRows has the ids of at most ten, the worst first.
	// They are null without a primal, and under the first Rules.
	RowsMissed Figure   `json:"rows_missed"`
	WorstRows  []string `json:"worst_rows"`
	// ModelObjective and ModelBound are in the terms of an imported model whose sign or constant was left behind.
	ModelObjective Figure `json:"model_objective"`
	ModelBound     Figure `json:"model_bound"`
	// SubgraphSize counts the members of a primal that is a set of vertices.
	SubgraphSize Figure `json:"subgraph_size"`
	// IntegerObjective is the value of the output "integer", and IntegerGap its gap to Bound.
	IntegerObjective Figure `json:"integer_objective"`
	IntegerGap       Figure `json:"integer_gap"`
	// OpenPrice is the dual value of max_open, and null without one.
	OpenPrice Figure `json:"open_price"`
	// Blame is nil unless the status is infeasible or unbounded.
	Blame *Blame `json:"blame"`

	Size   Size    `json:"size"`
	Inputs []Input `json:"inputs"`
	// Snapshots has the version that was read of each input that is a Delta or Iceberg table.
	Snapshots map[string]string `json:"snapshots,omitempty"`
	// Outputs is keyed by a vector's name. Publishing sets it, with Run, Created and Seconds.Write.
	Outputs  map[string]File `json:"outputs"`
	Solver   Solver          `json:"solver"`
	Seconds  Seconds         `json:"seconds"`
	Warnings []string        `json:"warnings"`

	Run     string    `json:"run"`
	Created time.Time `json:"created"`
	// Build is the version of batchlp that wrote the result.
	Build string `json:"build"`
	// Fingerprint is equal for runs with the same versions of the inputs and the same settings.
	Fingerprint string `json:"fingerprint"`
	// Digest identifies the numbers of the LP, whatever files they came from.
	Digest string `json:"digest"`
	// Manifest is the job's manifest in JSON, with variables, flags and paths resolved.
	Manifest json.RawMessage `json:"manifest"`
	History  []Progress      `json:"history"`
}

// Blame names what weighs most in a proof of infeasibility or unboundedness, heaviest first.
type Blame struct {
	// Rows are ids in the dual vector, and Cols ids in the primal, as text.
	Rows []string `json:"rows"`
	Cols []string `json:"cols"`
}

// Size holds the dimensions of the problem, as lp.Size defines them.
type Size struct {
	Rows     int   `json:"rows"`
	Cols     int   `json:"cols"`
	Nonzeros int64 `json:"nonzeros"`
}

// Input is one object that was read, at the version that was read.
type Input struct {
	Table   string `json:"table"`
	URI     string `json:"uri"`
	Bytes   int64  `json:"bytes"`
	Version string `json:"version"`
}

// File is one vector file. Its Path is relative to the output folder.
type File struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
	Rows   int64  `json:"rows"`
	Bytes  int64  `json:"bytes"`
}

// Solver says how the vectors were found.
type Solver struct {
	Algorithm string `json:"algorithm"`
	Threads   int    `json:"threads"`
	// Ranks counts the processes, each with those threads. It is 0 from a release that did not state it.
	Ranks int `json:"ranks,omitempty"`
	// BytesSent is what the first of several ranks sent to the others during the solve.
	BytesSent int64 `json:"bytes_sent,omitempty"`
	// Work and Rounds are the sums over Stages, which AddStage keeps.
	Work   int64   `json:"work"`
	Rounds int64   `json:"rounds"`
	Stages []Stage `json:"stages"`
	// WarmStart is nil for a cold start.
	WarmStart *WarmStart `json:"warm_start"`
}

// Stage is one method's part in a solve. Work counts nonzeros touched, and Rounds the steps that
// had to follow one another.
type Stage struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
	Work    int64   `json:"work"`
	Rounds  int64   `json:"rounds"`
	// Runs, Why and Ended are as in solve.Stage.
	Runs  int    `json:"runs,omitempty"`
	Why   string `json:"why,omitempty"`
	Ended string `json:"ended,omitempty"`
}

// AddStage appends a stage and adds it to the totals.
func (s *Solver) AddStage(stage Stage) {
	s.Stages = append(s.Stages, stage)
	s.Work += stage.Work
	s.Rounds += stage.Rounds
}

// WarmStart names the earlier result or checkpoint that a solve started from.
type WarmStart struct {
	Output string `json:"output"`
	Run    string `json:"run"`
	// PrimalMatched and DualMatched count its ids that this problem has too.
	PrimalMatched int `json:"primal_matched"`
	DualMatched   int `json:"dual_matched"`
}

// Seconds splits a job's wall time. Solve runs from the loaded matrix to the checked answer.
type Seconds struct {
	Load  float64 `json:"load"`
	Solve float64 `json:"solve"`
	Write float64 `json:"write"`
}

// Progress is the best that was known some seconds into the solve.
type Progress struct {
	Seconds   float64 `json:"seconds"`
	Stage     string  `json:"stage"`
	Objective Figure  `json:"objective"`
	Bound     Figure  `json:"bound"`
	Gap       Figure  `json:"gap"`
}

func blankCertificate() *Certificate {
	return &Certificate{
		Objective: null, Bound: null, Gap: null, LowerRatio: null, UpperRatio: null, Violation: null,
		SubgraphSize: null, IntegerObjective: null, IntegerGap: null, OpenPrice: null,
		RowsMissed: null, ModelObjective: null, ModelBound: null,
	}
}
