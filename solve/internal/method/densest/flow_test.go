package densest

import (
	"cmp"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/method/methodtest"
	"github.com/batchlp/batchlp/solve/lp"
)

func TestFlowGivesTheOptimumOrNothing(t *testing.T) {
	g := gen.Graph(20_000, 1)
	for rounds, want := range map[int64]method.State{0: method.Interrupted, 1e6: method.Done} {
		var plan *incumbent.Plan
		core, going := NewCore(&g, nil, func() bool { return false }), methodtest.Rounds(rounds)
		core.members, core.density = []int32{0}, 0
		state := core.Flow(methodtest.Env(0, method.Iterate{}, func(r method.Report) bool {
			plan = cmp.Or(r.Plan, plan)
			return going(r)
		}), nil)
		if state != want || (plan != nil) != (want == method.Done) {
			t.Fatalf("with %d rounds it ended %s", rounds, state)
		}
		if plan == nil {
			continue
		}
		if r := certify.Check(&lp.DensestSubgraph{Graph: g}, core.Answer(plan.X), certify.Options{}); r.Status != certify.Solved || r.Objective != plan.Objective {
			t.Errorf("it claims %v, and the check finds %+v", plan.Objective, r)
		}
	}
}
