package main

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// hangTime is well past the longest that batchlp-mpi waits for a rank.
const hangTime = 2 * time.Minute

// mishap befalls one rank of a job, or what it runs on.
type mishap struct {
	name   string
	times  int
	strike func(l *launch, rank int) error
}

// kills strikes runs at random moments, over an earlier result, and checks that each ends and leaves a result that verifies.
func (b *bench) kills(ctx context.Context) error {
	t := newTable("mishap", "runs", "all processes gone, median s", "longest, s", "mpiexec's exit codes")
	err := b.onCluster(ctx, func(c *cluster) error {
		j, err := c.store(ctx, task{Family: append(b.only, "covering-valued")[0], Nonzeros: b.sizes[0]})
		if err != nil {
			return err
		}
		earlier, err := c.solve(ctx, j, b.ranks)
		if err != nil {
			return err
		}
		random := rand.New(rand.NewPCG(b.seed, b.seed))
		for _, m := range c.mishaps(ctx) {
			var seconds []float64
			codes := map[string]int{}
			for span := earlier.whole; len(seconds) < m.times; {
				l, took, err := c.strike(ctx, j, m, random.IntN(b.ranks), time.Duration(random.Int64N(int64(span))))
				if err != nil {
					return fmt.Errorf("%s: %w", m.name, err)
				}
				if took == 0 {
					span = l.took
					continue
				}
				seconds = append(seconds, took.Seconds())
				codes[strings.TrimPrefix(l.cmd.ProcessState.String(), "exit status ")]++
			}
			var counts []string
			for _, code := range slices.Sorted(maps.Keys(codes)) {
				counts = append(counts, fmt.Sprintf("%s (%d)", code, codes[code]))
			}
			t.add(m.name, strconv.Itoa(m.times), digits(median(seconds)), digits(slices.Max(seconds)), strings.Join(counts, ", "))
		}
		return nil
	})
	t.print(b.out, "%s nonzeros on %d ranks, each in a network namespace. The output verified after each run in the table.", count(b.sizes[0]), b.ranks)
	return err
}

func (c *cluster) mishaps(ctx context.Context) []mishap {
	few := (c.runs + 9) / 10
	return []mishap{
		{"a rank is killed", c.runs, func(l *launch, rank int) error { return syscall.Kill(l.ranks[rank], syscall.SIGKILL) }},
		{"a rank's proxy is killed", few, func(l *launch, rank int) error { return syscall.Kill(l.proxies[rank], syscall.SIGKILL) }},
		{"mpiexec is killed", few, func(l *launch, _ int) error { return l.cmd.Process.Kill() }},
		{"mpiexec gets SIGTERM", few, func(l *launch, _ int) error { return l.cmd.Process.Signal(syscall.SIGTERM) }},
		{"a rank freezes", few, func(l *launch, rank int) error { return syscall.Kill(l.ranks[rank], syscall.SIGSTOP) }},
		{"a host is cut off", few, func(_ *launch, rank int) error { return shell(ctx, "ip link set %s nomaster", c.hosts[rank].link) }},
	}
}

// strike returns how long the last process outlived the mishap, or 0 if the run ended first.
func (c *cluster) strike(ctx context.Context, j job, m mishap, rank int, at time.Duration) (*launch, time.Duration, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	l, err := c.launch(ctx, j, c.ranks, c.runArgs(j)...)
	if err != nil {
		return nil, 0, err
	}
	if l.hasEnded(at-time.Since(l.began)) || residentPeak(l.ranks[rank]) == 0 || m.strike(l, rank) != nil {
		if <-l.ended; !l.cmd.ProcessState.Success() {
			return l, 0, fmt.Errorf("with no mishap: %v", l)
		}
		return l, 0, nil
	}
	struck := time.Now()
	for left := slices.Concat(l.ranks, l.proxies, []int{l.cmd.Process.Pid}); len(left) > 0; time.Sleep(5 * time.Millisecond) {
		left = slices.DeleteFunc(left, func(pid int) bool { return residentPeak(pid) == 0 })
		if len(left) > 0 && (time.Since(struck) > hangTime || ctx.Err() != nil) {
			for _, pid := range left {
				_ = syscall.Kill(pid, syscall.SIGKILL)
			}
			<-l.ended
			return l, 0, fmt.Errorf("rank %d at %v: of ranks %v and proxies %v, %v did not end\n%v", rank, at, l.ranks, l.proxies, left, l)
		}
	}
	took := time.Since(struck)
	<-l.ended
	c.logf("%s, rank %d at %s s: all gone after %s s, %v", m.name, rank, digits(at.Seconds()), digits(took.Seconds()), l.cmd.ProcessState)
	if err := shell(ctx, "ip link set %s master hub", c.hosts[rank].link); err != nil {
		return l, 0, err
	}
	return l, took, c.mustRun(ctx, j, "verify", j.output())
}
