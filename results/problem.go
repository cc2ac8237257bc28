package results

import (
	"math"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// NewCertificate returns a certificate with the problem's size and digest and the report's status and
// figures. The other figures are null. The caller fills in what it alone knows, ids included.
// For one rank's part it is collective, and describes the whole.
func NewCertificate(problem lp.Problem, report certify.Report) *Certificate {
	c := blankCertificate()
	c.Format, c.Rules, c.Status = Format, LatestRules(), report.Status
	c.Size, c.Digest = Size(lp.WholeSize(problem)), Digest(problem)
	c.Objective, c.Bound, c.Gap = Figure(report.Objective), Figure(report.Bound), Figure(report.Gap)
	c.LowerRatio, c.UpperRatio = Figure(report.LowerRatio), Figure(report.UpperRatio)
	if c.Violation = Figure(report.Violation); !math.IsNaN(report.Violation) {
		c.RowsMissed = Figure(report.RowsMissed)
	}
	if _, densest := problem.(*lp.DensestSubgraph); densest {
		c.SubgraphSize = Figure(report.Members)
	}
	return c
}
