package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
)

type job struct {
	name string
	// folder is a local path or an s3:// URI, and env the environment that reaches it.
	folder string
	env    []string
	// manifestName is empty for the usual one.
	manifestName string
	// expected comes from the folder's expected.json, if it has one.
	expected struct {
		Status  string   `json:"status"`
		Optimum *float64 `json:"optimum"`
	}
}

func (j job) manifest() string { return j.folder + "/" + cmp.Or(j.manifestName, jobgen.ManifestName) }

// pick returns the names that -only allows.
func (b *bench) pick(names []string) ([]string, error) {
	for _, name := range b.only {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("there is no job %q among %v", name, names)
		}
	}
	if len(b.only) > 0 {
		return b.only, nil
	}
	return names, nil
}

// eachJob calls measure on every chosen job, except those that a first, coarse run shows to be too small.
func (b *bench) eachJob(ctx context.Context, measure func(job) error) error {
	names, err := b.jobNames()
	if err != nil {
		return err
	}
	for _, name := range names {
		j, err := b.prepare(ctx, name)
		if err != nil {
			return err
		}
		// This run also brings the files into the page cache.
		first, err := b.once(ctx, j, "--epsilon", "0.5", "--time-limit", "10s")
		if err != nil {
			return err
		}
		if b.jobsFolder != "" && len(b.only) == 0 && first.Size.Nonzeros < b.minNonzeros {
			b.logf("%s: left out, with under %d nonzeros", name, b.minNonzeros)
			continue
		}
		if err := measure(j); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) jobNames() ([]string, error) {
	if b.jobsFolder == "" {
		return b.pick(gen.Families())
	}
	names, _ := fs.Glob(os.DirFS(b.jobsFolder), "*/"+jobgen.ManifestName) // Only a bad pattern fails.
	if len(names) == 0 {
		return nil, fmt.Errorf("no folder in %s holds a %s", b.jobsFolder, jobgen.ManifestName)
	}
	for k, name := range names {
		names[k] = filepath.Dir(name)
	}
	return b.pick(names)
}

func (b *bench) prepare(ctx context.Context, name string) (job, error) {
	if b.jobsFolder == "" {
		return b.generate(ctx, task{Family: name, Nonzeros: b.sizes[0]})
	}
	j := job{name: name, folder: filepath.Join(b.jobsFolder, name)}
	data, err := os.ReadFile(filepath.Join(j.folder, "expected.json"))
	if errors.Is(err, fs.ErrNotExist) {
		return j, nil
	}
	if err == nil {
		err = json.Unmarshal(data, &j.expected)
	}
	if err != nil {
		return j, fmt.Errorf("%s: expected.json: %w", name, err)
	}
	return j, nil
}

// generate replaces the last generated job, so that only one is on disk at a time.
func (b *bench) generate(ctx context.Context, t task) (job, error) {
	t.Folder, t.Seed = filepath.Join(b.work, "generated"), b.seed
	if err := os.RemoveAll(t.Folder); err != nil {
		return job{}, err
	}
	return job{name: t.Family, folder: t.Folder}, t.runInChild(ctx)
}
