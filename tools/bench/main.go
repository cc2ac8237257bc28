// Command bench times batchlp, alone or against other solvers, and prints Markdown tables.
// See docs/development.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// bench holds the settings of one benchmark.
type bench struct {
	batchlp, mpi, minio string
	jobsFolder          string
	work, svg           string
	only, peerNames     []string
	sizes               []int64
	minNonzeros         int64
	seed                uint64
	runs, peerRuns      int
	ranks               int
	memoryShare         float64
	epsilon, change     float64
	limit               time.Duration
	peerLimit           time.Duration
	out, log            io.Writer
}

// mode is one kind of measurement, with its defaults.
type mode struct {
	run         func(*bench, context.Context) error
	epsilon     float64
	runs        int
	minNonzeros int64
	sizes       []int64
	limit       time.Duration
}

var modes = map[string]mode{
	"peers":   {(*bench).againstPeers, 0.01, 5, 50e3, []int64{5e5}, time.Minute},
	"exact":   {(*bench).againstPeers, 0, 1, 50e3, []int64{5e5}, time.Minute},
	"tight":   {(*bench).alone, 0.001, 1, 50e3, []int64{5e5}, time.Minute},
	"threads": {(*bench).threads, 0.01, 5, 800e3, []int64{1e6}, time.Minute},
	"warm":    {(*bench).warm, 0.01, 5, 50e3, []int64{5e5}, time.Minute},
	"scale":   {(*bench).scale, 0.01, 1, 0, []int64{1e7, 1e8}, time.Hour},
	"stop":    {(*bench).stopping, 1e-6, 1, 0, []int64{1e8}, 30 * time.Second},
	"load":    {(*bench).load, 0.5, 3, 0, []int64{2e7}, 10 * time.Minute},
	"ranks":   {(*bench).manyRanks, 0.01, 1, 0, []int64{1e7}, time.Hour},
	"kills":   {(*bench).kills, 0.01, 30, 0, []int64{1e6}, time.Minute},
}

// clusterModes make a network of their own.
var clusterModes = []string{"ranks", "kills"}

func main() {
	serveChild()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out, log io.Writer) error {
	b := &bench{out: out, log: log, minNonzeros: -1, peerNames: []string{"highs", "clp"}}
	flags := b.flags()
	name := flags.String("mode", "peers", "peers, exact, tight, threads, warm, scale, stop, load, ranks or kills")
	if err := flags.Parse(args); err != nil {
		return err
	}
	m, ok := modes[*name]
	if !ok || flags.NArg() > 0 {
		flags.Usage()
		return fmt.Errorf("unknown mode or stray argument in %q", args)
	}
	if slices.Contains(clusterModes, *name) && os.Getenv(isolatedVariable) == "" {
		return b.rerunIsolated(ctx, args)
	}
	b.applyDefaults(m)
	var err error
	if b.work, err = filepath.Abs(b.work); err != nil {
		return err
	}
	if err := os.MkdirAll(b.work, 0o777); err != nil {
		return err
	}
	if b.work, err = os.MkdirTemp(b.work, *name+"-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.work)
	return m.run(b, ctx)
}

func (b *bench) flags() *flag.FlagSet {
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(b.log)
	flags.StringVar(&b.batchlp, "batchlp", "bin/batchlp", "the `program` to time")
	flags.StringVar(&b.mpi, "mpi", "bin/batchlp-mpi", "the `program` to run on several ranks")
	flags.IntVar(&b.ranks, "ranks", 4, "the most ranks to run it on")
	flags.Float64Var(&b.memoryShare, "memory-share", 0.35, "the least memory limit to try for each of those, as a fraction of one process's peak")
	flags.StringVar(&b.minio, "minio", os.Getenv("BATCHLP_MINIO"), "a MinIO `program`, to time loading from S3 too, and for the ranks' storage")
	flags.StringVar(&b.jobsFolder, "jobs", "", "a `folder` of jobs, each a folder with a manifest.yaml (default: generated ones)")
	flags.StringVar(&b.work, "work", "tmp/bench", "the `folder` for scratch files")
	flags.StringVar(&b.svg, "svg", "", "plot the ratios to the first peer in this `file`")
	flags.Func("only", "run only the jobs with these `names`, separated by commas", into(&b.only))
	flags.Func("peers", "the `solvers` to look for on PATH (default highs,clp)", into(&b.peerNames))
	flags.Func("sizes", "the `nonzeros` of generated jobs, such as 1e7,1e8", b.setSizes)
	flags.Int64Var(&b.minNonzeros, "min-nonzeros", b.minNonzeros, "leave out smaller jobs from -jobs, unless -only names them (-1: as the mode says)")
	flags.IntVar(&b.runs, "runs", 0, "report the median of this many runs of batchlp (default: as the mode says)")
	flags.IntVar(&b.peerRuns, "peer-runs", 3, "report the median of this many runs of a peer's best method")
	flags.Float64Var(&b.epsilon, "epsilon", 0, "the accuracy to certify (default: as the mode says)")
	flags.Float64Var(&b.change, "change", 0.2, "for warm starts, the most that a changed cost moves, as a fraction")
	flags.Uint64Var(&b.seed, "seed", 1, "decides the generated jobs, and which costs change for a warm start")
	flags.DurationVar(&b.limit, "limit", 0, "the time limit for batchlp (default: as the mode says)")
	flags.DurationVar(&b.peerLimit, "peer-limit", time.Minute, "the time limit for each method of a peer")
	return flags
}

func into(list *[]string) func(string) error {
	return func(value string) error {
		*list = strings.FieldsFunc(value, func(r rune) bool { return r == ',' || r == ' ' })
		return nil
	}
}

func (b *bench) setSizes(value string) error {
	for word := range strings.SplitSeq(value, ",") {
		size, err := strconv.ParseFloat(word, 64)
		if err != nil || !(size >= 1) {
			return fmt.Errorf("%q is not a number of nonzeros", word)
		}
		b.sizes = append(b.sizes, int64(size))
	}
	slices.Sort(b.sizes)
	return nil
}

func (b *bench) applyDefaults(m mode) {
	if b.epsilon == 0 {
		b.epsilon = m.epsilon
	}
	if b.runs < 1 {
		b.runs = m.runs
	}
	if b.minNonzeros < 0 {
		b.minNonzeros = m.minNonzeros
	}
	if b.sizes == nil {
		b.sizes = m.sizes
	}
	if b.limit == 0 {
		b.limit = m.limit
	}
}

func (b *bench) logf(format string, args ...any) { fmt.Fprintf(b.log, format+"\n", args...) }
