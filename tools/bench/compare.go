package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/batchlp/batchlp/solve/certify"
)

// againstPeers times batchlp and every peer on each job.
func (b *bench) againstPeers(ctx context.Context) error {
	found, err := b.findPeers()
	if err != nil {
		return err
	}
	if len(found) == 0 {
		return b.alone(ctx)
	}
	t := newTable("job", "nonzeros", "batchlp, s", "peak, MiB")
	for _, p := range found {
		t.header = append(t.header, p.title+", s", "method", "peak, MiB", "ratio")
	}
	ratios := make([][]ratio, len(found))
	err = b.eachJob(ctx, func(j job) error {
		ours, err := b.measureOne(ctx, j)
		if err != nil {
			return err
		}
		theirs, err := b.timePeers(ctx, found, j, ours)
		if err != nil {
			return err
		}
		row := []string{j.name, count(ours.Size.Nonzeros), ours.solveCell(), mebibytes(ours.peak)}
		for k, peer := range theirs {
			r := ratio{j.name, peer.seconds / ours.Seconds.Solve, ours.failed}
			// An optimum that the peer cannot find in time gives no ratio to rely on.
			if peer.finished || b.epsilon > 0 {
				ratios[k] = append(ratios[k], r)
			}
			row = append(append(row, peer.cells()...), r.cell())
		}
		t.add(row...)
		return nil
	})
	if err != nil {
		return err
	}
	t.print(b.out, "At ε = %g, the median of %d runs. A ratio is the peer's time over batchlp's. "+
		"\\* No method landed within ε of the optimum in %v, so this is the fastest that finished.", b.epsilon, b.runs, b.peerLimit)
	for k, p := range found {
		fmt.Fprintf(b.out, "\nAgainst %s: %s\n", p.title, describe(ratios[k]))
	}
	if b.svg == "" || len(ratios[0]) == 0 {
		return nil
	}
	title := fmt.Sprintf("%s's time over batchlp's, at ε = %g", found[0].title, b.epsilon)
	return os.WriteFile(b.svg, []byte(plot(title, ratios[0])), 0o666)
}

func (p best) cells() []string {
	switch {
	case !p.finished:
		return []string{"over " + digits(p.seconds), "none", ""}
	case !p.accepted:
		return []string{digits(p.seconds) + "\\*", p.method, mebibytes(p.peak)}
	}
	return []string{digits(p.seconds), p.method, mebibytes(p.peak)}
}

func (b *bench) timePeers(ctx context.Context, found []peer, j job, ours sample) ([]best, error) {
	known, err := b.truthOf(ctx, j, ours)
	if err != nil {
		return nil, err
	}
	// Clp and HiGHS's hipdlp ignore OBJSENSE MAX, so every peer is given a minimum.
	m := lpFile{filepath.Join(b.work, "model.mps"), b.epsilon}
	if err := b.mustRun(ctx, j, "export", j.manifest(), m.path, "--minimize"); err != nil {
		return nil, err
	}
	winners := make([]best, len(found))
	for k, p := range found {
		winners[k], err = b.timePeer(p.methodsFor(b.epsilon), known, func(method string, limit float64) (attempt, error) {
			a, err := p.try(ctx, m, method, limit)
			b.logf("%s: %s %s %s", j.name, p.title, method, known.verdict(a, limit))
			return a, err
		})
		if err != nil {
			return nil, err
		}
	}
	return winners, nil
}

// timePeer finds the best method, and repeats it for a median.
func (b *bench) timePeer(methods []string, known truth, try func(string, float64) (attempt, error)) (best, error) {
	winner, err := race(methods, known, b.peerLimit.Seconds(), try)
	if err != nil || !winner.finished {
		return winner, err
	}
	times := []float64{winner.seconds}
	for range b.peerRuns - 1 {
		a, err := try(winner.method, b.peerLimit.Seconds())
		if err != nil {
			return winner, err
		}
		if a.finished {
			times = append(times, a.seconds)
		}
	}
	winner.seconds = median(times)
	return winner, nil
}

func (t truth) verdict(a attempt, limit float64) string {
	switch {
	case !a.finished:
		return fmt.Sprintf("did not finish in %s s", digits(limit))
	case a.infeasible:
		return fmt.Sprintf("took %s s and found no solution", digits(a.seconds))
	case !t.accepts(a):
		return fmt.Sprintf("took %s s and missed, with %.7g", digits(a.seconds), a.objective)
	}
	return fmt.Sprintf("took %s s, with %.7g", digits(a.seconds), a.objective)
}

// truthOf takes the optimum from expected.json, or else brackets it with a tighter run of batchlp.
func (b *bench) truthOf(ctx context.Context, j job, ours sample) (truth, error) {
	tolerance := max(b.epsilon, exactTolerance)
	if optimum := j.expected.Optimum; optimum != nil {
		return truth{certify.Solved, *optimum, *optimum, tolerance}, nil
	}
	if j.expected.Status == string(certify.Infeasible) || ours.Status == certify.Infeasible {
		return truth{status: certify.Infeasible}, nil
	}
	if !math.IsNaN(float64(ours.Objective)) && b.epsilon > 0 {
		tighter, err := b.once(ctx, j, "--epsilon", fmt.Sprint(max(b.epsilon/10, exactTolerance)), "--time-limit", "10s")
		if err != nil {
			return truth{}, err
		}
		if !tighter.failed {
			ours = tighter
		}
	}
	objective, bound := float64(ours.Objective), float64(ours.Bound)
	return truth{certify.Solved, min(objective, bound), max(objective, bound), tolerance}, nil
}
