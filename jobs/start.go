package jobs

import (
	"context"
	"fmt"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// start is where a solve begins. The zero value is a cold start.
type start struct {
	vectors lp.Vectors
	origin  *results.WarmStart
}

// startsFrom reports whether the job has a use for an earlier result's vector.
func (j *job) startsFrom(vector arrowmat.Vector) bool {
	isPlan := vector == arrowmat.Integer || vector == arrowmat.IntegerAssignment
	return vector != arrowmat.Activity && (j.settings.Round || !isPlan)
}

// startingPoint prefers this very job's unfinished work, and then what warm_start names. A start only
// saves time, so one that cannot be used is a warning and not a failure.
func (j *job) startingPoint(ctx context.Context, model *arrowmat.Model) start {
	var own []*results.Certificate
	if j.saved != nil {
		own = append(own, j.saved)
	}
	carriesOn := j.isSameJob(j.committed) && j.committed.Status == certify.Stopped && !j.batch.options.Force
	if carriesOn || j.committed != nil && j.settings.WarmStart == manifest.Previous {
		own = append(own, j.committed)
	}
	for _, c := range own {
		s, err := j.readStart(ctx, model, j.output, c)
		if err == nil && s.origin != nil {
			return s
		}
		j.warnOfStart(ctx, j.settings.Output, err)
		// Damaged vectors must not keep out new ones, however far behind those are.
		if isAbsentOrBroken(err) && c == j.saved {
			j.saved = nil
		} else if isAbsentOrBroken(err) {
			j.committed = nil
		}
	}
	if uri := j.settings.WarmStart; uri != "" && uri != manifest.Previous {
		s, err := j.readOtherOutput(ctx, model, uri)
		j.warnOfStart(ctx, uri, err)
		return s
	}
	return start{}
}

func (j *job) warnOfStart(ctx context.Context, uri string, err error) {
	if err != nil && !j.hasEnded(ctx) {
		j.warn("could not start from %s: %v", uri, err)
	}
}

func (j *job) readOtherOutput(ctx context.Context, model *arrowmat.Model, uri string) (start, error) {
	output, err := results.OpenOn(j.ranks, j.store, uri)
	if err != nil {
		return start{}, err
	}
	c, err := output.Committed(ctx)
	if err != nil {
		return start{}, err
	}
	return j.readStart(ctx, model, output, c)
}

// readStart matches c's vectors to the model by id. A result without a primal gives a cold start.
func (j *job) readStart(ctx context.Context, model *arrowmat.Model, output *results.Output, c *results.Certificate) (start, error) {
	switch {
	case c.Problem != j.settings.Problem:
		return start{}, fmt.Errorf("it is the result of a %s problem", c.Problem)
	case c.Status == certify.Infeasible || c.Status == certify.Unbounded:
		return start{}, fmt.Errorf("its status is %s", c.Status)
	case c.Outputs[string(arrowmat.Primal)].Path == "":
		return start{}, nil
	}
	var s start
	matched := map[arrowmat.Vector]int{}
	for _, o := range j.settings.Kind().Outputs {
		if _, ok := c.Outputs[o.Name]; !ok || !j.startsFrom(arrowmat.Vector(o.Holds)) {
			continue
		}
		file, err := output.Vector(ctx, c, o.Name)
		if err != nil {
			return start{}, err
		}
		count, err := model.MatchVector(ctx, j.store, file, arrowmat.Vector(o.Name), &s.vectors)
		if err != nil {
			return start{}, err
		}
		matched[arrowmat.Vector(o.Holds)] += int(count)
	}
	if j.settings.MaxOpen > 0 && c.OpenPrice > 0 {
		s.vectors.OpenPrice = float64(c.OpenPrice)
	}
	s.origin = &results.WarmStart{Output: output.URI(""), Run: c.Run, PrimalMatched: matched[arrowmat.Primal], DualMatched: matched[arrowmat.Dual]}
	if s.origin.PrimalMatched+s.origin.DualMatched == 0 {
		return start{}, fmt.Errorf("run %s has no id in common with this job", c.Run)
	}
	return s, nil
}
