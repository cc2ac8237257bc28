package main

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/internal/testing/localminio"
)

// alone times batchlp with no peers.
func (b *bench) alone(ctx context.Context) error {
	t := newTable("job", "nonzeros", "status", "gap", "load, s", "solve, s", "peak, MiB")
	certified := 0
	err := b.eachJob(ctx, func(j job) error {
		s, err := b.measureOne(ctx, j)
		if err != nil {
			return err
		}
		if !s.failed {
			certified++
		}
		t.add(j.name, count(s.Size.Nonzeros), string(s.Status), digits(float64(s.Gap)), digits(s.Seconds.Load), s.solveCell(), mebibytes(s.peak))
		return nil
	})
	if err == nil {
		t.print(b.out, "At ε = %g, the median of %d runs. %d of %d jobs were certified within %v.", b.epsilon, b.runs, certified, len(t.rows), b.limit)
	}
	return err
}

// versus tabulates two variants of each job: one expected to be slow, and one fast. No variants skip the job.
func (b *bench) versus(ctx context.Context, slow, fast string, variants func(job) ([]variant, error)) error {
	t := newTable("job", "nonzeros", slow+", s", fast+", s", "ratio")
	var ratios []ratio
	err := b.eachJob(ctx, func(j job) error {
		pair, err := variants(j)
		if err != nil || pair == nil {
			return err
		}
		s, err := b.measure(ctx, pair...)
		if err != nil {
			return err
		}
		r := ratio{j.name, s[0].Seconds.Solve / s[1].Seconds.Solve, s[1].failed}
		ratios = append(ratios, r)
		t.add(j.name, count(s[0].Size.Nonzeros), s[0].solveCell(), s[1].solveCell(), r.cell())
		return nil
	})
	if err == nil {
		t.print(b.out, "At ε = %g, the median of %d runs: %s", b.epsilon, b.runs, describe(ratios))
	}
	return err
}

func (b *bench) threads(ctx context.Context) error {
	return b.versus(ctx, "1 thread", "2 threads", func(j job) ([]variant, error) {
		return []variant{{j, []string{"--threads", "1"}}, {j, []string{"--threads", "2"}}}, nil
	})
}

// warm changes 1% of each job's costs, then solves it from nothing and from the unchanged job's result.
func (b *bench) warm(ctx context.Context) error {
	return b.versus(ctx, "cold", "warm", func(j job) ([]variant, error) {
		folder := filepath.Join(b.work, "warm", j.name)
		if err := (task{Folder: folder, Seed: b.seed, Manifest: j.manifest(), Change: b.change}).runInChild(ctx); err != nil {
			return nil, err
		}
		before, cold := job{name: j.name, folder: filepath.Join(folder, "before")}, job{name: j.name, folder: filepath.Join(folder, "after")}
		text, err := os.ReadFile(cold.manifest())
		if err != nil {
			b.logf("%s: left out, with no costs to change", j.name)
			return nil, nil
		}
		earlier := filepath.Join(folder, "earlier")
		if _, err := b.once(ctx, before, "--output", earlier); err != nil {
			return nil, err
		}
		warm := cold
		warm.manifestName = "warm.yaml"
		if err := os.WriteFile(warm.manifest(), append(text, "warm_start: ../earlier\n"...), 0o666); err != nil {
			return nil, err
		}
		s, err := b.once(ctx, warm)
		if err == nil && s.Solver.WarmStart == nil {
			err = fmt.Errorf("%s: the warm start was not used", j.name)
		}
		return []variant{{job: cold}, {job: warm}}, err
	})
}

// scale shows how time and memory grow from each of the sizes to the next.
func (b *bench) scale(ctx context.Context) error {
	families, err := b.pick([]string{"covering", "covering-long", "covering-valued", "mixed", "allocation", "facility-location", "siting"})
	if err != nil {
		return err
	}
	t := newTable("job", "nonzeros", "load, s", "solve, s", "write, s", "peak, MiB", "bytes a nonzero", "solve grew", "all time grew", "memory grew")
	total := func(s sample) float64 { return s.Seconds.Load + s.Seconds.Solve + s.Seconds.Write }
	for _, family := range families {
		var last sample
		for k, size := range b.sizes {
			j, err := b.generate(ctx, task{Family: family, Nonzeros: size})
			if err != nil {
				return err
			}
			s, err := b.measureOne(ctx, j)
			if err != nil {
				return err
			}
			growth := make([]string, 3)
			if k > 0 {
				growth = []string{times(s.Seconds.Solve / last.Seconds.Solve), times(total(s) / total(last)), times(float64(s.peak) / float64(last.peak))}
			}
			t.add(append([]string{
				family, count(s.Size.Nonzeros), digits(s.Seconds.Load), s.solveCell(), digits(s.Seconds.Write),
				mebibytes(s.peak), digits(float64(s.peak) / float64(s.Size.Nonzeros)),
			}, growth...)...)
			last = s
		}
	}
	t.print(b.out, "At ε = %g, the median of %d runs. The peak is the resident memory of the whole process.", b.epsilon, b.runs)
	return nil
}

var layouts = map[string]jobgen.Options{
	"integers":          {},
	"integers-shuffled": {IDs: jobgen.Sparse, Shuffle: true},
	"strings":           {IDs: jobgen.Strings},
	"strings-shuffled":  {IDs: jobgen.Strings, Shuffle: true},
}

// load times reading Parquet into the matrix, from local files and, with -minio, from S3 on loopback.
func (b *bench) load(ctx context.Context) error {
	names, err := b.pick(slices.Sorted(maps.Keys(layouts)))
	if err != nil {
		return err
	}
	t := newTable("ids", "edges", "local, s", "million edges a second")
	var server *localminio.Server
	if b.minio != "" {
		if server, err = localminio.Start(ctx, localminio.Config{Program: b.minio, Bucket: "bench"}); err != nil {
			return err
		}
		defer server.Stop()
		t.header = append(t.header, "MinIO, s", "MinIO over local")
	}
	for _, name := range names {
		row, err := b.loadRow(ctx, name, server)
		if err != nil {
			return err
		}
		t.add(row...)
	}
	t.print(b.out, "A valued covering job in Snappy Parquet, the median of %d runs. Shuffled jobs have sparse ids and edges in no order.", b.runs)
	return nil
}

func (b *bench) loadRow(ctx context.Context, name string, server *localminio.Server) ([]string, error) {
	local, err := b.generate(ctx, task{Family: "covering-valued", Nonzeros: b.sizes[0], Options: layouts[name]})
	if err != nil {
		return nil, err
	}
	local.name = name
	variants := []variant{{job: local}}
	if server != nil {
		uri, err := server.Upload(ctx, local.folder, "job")
		if err != nil {
			return nil, err
		}
		variants = append(variants, variant{job: job{name: name + " on MinIO", folder: uri, env: server.Environ()}})
	}
	s, err := b.measure(ctx, variants...)
	if err != nil {
		return nil, err
	}
	edges, seconds := s[0].Size.Nonzeros, s[0].Seconds.Load
	row := []string{name, count(edges), digits(seconds), digits(float64(edges) / 1e6 / seconds)}
	if server != nil {
		row = append(row, digits(s[1].Seconds.Load), times(s[1].Seconds.Load/seconds))
	}
	return row, nil
}
