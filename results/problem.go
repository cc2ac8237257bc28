package results

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/zeebo/xxh3"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// NewCertificate returns a certificate with the problem's size and digest and the report's status and
// figures. The other figures are null. The caller fills in what it alone knows, ids included.
func NewCertificate(problem lp.Problem, report certify.Report) *Certificate {
	c := blankCertificate()
	c.Format, c.Rules, c.Status = Format, Rules, report.Status
	c.Size, c.Digest = Size(problem.Size()), Digest(problem)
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

// Digest hashes a problem's arrays. It is part of the stored format: verify compares it with the
// digests in old certificates. It guards against accidents, not forgery, and runs at memory speed.
func Digest(problem lp.Problem) string {
	h := xxh3.New()
	switch p := problem.(type) {
	case *lp.Linear:
		hashMatrix(h, p.A)
		hashArrays(h, p.Cost, p.Upper, p.RowLower, p.RowUpper)
		hashIfAny(h, p.Lower)
	case *lp.FacilityLocation:
		hashMatrix(h, p.Pairs)
		hashArrays(h, p.Open, p.Weight)
		hashIfAny(h, p.Demand, p.Penalty, p.Capacity, p.Lower, p.Upper)
		if p.MaxOpen > 0 {
			hashArrays(h, []int64{int64(p.MaxOpen)})
		}
	case *lp.VertexCover:
		hashGraph(h, p.Graph, p.Cost)
	case *lp.DominatingSet:
		hashGraph(h, p.Graph, p.Cost)
	case *lp.Matching:
		hashGraph(h, p.Graph, p.Weight, p.Capacity)
	case *lp.DensestSubgraph:
		hashGraph(h, p.Graph)
	}
	return fmt.Sprintf("xxh3-128:%x", h.Sum128().Bytes())
}

// hashIfAny adds nothing for a problem that has none of the arrays, so that older digests stand.
func hashIfAny(h *xxh3.Hasher, arrays ...[]float64) {
	if slices.ContainsFunc(arrays, func(values []float64) bool { return values != nil }) {
		hashArrays(h, arrays...)
	}
}

func hashMatrix(h *xxh3.Hasher, m *lp.Matrix) {
	hashArrays(h, []int64{int64(m.Rows)}, m.Start)
	hashArrays(h, m.Index)
	hashArrays(h, m.Value)
}

func hashGraph(h *xxh3.Hasher, g lp.Graph, weights ...[]float64) {
	hashArrays(h, []int64{int64(g.Vertices)})
	hashArrays(h, g.Source, g.Target)
	hashArrays(h, weights...)
}

// hashArrays adds each array's length and its bytes, which are little-endian on every supported machine.
func hashArrays[T int32 | int64 | float64](h *xxh3.Hasher, arrays ...[]T) {
	for _, values := range arrays {
		_, _ = h.Write(binary.LittleEndian.AppendUint64(nil, uint64(len(values))))
		if len(values) > 0 {
			_, _ = h.Write(unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), len(values)*int(unsafe.Sizeof(values[0]))))
		}
	}
}
