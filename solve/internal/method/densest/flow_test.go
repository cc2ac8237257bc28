package densest

import (
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

func TestFinishNeedsNoStartAndStopsWhenTold(t *testing.T) {
	p := &lp.DensestSubgraph{Graph: gen.Graph(5000, 3)}
	core := NewCore(&p.Graph, nil, func() bool { return false })
	core.members, core.density = []int32{0}, 0
	if x := core.Finish(nil, nil, func(int64) bool { return false }); x != nil {
		t.Error("it went on")
	}
	x := core.Finish(nil, nil, func(int64) bool { return true })
	if r := certify.Check(p, core.Answer(x), certify.Options{}); r.Status != certify.Solved {
		t.Errorf("got %+v", r)
	}
}
