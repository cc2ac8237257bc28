package jobs

import (
	"cmp"
	"context"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/store"
)

// entry is a job that is ready to plan or, if err is set, one that cannot run.
// Its exported fields pass between ranks as JSON.
type entry struct {
	Job
	Settings *manifest.Manifest
	err      error
}

// gather expands the manifests into this shard's jobs. Every shard finds the same list, in which a
// manifest that cannot be read counts as one job, so each job and each fault goes to exactly one.
func gather(ctx context.Context, refs []string, options Options) ([]entry, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	entries := options.readAll(ctx, refs)
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if options.Output != "" && len(entries) > 1 {
		return nil, fault.Usage.Errorf("--output is for a single job, and there are %d; put ${NAME} in each manifest's output and use --set", len(entries))
	}
	for i := range entries {
		e := &entries[i]
		if e.err == nil {
			e.err = options.override(e.Settings)
			e.Output = e.Settings.Output
		} else if options.Shards > 1 && fault.KindOf(e.err) == fault.Temporary {
			return nil, e.err // other shards may have read it, and would number the jobs differently
		}
	}
	refuseSharedOutputs(entries)
	return share(entries, options.Shard, max(1, options.Shards)), nil
}

func (o Options) check() error {
	switch {
	case o.Shards < 0 || o.Shard < 0 || o.Shard >= max(1, o.Shards):
		return fault.Usage.Errorf("there is no shard %d of %d; shards are numbered from 0", o.Shard, o.Shards)
	case o.Threads < 0 || o.Threads > manifest.MaxThreads:
		return fault.Usage.Errorf("threads must be from 1 to %d", manifest.MaxThreads)
	case o.TimeLimit < 0 || o.MemoryLimit < 0:
		return fault.Usage.Errorf("a time or memory limit cannot be negative")
	}
	if _, err := manifest.ParseEpsilon(strconv.FormatFloat(cmp.Or(o.Epsilon, manifest.DefaultEpsilon), 'g', -1, 64)); err != nil {
		return fault.Usage.Errorf("epsilon: %w", err)
	}
	if _, err := manifest.ParseEndpoint(o.Endpoint); err != nil {
		return fault.Usage.Errorf("endpoint: %w", err)
	}
	return nil
}

func (o Options) storage() store.Config {
	return store.Config{Endpoint: o.Endpoint, Region: o.Region, PathStyle: o.PathStyle}
}

func (o Options) readAll(ctx context.Context, refs []string) []entry {
	st := store.New(o.storage())
	vars := manifest.Vars{Set: o.Set, Env: os.LookupEnv, Now: o.Date}
	if vars.Now.IsZero() {
		vars.Now = time.Now()
	}
	files := findAll(ctx, st, refs)
	expanded := make([][]entry, len(files))
	var group errgroup.Group
	group.SetLimit(manifest.ParallelReads)
	for i, file := range files {
		group.Go(func() error {
			expanded[i] = expand(ctx, st, file, vars)
			return nil
		})
	}
	_ = group.Wait() // each fault is in its entry
	return slices.Concat(expanded...)
}

// findAll returns an entry for each manifest file, once however often it is named.
func findAll(ctx context.Context, st store.Store, refs []string) []entry {
	var files []entry
	seen := map[string]bool{}
	for _, ref := range refs {
		uris, err := manifest.Find(ctx, st, ref)
		if err != nil {
			uri, notURI := store.Abs(ref)
			if notURI != nil {
				uri = "" // it may be a signed URL
			}
			files = append(files, fileEntry(uri, err))
			continue
		}
		for _, uri := range uris {
			if !seen[uri] {
				seen[uri] = true
				files = append(files, fileEntry(uri, nil))
			}
		}
	}
	return files
}

func fileEntry(uri string, err error) entry {
	name := strings.TrimSuffix(store.Base(uri), path.Ext(uri))
	return entry{Job: Job{Name: name, Manifest: uri}, err: err}
}

func expand(ctx context.Context, st store.Store, file entry, vars manifest.Vars) []entry {
	if file.err != nil {
		return []entry{file}
	}
	all, err := manifest.Load(ctx, st, file.Manifest, vars)
	if err != nil {
		return []entry{fileEntry(file.Manifest, err)}
	}
	entries := make([]entry, len(all))
	for i, m := range all {
		entries[i] = entry{Job: Job{Name: m.Name, Manifest: m.Source}, Settings: m}
	}
	return entries
}

// override puts the options into m, so that the certificate records what was really run.
func (o Options) override(m *manifest.Manifest) (err error) {
	if o.Output != "" {
		if m.Output, err = store.Abs(o.Output); err != nil {
			return err
		}
	}
	if m.Algorithm, err = manifest.ParseAlgorithm(cmp.Or(string(o.Algorithm), m.Algorithm)); err != nil {
		return fault.Usage.Errorf("algorithm: %w", err)
	}
	if m.Epsilon = cmp.Or(o.Epsilon, m.Epsilon); o.Exact {
		m.Epsilon = 0
	}
	m.TimeLimit = cmp.Or(manifest.Duration(o.TimeLimit), m.TimeLimit)
	m.Storage = manifest.Storage(m.StoreConfig(o.storage()))
	for name, table := range m.Inputs {
		for _, input := range table.Path {
			if below, inside := store.Rel(input, store.Join(m.Output, "")); inside && m.Output != "" && !isHidden(below) {
				return fault.Usage.Errorf("%s: the output %s is inside inputs.%s, so results would be read as input; move one of them", m.Source, m.Output, name)
			}
		}
	}
	return nil
}

// isHidden reports whether the listing of a dataset passes over this path.
func isHidden(relative string) bool {
	return strings.HasPrefix(relative, "_") || strings.HasPrefix(relative, ".")
}

// refuseSharedOutputs fails every job that would overwrite another's result.
func refuseSharedOutputs(entries []entry) {
	first := map[string]*entry{}
	for i := range entries {
		e := &entries[i]
		if e.err != nil || e.Output == "" {
			continue
		}
		key := e.Settings.Storage.Endpoint + " " + store.Join(e.Output, "")
		rival, taken := first[key]
		if !taken {
			first[key] = e
			continue
		}
		e.err = fault.Usage.Errorf("the jobs %q (%s) and %q (%s) both write to %s; give each its own output, with ${NAME} under for_each",
			rival.Name, rival.Manifest, e.Name, e.Manifest, e.Output)
		rival.err = cmp.Or(rival.err, e.err)
	}
}

// share deals the jobs out in turn.
func share(entries []entry, shard, shards int) []entry {
	var mine []entry
	for i, e := range entries {
		if i%shards == shard {
			mine = append(mine, e)
		}
	}
	for i := range mine {
		mine[i].Index, mine[i].Total = i, len(mine)
	}
	return mine
}
