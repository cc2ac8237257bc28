package verify

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/lp"
)

// loadInputs sets Model if the inputs are the ones that were solved. A file may have a new version, as
// after a copy or a touch, if it has its old size and all the files still make the same problem.
func (v *verifier) loadInputs(ctx context.Context) error {
	plan, recorded, err := v.planInputs(ctx)
	if err != nil {
		return v.rejectUnreadable(err)
	}
	v.remarks = slices.Concat(plan.Revisions, plan.Warnings)
	renewed := v.compareObjects(recorded, plan.Objects)
	if v.Faults(Inputs) {
		return nil
	}
	if err := plan.Fits(); err != nil {
		return err
	}
	model, err := plan.Load(ctx)
	if err != nil && len(renewed) == 0 {
		return err // these very versions loaded before, so a limit of this machine is the cause
	}
	if err != nil {
		return v.rejectUnreadable(err)
	}
	v.remarks = slices.Concat(plan.Revisions, model.Warnings)
	if size := results.Size(lp.WholeSize(model.Problem)); size != v.Certificate.Size {
		v.size = &size
	}
	switch digest := results.Digest(model.Problem); {
	case digest == v.Certificate.Digest:
		v.Model = model
		if len(renewed) > 0 {
			v.note("copied or touched since the run, but the problem is the same: %s", abridge(renewed))
		}
	case len(renewed) > 0:
		v.reject(Inputs, "the problem is not the one that was solved; changed since the run: %s", abridge(renewed))
	default:
		v.reject(Inputs, "the inputs and the manifest make a problem with the digest %s, and the certificate says %s", digest, v.Certificate.Digest)
	}
	return nil
}

func (v *verifier) rejectUnreadable(err error) error {
	if fault.KindOf(err) != fault.Data {
		return err
	}
	v.refusal = err
	v.reject(Inputs, "the inputs no longer load as they did: %v", err)
	return nil
}

// planInputs finds the inputs where they were or, failing that, where they would be had they moved with
// the output. It returns the certificate's list of them, at the place where they were found.
func (v *verifier) planInputs(ctx context.Context) (*arrowmat.Plan, []results.Input, error) {
	st, spec := store.New(v.manifest.StoreConfig(v.options.Storage)), v.manifest.Spec()
	spec.Threads, spec.MemoryLimit, spec.Rules, spec.Ranks = v.options.Threads, v.options.MemoryLimit, v.rules, v.options.Ranks
	for i, source := range spec.Sources {
		spec.Sources[i].Snapshot = cmp.Or(v.Certificate.Snapshots[source.Table], source.Snapshot)
	}
	plan, err := arrowmat.NewPlan(ctx, st, spec)
	was, now := store.Join(v.manifest.Output, ""), v.output.URI("")
	if fault.KindOf(err) != fault.Missing || was == now {
		return plan, v.Certificate.Inputs, err
	}
	for i, source := range spec.Sources {
		spec.Sources[i].Paths = nil
		for _, path := range source.Paths {
			spec.Sources[i].Paths = append(spec.Sources[i].Paths, relocate(path, was, now))
		}
	}
	plan, movedErr := arrowmat.NewPlan(ctx, st, spec)
	if fault.KindOf(movedErr) == fault.Missing {
		return nil, nil, err
	}
	v.note("the inputs are gone from where they were, so they were looked for beside the output, which has moved from %s", was)
	recorded := slices.Clone(v.Certificate.Inputs)
	for i := range recorded {
		recorded[i].URI = relocate(recorded[i].URI, was, now)
	}
	return plan, recorded, movedErr
}

// relocate returns the place that is to the folder now what uri is to the folder was. If there is
// none, as from one bucket to another, it returns uri.
func relocate(uri, was, now string) string {
	if store.IsS3(uri) != store.IsS3(was) {
		return uri
	}
	relative, err := filepath.Rel(was, uri)
	if err != nil {
		return uri
	}
	if _, err := store.Resolve(store.Join(was, "file"), relative); err != nil {
		return uri
	}
	moved, err := store.Resolve(store.Join(now, "file"), relative)
	if err != nil {
		return uri
	}
	return moved
}

// compareObjects rejects files that have come, gone or changed size, and returns the others that have
// a new version.
func (v *verifier) compareObjects(recorded []results.Input, found []ingest.Object) (renewed []string) {
	type key struct{ table, uri string }
	unseen := make(map[key]results.Input, len(recorded))
	for _, input := range recorded {
		unseen[key{input.Table, input.URI}] = input
	}
	var added, resized, gone []string
	for _, obj := range found {
		was, known := unseen[key{obj.Table, obj.URI}]
		delete(unseen, key{obj.Table, obj.URI})
		switch {
		case !known:
			added = append(added, obj.URI)
		case obj.Bytes != was.Bytes:
			resized = append(resized, obj.URI)
		case obj.Version != was.Version:
			renewed = append(renewed, obj.URI)
		}
	}
	for input := range unseen {
		gone = append(gone, input.uri)
	}
	v.rejectFiles("changed in size since the run", resized)
	v.rejectFiles("among the inputs now, but not in the certificate", added)
	v.rejectFiles("in the certificate, but no longer among the inputs", gone)
	return renewed
}

func (v *verifier) rejectFiles(why string, uris []string) {
	if len(uris) > 0 {
		v.reject(Inputs, "%s: %s", why, abridge(uris))
	}
}

// abridge names the first few of what may be thousands of files.
func abridge(uris []string) string {
	const shown = 3
	slices.Sort(uris)
	if len(uris) <= shown {
		return strings.Join(uris, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(uris[:shown], ", "), len(uris)-shown)
}
