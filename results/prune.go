package results

import (
	"context"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/store"
)

// GracePeriod is how long after its last write a run is safe from Prune: a rival may be about to commit it.
const GracePeriod = time.Hour

// runFiles is what batchlp wrote in one run folder.
type runFiles struct {
	// uris has the certificate first, so that a folder with one is whole even if pruning is cut short.
	uris     []string
	finished bool
	modified time.Time
}

// Prune keeps keep results, which are the committed one and the newest others, and deletes older runs
// and those that were never finished. It spares the checkpoint, runs younger than GracePeriod and every
// file that batchlp did not write. A keep of 0 keeps every result. It returns the ids of the deleted runs.
func (o *Output) Prune(ctx context.Context, keep int) ([]string, error) {
	return ranks.FromFirst(o.ranks, func() ([]string, error) { return o.alone().prune(ctx, keep) })
}

func (o *Output) prune(ctx context.Context, keep int) ([]string, error) {
	if keep <= 0 {
		keep = math.MaxInt
	}
	cutoff := time.Now().Add(-GracePeriod)
	runs, err := o.listRuns(ctx, runsFolder)
	if err != nil {
		return nil, err
	}
	// The certificates are read after the listing, so a run that is committed meanwhile is seen.
	switch committed, err := o.Committed(ctx); {
	case err == nil:
		delete(runs, committed.Run)
	case fault.KindOf(err) == fault.Missing:
		keep = math.MaxInt
	default:
		return nil, err
	}
	if checkpoint, err := o.Checkpoint(ctx); err == nil {
		delete(runs, checkpoint.Run)
	} else if !isAbsentOrBroken(err) {
		return nil, err
	}
	var pruned []string
	for _, id := range slices.Backward(slices.Sorted(maps.Keys(runs))) {
		if run := runs[id]; run.finished && keep > 1 {
			keep--
		} else if run.modified.Before(cutoff) {
			if err := o.deleteAll(ctx, run.uris); err != nil {
				return pruned, err
			}
			pruned = append(pruned, id)
		}
	}
	return pruned, o.sweepPartials(ctx, cutoff)
}

// discardTime bounds the tidying after a failure, which may have been the end of the context.
const discardTime = 3 * time.Second

// discard deletes what a failed write has left of its run, or each retry on a full disk would leave more.
// What it cannot delete is left to Prune.
func (o *Output) discard(ctx context.Context, run string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), discardTime)
	defer cancel()
	if runs, err := o.listRuns(ctx, runPath(run, "")); err == nil {
		_ = o.deleteAll(ctx, runs[run].uris)
	}
}

// discardUnnamed is discard after a failure to write the file that would name the run. On S3 that write
// may yet take effect, so the run stays.
func (o *Output) discardUnnamed(ctx context.Context, name, run string) {
	if store.IsS3(o.URI(name)) {
		return
	}
	if c, _, err := o.current(context.WithoutCancel(ctx), name); err == nil && (c == nil || c.Run != run) {
		o.discard(ctx, run)
	}
}

// listRuns lists all runs or one, by its path in the output.
func (o *Output) listRuns(ctx context.Context, path string) (map[string]runFiles, error) {
	folder := o.URI(runsFolder)
	listed, err := o.store.List(ctx, o.URI(path))
	runs := make(map[string]runFiles)
	for _, obj := range listed {
		below, _ := store.Rel(folder, obj.URI)
		id, name, _ := strings.Cut(below, "/")
		run := runs[id]
		switch {
		case !runPattern.MatchString(id):
			continue
		case name == certificateName:
			run.uris, run.finished = slices.Insert(run.uris, 0, obj.URI), true
		case isVectorFile(name) || isPartFile(name) || store.IsPartial(name):
			run.uris = append(run.uris, obj.URI)
		default:
			continue
		}
		if obj.Modified.After(run.modified) {
			run.modified = obj.Modified
		}
		runs[id] = run
	}
	return runs, err
}

// sweepPartials deletes the half-written copies that killed runs leave in a local latest/.
func (o *Output) sweepPartials(ctx context.Context, cutoff time.Time) error {
	listed, err := o.store.List(ctx, o.URI(latestFolder))
	if err != nil {
		return err
	}
	var stale []string
	for _, obj := range listed {
		if store.IsPartial(obj.URI) && obj.Modified.Before(cutoff) {
			stale = append(stale, obj.URI)
		}
	}
	return o.deleteAll(ctx, stale)
}

func (o *Output) deleteAll(ctx context.Context, uris []string) error {
	for _, uri := range uris {
		if err := o.store.Delete(ctx, uri); err != nil {
			return err
		}
	}
	return nil
}
