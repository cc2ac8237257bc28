package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/results"
)

var errRefused = errors.New("the job was refused")

// rankSample is one run of batchlp-mpi.
type rankSample struct {
	results.Certificate
	whole time.Duration
	// peaks holds each rank's peak resident memory, in bytes.
	peaks []int64
}

// manyRanks compares 1 rank, 2 ranks, and -ranks of them under a memory limit at which one process refuses the job.
func (b *bench) manyRanks(ctx context.Context) error {
	families := []string{"covering-valued", "allocation"}
	if len(b.only) > 0 {
		families = b.only
	}
	t := newTable("job", "nonzeros", "ranks", "memory limit, MiB", "status", "whole job, s", "load, s", "solve, s", "whole job, faster", "solve, faster",
		"each rank's peak, MiB", "of one's peak", "rows", "rounds", "bytes sent a round")
	err := b.onCluster(ctx, func(c *cluster) error {
		for _, family := range families {
			for _, size := range b.sizes {
				j, err := c.store(ctx, task{Family: family, Nonzeros: size})
				if err == nil {
					err = c.compareRanks(ctx, j, t)
				}
				if err != nil {
					return fmt.Errorf("%s: %w", family, err)
				}
			}
		}
		return nil
	})
	// What was measured before a failure may have taken an hour.
	t.print(b.out, "At ε = %g, the median of %d runs. Each rank has one thread and a network namespace, and they talk over TCP. "+
		"One process refuses each job at its memory limit. The bytes are all that the first rank sent in the solve, over its rounds, two to an iteration.", b.epsilon, b.runs)
	return err
}

func (c *cluster) compareRanks(ctx context.Context, j job, t *table) error {
	var one rankSample
	add := func(s rankSample, limit string) {
		var peaks []string
		for _, peak := range s.peaks {
			peaks = append(peaks, mebibytes(peak))
		}
		t.add(j.name, count(s.Size.Nonzeros), strconv.Itoa(len(s.peaks)), limit, string(s.Status),
			digits(s.whole.Seconds()), digits(s.Seconds.Load), digits(s.Seconds.Solve),
			times(one.whole.Seconds()/s.whole.Seconds()), times(one.Seconds.Solve/s.Seconds.Solve),
			strings.Join(peaks, " / "), digits(100*float64(slices.Max(s.peaks))/float64(one.peaks[0]))+"%",
			count(int64(s.Size.Rows)), count(s.Solver.Rounds), count(s.Solver.BytesSent/max(1, s.Solver.Rounds)))
	}
	// They take turns, so that a change in the machine's speed meets both.
	var samples [2][]rankSample
	for range c.runs {
		for k := range samples {
			s, err := c.solve(ctx, j, k+1)
			if err != nil {
				return err
			}
			samples[k] = append(samples[k], s)
		}
	}
	one = medianRun(samples[0])
	add(one, "")
	add(medianRun(samples[1]), "")

	// Estimates err on the safe side, so the limit rises until the ranks take the job.
	limit := max(10, int64(c.memoryShare*float64(one.peaks[0]))>>20)
	limited := func() string { return fmt.Sprintf("--memory-limit=%dMiB", limit) }
	all, err := c.solve(ctx, j, c.ranks, limited())
	for errors.Is(err, errRefused) && limit<<20 < 2*one.peaks[0] {
		limit += limit / 10
		all, err = c.solve(ctx, j, c.ranks, limited())
	}
	if err != nil {
		return err
	}
	add(all, count(limit))
	output, err := c.command(ctx, j, append(c.runArgs(j), "--log=text", limited())...).CombinedOutput()
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != int(fault.Data) {
		return fmt.Errorf("one process does not refuse %s:\n%s", limited(), output)
	}
	c.logf("%s: in one process, %s", j.name, bytes.TrimSpace(output))
	l, err := c.launch(ctx, j, c.ranks, "verify", j.output())
	if err != nil {
		return err
	}
	if <-l.ended; !l.cmd.ProcessState.Success() {
		return fmt.Errorf("verify on %d ranks: %v", c.ranks, l)
	}
	return nil
}

func medianRun(samples []rankSample) rankSample {
	slices.SortFunc(samples, func(a, b rankSample) int { return int(a.whole - b.whole) })
	return samples[len(samples)/2]
}

// output is where a generated job's manifest puts its result.
func (j job) output() string { return j.folder + "/out" }

func (c *cluster) runArgs(j job) []string {
	return []string{"run", j.manifest(), "--force", "--json", "--threads=1", fmt.Sprint("--epsilon=", c.epsilon), "--time-limit=" + c.limit.String()}
}

// solve runs a job on some ranks, and has one process verify the result.
func (c *cluster) solve(ctx context.Context, j job, size int, flags ...string) (rankSample, error) {
	s := rankSample{peaks: make([]int64, size)}
	l, err := c.launch(ctx, j, size, append(c.runArgs(j), flags...)...)
	if err != nil {
		return s, err
	}
	// The kernel keeps the peak, so only the last reading counts.
	for !l.hasEnded(20 * time.Millisecond) {
		for rank, pid := range l.ranks {
			s.peaks[rank] = max(s.peaks[rank], residentPeak(pid))
		}
	}
	if l.cmd.ProcessState.ExitCode() == int(fault.Data) {
		return s, fmt.Errorf("%w on %d ranks: %v", errRefused, size, l)
	}
	if s.whole = l.took; json.Unmarshal(l.stdout.Bytes(), &s.Certificate) != nil {
		return s, fmt.Errorf("on %d ranks: %v", size, l)
	}
	c.logf("%s: %s on %d ranks in %s s, load %s s, solve %s s", j.name, s.Status, size, digits(s.whole.Seconds()), digits(s.Seconds.Load), digits(s.Seconds.Solve))
	return s, c.mustRun(ctx, j, "verify", j.output())
}
