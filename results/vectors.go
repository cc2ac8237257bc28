package results

import (
	"io"
	"math"
	"slices"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// Vectors returns the outputs that v gives, keyed by the model's ids. Those of one rank's part
// are for an Output that is opened on those ranks.
func Vectors(model *arrowmat.Model, v *lp.Vectors) []Vector {
	var vectors []Vector
	for _, name := range model.Outputs(v) {
		vectors = append(vectors, Vector{Name: string(name), Write: func(w io.Writer) (int64, error) {
			records, err := model.Records(name, v)
			if err != nil {
				return 0, err
			}
			defer records.Release()
			return arrowmat.WriteParquet(w, records)
		}})
	}
	return vectors
}

// BlameOf names a report's blamed rows and columns by the model's ids. It is nil unless the report
// proves the problem infeasible or unbounded.
func BlameOf(model *arrowmat.Model, report certify.Report) *Blame {
	if report.Status != certify.Infeasible && report.Status != certify.Unbounded {
		return nil
	}
	return &Blame{Rows: named(model, report.BlamedRows, model.DualID), Cols: named(model, report.BlamedCols, model.PrimalID)}
}

// WorstRowsOf names a report's worst rows by the model's ids. It is nil if the report is of no primal.
func WorstRowsOf(model *arrowmat.Model, report certify.Report) []string {
	if math.IsNaN(report.Violation) {
		return nil
	}
	return orEmpty(named(model, report.WorstRows, model.DualID))
}

// named asks the other ranks for the positions that are −1 here, as they hold those.
func named(model *arrowmat.Model, positions []int, id func(int) string) (ids []string) {
	var g *ranks.Group
	if linear, ok := model.Problem.(*lp.Linear); ok {
		g = linear.Split.Group
	}
	for _, position := range positions {
		var own []byte
		if position >= 0 {
			own = []byte(id(position))
		}
		owner := slices.Index(ranks.Gather(g, position >= 0), true)
		ids = append(ids, string(ranks.Broadcast(g, owner, own)))
	}
	return ids
}
