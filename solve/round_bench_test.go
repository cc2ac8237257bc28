package solve_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// BenchmarkRound rounds public instances with a new seed each time, and fails past the target.
func BenchmarkRound(b *testing.B) {
	for _, c := range []struct {
		name   string
		kind   arrowmat.Kind
		target float64
	}{
		{"scp41", arrowmat.Covering, 433},
		{"rail507", arrowmat.Covering, 182},
		{"scpnrh1", arrowmat.Covering, 67},
		{"gap", arrowmat.Mixed, 97_034 * 1.005},
		{"air04", arrowmat.Mixed, 56_137 * 1.03},
		{"nw04", arrowmat.Mixed, 16_862 * 1.02},
		{"rota-capped", arrowmat.Mixed, 279_962.67 * 1.01},
		{"capa", arrowmat.FacilityLocation, 17_156_454.48 * 1.005},
		{"ga500b", arrowmat.FacilityLocation, 538_060 * 1.003},
	} {
		b.Run(c.name, func(b *testing.B) {
			problem := loadToRound(b, c.name, c.kind)
			result := solveToRound(b, problem)
			best, worst := math.Inf(1), 0.0
			for seed := uint64(0); b.Loop(); seed++ {
				err := solve.Round(b.Context(), problem, result, solve.RoundOptions{Seed: seed})
				report, _ := certify.CheckInteger(problem, result.Vectors, result.Bound)
				if err != nil || report.Objective > c.target {
					b.Fatalf("seed %d: objective %v, error %v", seed, report.Objective, err)
				}
				best, worst = min(best, report.Objective), max(worst, report.Objective)
			}
			b.ReportMetric(best, "best")
			b.ReportMetric(worst, "worst")
		})
	}
}

func loadToRound(b *testing.B, name string, kind arrowmat.Kind) lp.Problem {
	files, err := filepath.Glob(testenv.Shared(b, "*", name, "*.parquet"))
	if err != nil {
		b.Fatal(err)
	}
	spec := arrowmat.Spec{Kind: kind, Goal: lp.Minimize}
	for _, file := range files {
		spec.Sources = append(spec.Sources, ingest.Source{Table: strings.TrimSuffix(filepath.Base(file), ".parquet"), Paths: []string{file}})
	}
	plan, err := arrowmat.NewPlan(b.Context(), store.New(store.Config{}), spec)
	if err != nil {
		b.Fatal(err)
	}
	model, err := plan.Load(b.Context())
	if err != nil {
		b.Fatal(err)
	}
	return model.Problem
}
