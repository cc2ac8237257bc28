package answer

import (
	"fmt"

	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

// Reading is a certificate with the description of the job behind it.
type Reading struct {
	*results.Certificate
	Kind  *kind.Kind
	Asked kind.Objective
	// Job is empty if the certificate's manifest cannot be understood.
	Job *manifest.Manifest
}

// Read describes a problem that it does not know in the words of a plain LP.
func Read(c *results.Certificate) Reading {
	r := Reading{Certificate: c, Kind: kind.Named(c.Problem), Job: new(manifest.Manifest)}
	if r.Kind == nil {
		r.Kind = kind.Named("mixed")
	}
	if job, err := manifest.FromJSON(c.Manifest); err == nil {
		r.Job = job
	}
	r.Asked = r.Kind.Objective(r.Job.Objective)
	return r
}

// Excess is the most, as a share of it, by which the primal goes over an upper bound on a row. Under
// congestion that is the objective, and does not count.
func (r Reading) Excess() float64 {
	if over := float64(r.UpperRatio) - 1; over > certify.Rounding && r.Asked.Name != kind.Congestion {
		return over
	}
	return 0
}

// Shortfall is Excess for the lower bounds.
func (r Reading) Shortfall() float64 {
	if under := 1 - float64(r.LowerRatio); under > certify.Rounding && r.LowerRatio >= 0 {
		return under
	}
	return 0
}

// Misses reports whether the primal is outside any row's bounds. An older certificate has only the ratios.
func (r Reading) Misses() bool {
	if !r.RowsMissed.IsNull() {
		return r.RowsMissed > 0
	}
	return r.Excess() > 0 || r.Shortfall() > 0
}

// Optimal reports whether the primal keeps every constraint and meets the bound, which makes the prices exact.
func (r Reading) Optimal() bool {
	return r.Status == certify.Solved && r.Gap <= certify.Rounding && !r.Misses()
}

// Imported reports whether the job came from a model whose objective is not the job's own.
func (r Reading) Imported() bool { return r.Job.Model != manifest.Model{} }

// Stated turns a value of the job's objective into the terms of the model that it came from, if any.
func (r Reading) Stated(own results.Figure) float64 {
	if r.Imported() {
		return r.Job.Model.Value(float64(own))
	}
	return float64(own)
}

// SitingClash tells a proof that facility location is infeasible, from the certificate alone. It is
// empty for any other result.
func (r Reading) SitingClash() (proof, remedy string) {
	switch {
	case r.Kind.Form != kind.Siting || r.Status != certify.Infeasible || r.Blame == nil:
		return "", ""
	case r.OpenPrice > 0:
		return fmt.Sprintf("no choice of facilities within max_open: %d can serve all the clients that have no penalty", r.Job.MaxOpen),
			"raise the capacities or max_open, add pairs, or give clients a penalty"
	case len(r.Blame.Cols) > 0:
		return "some clients that have no penalty need more than all the facilities in their reach can give",
			"raise those facilities' capacity or upper bound, add pairs, or give clients a penalty"
	}
	return "some clients that have no penalty have no facility at all", "pair each with a facility in edges, or give it a penalty"
}
