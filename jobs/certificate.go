package jobs

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/buildinfo"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/results"
)

// fingerprint identifies the inputs and the settings that decide the answer, as the given edition of the
// reading rules writes it. Limits, threads, the name and the starting point are left out: with any of
// them changed, a finished result still stands.
func fingerprint(m *manifest.Manifest, plan *arrowmat.Plan, rules int) string {
	decisive := manifest.Manifest{
		Version: m.Version, Problem: m.Problem, Objective: m.Objective, Epsilon: m.Epsilon, MaxOpen: m.MaxOpen, Model: m.Model,
		Algorithm: m.Algorithm, Slack: m.Slack, Duplicates: m.Duplicates, Inputs: m.Inputs, Round: m.Round,
	}
	if m.Round {
		decisive.Seed = m.Seed
	}
	if rules == firstRules && m.Slack == "auto" {
		decisive.Slack = "packing" // the default then
	}
	hash := sha256.New()
	hash.Write(decisive.JSON())
	for _, input := range plan.Objects {
		fmt.Fprintf(hash, "\n%q %q %d %q", input.Table, input.URI, input.Bytes, input.Version)
	}
	if rules != firstRules {
		fmt.Fprintf(hash, "\n%d %q", rules, snapshots(plan))
	}
	return hex.EncodeToString(hash.Sum(nil))
}

func snapshots(plan *arrowmat.Plan) map[string]string {
	read := map[string]string{}
	for _, table := range plan.Tables {
		if table.Snapshot != "" {
			read[table.Name] = table.Snapshot
		}
	}
	return read
}

func (j *job) certificate(model *arrowmat.Model, a answer) *results.Certificate {
	c := results.NewCertificate(model.Problem, a.Report)
	c.Name, c.Problem, c.Epsilon, c.Reason = j.settings.Name, j.settings.Problem, j.settings.Epsilon, a.Reason
	c.IntegerObjective, c.IntegerGap = results.Figure(a.integer.Objective), results.Figure(a.integer.Gap)
	if j.settings.MaxOpen > 0 {
		c.OpenPrice = results.Figure(a.OpenPrice)
	}
	c.ModelObjective, c.ModelBound = results.Figure(j.settings.Model.Value(a.Objective)), results.Figure(j.settings.Model.Value(a.Bound))
	c.Blame, c.WorstRows = results.BlameOf(model, a.Report), results.WorstRowsOf(model, a.Report)
	c.Warnings, c.Snapshots = j.outcome.Warnings, snapshots(j.plan)
	c.Build, c.Fingerprint, c.Manifest = buildinfo.Version, j.fingerprint, j.settings.JSON()
	for _, input := range j.plan.Objects {
		c.Inputs = append(c.Inputs, results.Input(input))
	}
	c.Solver.Algorithm, c.Solver.Threads, c.Solver.Ranks = j.settings.Algorithm, j.threads, j.ranks.Size()
	for _, stage := range a.Stages {
		c.Solver.AddStage(results.Stage{
			Name: stage.Name, Seconds: stage.Elapsed.Seconds(), Work: stage.Work, Rounds: stage.Rounds, Runs: stage.Runs, Why: stage.Why, Ended: stage.Ended,
		})
	}
	for _, p := range a.History {
		c.History = append(c.History, results.Progress{
			Seconds: p.Elapsed.Seconds(), Stage: p.Stage,
			Objective: results.Figure(p.Objective), Bound: results.Figure(p.Bound), Gap: results.Figure(p.Gap),
		})
	}
	return c
}
