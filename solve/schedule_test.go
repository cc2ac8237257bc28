package solve

import (
	"context"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/presolve"
	"github.com/batchlp/batchlp/solve/lp"
)

// With a refinement that achieves nothing and no simplex method, only the paper's algorithm can end the solve.
func TestAStalledSolveFinishesOnTheFallback(t *testing.T) {
	for what, refine := range map[string]method.Method{
		"gives up": func(*method.Env) method.State { return method.Imprecise },
		"stalls": func(env *method.Env) method.State {
			for env.Spend(1000, 1) {
			}
			return method.Interrupted
		},
	} {
		p := gen.Covering(1000, 1)
		s := &scheduler{clock: &clock{ctx: t.Context()}, accounts: newAccounts(nil)}
		r := presolve.Reduce(p, nil, s.Late)
		task := s.linearTask(r.Model, choices{algorithm: Auto, epsilon: 0.1}, endless, func() (x, y []float64) { return nil, nil })
		task.methods[refining], task.methods[pivoting] = refine, func(*method.Env) method.State { return method.OutOfMemory }
		end := s.run(task)
		report := certify.Check(p, r.Restore(task.best.Plan(nil), task.best.Prices()), certify.Options{Epsilon: 0.1})
		if end != method.Done || report.Status != certify.Solved || !hasStage(&Result{Stages: s.stages}, fallback) {
			t.Errorf("refinement %s: %s and %s after %+v", what, end, report.Status, s.stages)
		}
	}
}

func TestStagesListTheMethodsInOrderWithTheirReasons(t *testing.T) {
	p := gen.LinearSystem(40_000, 1)
	p.Slack = lp.SlackAuto
	var names []string
	for _, s := range mustSolve(t, p, Options{}).Stages {
		if names = append(names, s.Name); s.Work == 0 || s.Runs > 0 && s.Why == "" {
			t.Errorf("got %+v", s)
		}
	}
	if want := []string{"presolve", "open", "refine", "project", "check"}; !slices.Equal(names, want) {
		t.Errorf("ran %v, want %v", names, want)
	}
}

func TestAStoppedSolveSaysWhy(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	// The optimum, 1e400, is past float64.
	huge := &lp.Linear{A: &lp.Matrix{Rows: 1, Start: []int64{0, 1}, Index: []int32{0}}, Goal: lp.Minimize, Cost: []float64{1e200}, RowLower: []float64{1e200}}
	for want, c := range map[certify.Reason]struct {
		ctx context.Context
		p   lp.Problem
		o   Options
	}{
		certify.Time:      {cancelled, gen.Covering(40_000, 1), Options{}},
		certify.Memory:    {t.Context(), gen.Covering(40_000, 1), Options{Exact: true, SpareMemory: 1}},
		certify.Precision: {t.Context(), huge, Options{}},
	} {
		if r, err := Solve(c.ctx, c.p, c.o); err != nil || r.Status != certify.Stopped || r.Reason != want {
			t.Errorf("want %s, got %+v, %v", want, r, err)
		}
	}
	if r, err := Solve(t.Context(), gen.Siting(3000, 1), Options{Exact: true, SpareMemory: 1}); err != nil || r.Status == certify.Stopped && r.Reason != certify.Memory {
		t.Errorf("siting got %+v for %q, %v", r.Report, r.Reason, err)
	}
}

func TestHasteSpendsNoSlack(t *testing.T) {
	p := gen.LinearSystem(40_000, 1)
	p.Slack = lp.SlackAuto
	missing := 0
	for asks := int64(0); ; asks += 1 + asks/8 {
		ctx := &countdown{Context: t.Context(), cause: context.DeadlineExceeded}
		ctx.left.Store(asks)
		r, err := Solve(ctx, p, Options{Epsilon: 0.3})
		if err != nil || r.RowsMissed > 0 && (r.Status != certify.Stopped || r.Reason != certify.Time || r.Primal == nil) {
			t.Fatalf("after %d asks: %+v for %q, %v", asks, r.Report, r.Reason, err)
		}
		if r.RowsMissed > 0 && r.Violation == 0 {
			missing++
		}
		if r.Status == certify.Solved {
			break
		}
	}
	if missing == 0 {
		t.Error("no solve was cut short with a plan that slack would have passed")
	}
}
