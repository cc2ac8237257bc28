package jobs

import (
	"context"
	"maps"
	"slices"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// firstRules is the Rules of a certificate that states none.
const firstRules = 0

// inherit reports whether c is this job's result under earlier rules, and still answers it. From then on c
// counts as the same job. That takes the loaded model to tell, as today's rules may read the same files otherwise.
func (j *job) inherit(ctx context.Context, model *arrowmat.Model, c *results.Certificate) bool {
	if c == nil || c.Rules >= results.LatestRules() || c.Fingerprint != fingerprint(j.settings, j.plan, c.Rules) {
		return false
	}
	// The first release let rows go over their limits by default, and the second whenever time ran out.
	usesSlack := c.UpperRatio > 1+certify.Rounding && j.settings.Objective != kind.Congestion
	unasked := j.settings.Slack == "auto" && (c.Rules == firstRules || c.Status == certify.Solved && solve.Algorithm(j.settings.Algorithm) == solve.Auto)
	if c.Rules == firstRules && c.Status == certify.Stopped || usesSlack && unasked {
		return false
	}
	if c.Digest != results.Digest(model.Problem) {
		return false
	}
	vectors, ok := j.readStored(ctx, model, c)
	if !ok || c.Rules == firstRules && certify.Check(model.Problem, vectors, certify.Options{Epsilon: c.Epsilon}).Status != c.Status {
		return false // Its ids are others, or its proof rested on rounding errors.
	}
	j.inherited = append(j.inherited, c.Run)
	return true
}

// readStored fails unless c's vectors are whole and have the model's ids, which the digest leaves out.
func (j *job) readStored(ctx context.Context, model *arrowmat.Model, c *results.Certificate) (vectors lp.Vectors, ok bool) {
	// The activity is read against the primal, so it must come after it.
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(c.Outputs))) {
		file, err := j.output.Vector(ctx, c, name)
		if err != nil || model.ReadVector(ctx, j.store, file, arrowmat.Vector(name), &vectors) != nil {
			return vectors, false
		}
	}
	return vectors, true
}
