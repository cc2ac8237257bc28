package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"syscall"

	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

// sample is one run of batchlp.
type sample struct {
	results.Certificate
	// peak is the process's peak resident memory, in bytes.
	peak int64
	// failed says that the run proved nothing in time, or not what the job expects.
	failed bool
}

func (b *bench) output() string { return filepath.Join(b.work, "out") }

// once runs a job into an empty output. Later flags override the benchmark's own.
func (b *bench) once(ctx context.Context, j job, flags ...string) (sample, error) {
	if err := os.RemoveAll(b.output()); err != nil {
		return sample{}, err
	}
	epsilon := strconv.FormatFloat(b.epsilon, 'g', -1, 64)
	args := []string{"run", j.manifest(), "--json", "--output", b.output(), "--epsilon", epsilon, "--time-limit", b.limit.String()}
	cmd := b.command(ctx, j, append(args, flags...)...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	// Infeasible and stopped jobs exit with a code, but print a certificate all the same.
	stdout, err := cmd.Output()
	var s sample
	if unreadable := json.Unmarshal(stdout, &s.Certificate); unreadable != nil {
		return s, fmt.Errorf("%s: %w\n%s", j.name, cmp.Or(err, unreadable), &stderr)
	}
	s.peak = peakBytes(cmd.ProcessState)
	s.failed = s.Status == certify.Stopped || j.expected.Status != "" && j.expected.Status != string(s.Status)
	return s, nil
}

func (b *bench) command(ctx context.Context, j job, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, b.batchlp, args...)
	cmd.Env = j.env
	return cmd
}

// mustRun runs a command of batchlp that has to succeed.
func (b *bench) mustRun(ctx context.Context, j job, args ...string) error {
	if output, err := b.command(ctx, j, args...).CombinedOutput(); err != nil {
		return fmt.Errorf("%s: batchlp %s: %w\n%s", j.name, args[0], err, output)
	}
	return nil
}

// variant is one way to run a job.
type variant struct {
	job   job
	flags []string
}

// measure returns, for each variant, the median load and solve times and the highest peak, after verifying
// the result. The variants take turns, so that a change in the machine's speed meets them all.
func (b *bench) measure(ctx context.Context, variants ...variant) ([]sample, error) {
	all := make([][]sample, len(variants))
	for round := range b.runs {
		for k, v := range variants {
			if round > 0 && all[k][0].failed {
				continue
			}
			s, err := b.once(ctx, v.job, v.flags...)
			if err == nil && round == 0 {
				err = b.mustRun(ctx, v.job, "verify", b.output())
			}
			if err != nil {
				return nil, err
			}
			all[k] = append(all[k], s)
		}
	}
	summaries := make([]sample, len(variants))
	for k, samples := range all {
		s := summarise(samples)
		b.logf("%s: batchlp %v %s, load %s s, solve %s s", variants[k].job.name, variants[k].flags, s.Status, digits(s.Seconds.Load), digits(s.Seconds.Solve))
		summaries[k] = s
	}
	return summaries, nil
}

func (b *bench) measureOne(ctx context.Context, j job) (sample, error) {
	samples, err := b.measure(ctx, variant{job: j})
	if err != nil {
		return sample{}, err
	}
	return samples[0], nil
}

func summarise(samples []sample) sample {
	summary := samples[max(0, slices.IndexFunc(samples, func(s sample) bool { return s.failed }))]
	var loads, solves []float64
	for _, s := range samples {
		loads, solves = append(loads, s.Seconds.Load), append(solves, s.Seconds.Solve)
		summary.peak = max(summary.peak, s.peak)
	}
	summary.Seconds.Load, summary.Seconds.Solve = median(loads), median(solves)
	return summary
}

// solveCell shows the solve time, with the status if the run failed.
func (s sample) solveCell() string {
	if s.failed {
		return fmt.Sprintf("%s (**%s**)", digits(s.Seconds.Solve), s.Status)
	}
	return digits(s.Seconds.Solve)
}

func peakBytes(state *os.ProcessState) int64 {
	usage, ok := state.SysUsage().(*syscall.Rusage)
	if !ok {
		return 0
	}
	if runtime.GOOS == "darwin" {
		return usage.Maxrss
	}
	return usage.Maxrss << 10
}
