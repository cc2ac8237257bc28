package jobs

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/buildinfo"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/results"
)

// fingerprint identifies the inputs and the settings that decide the answer. Limits, threads, the
// name and the starting point are left out: with any of them changed, a finished result still stands.
// Changing how it is computed makes every stored job run once more.
func fingerprint(m *manifest.Manifest, inputs []ingest.Object) string {
	decisive := manifest.Manifest{
		Version: m.Version, Problem: m.Problem, Objective: m.Objective, Epsilon: m.Epsilon,
		Algorithm: m.Algorithm, Slack: m.Slack, Duplicates: m.Duplicates, Inputs: m.Inputs, Round: m.Round, MaxOpen: m.MaxOpen,
	}
	if m.Round {
		decisive.Seed = m.Seed
	}
	hash := sha256.New()
	hash.Write(decisive.JSON())
	for _, input := range inputs {
		fmt.Fprintf(hash, "\n%q %q %d %q", input.Table, input.URI, input.Bytes, input.Version)
	}
	return hex.EncodeToString(hash.Sum(nil))
}

func (j *job) certificate(model *arrowmat.Model, a answer) *results.Certificate {
	c := results.NewCertificate(model.Problem, a.Report)
	c.Name, c.Problem, c.Epsilon = j.settings.Name, j.settings.Problem, j.settings.Epsilon
	c.IntegerObjective, c.IntegerGap = results.Figure(a.integer.Objective), results.Figure(a.integer.Gap)
	if j.settings.MaxOpen > 0 {
		c.OpenPrice = results.Figure(a.OpenPrice)
	}
	c.Blame = results.BlameOf(model, a.Report)
	c.Warnings = j.outcome.Warnings
	c.Build, c.Fingerprint, c.Manifest = buildinfo.Version, j.fingerprint, j.settings.JSON()
	for _, input := range j.plan.Objects {
		c.Inputs = append(c.Inputs, results.Input(input))
	}
	c.Solver.Algorithm, c.Solver.Threads = j.settings.Algorithm, j.threads
	for _, stage := range a.Stages {
		c.Solver.AddStage(results.Stage{Name: stage.Name, Seconds: stage.Elapsed.Seconds(), Work: stage.Work, Rounds: stage.Rounds})
	}
	for _, p := range a.History {
		c.History = append(c.History, results.Progress{
			Seconds: p.Elapsed.Seconds(), Stage: p.Stage,
			Objective: results.Figure(p.Objective), Bound: results.Figure(p.Bound), Gap: results.Figure(p.Gap),
		})
	}
	return c
}
