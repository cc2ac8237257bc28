package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"github.com/batchlp/batchlp/results"
)

// stopping shows how long a job that cannot finish runs on after its time limit, and after SIGTERM.
func (b *bench) stopping(ctx context.Context) error {
	families, err := b.pick([]string{"covering-valued", "mixed", "facility-location", "vertex-cover"})
	if err != nil {
		return err
	}
	t := newTable("job", "ended by", "at, s", "ran on, s", "check and vectors, s", "has a primal")
	for _, family := range families {
		j, err := b.generate(ctx, task{Family: family, Nonzeros: b.sizes[0]})
		if err != nil {
			return err
		}
		for _, e := range []ending{{b.limit / 3, false}, {b.limit, false}, {b.limit, true}} {
			row, err := b.endOnce(ctx, j, e)
			if err != nil {
				return err
			}
			t.add(row...)
		}
	}
	t.print(b.out, "%s nonzeros at ε = %g, one run each. The time is that of the whole process.", count(b.sizes[0]), b.epsilon)
	return nil
}

// ending is a time limit, or a signal.
type ending struct {
	at     time.Duration
	signal bool
}

func (b *bench) endOnce(ctx context.Context, j job, e ending) ([]string, error) {
	if err := os.RemoveAll(b.output()); err != nil {
		return nil, err
	}
	args := []string{"run", j.manifest(), "--output", b.output(), "--epsilon", strconv.FormatFloat(b.epsilon, 'g', -1, 64)}
	cause, file := "SIGTERM", "checkpoint.json"
	if !e.signal {
		cause, file, args = "time limit", "certificate.json", append(args, "--time-limit", e.at.String())
	}
	cmd, began := b.command(ctx, j, args...), time.Now()
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	if e.signal {
		defer time.AfterFunc(e.at, func() { _ = cmd.Process.Signal(syscall.SIGTERM) }).Stop()
	}
	_ = cmd.Wait() // Every way of ending early has an exit code.
	ranOn := time.Since(began) - e.at

	finishing, hasPrimal := 0.0, "no"
	if data, err := os.ReadFile(filepath.Join(b.output(), file)); err == nil {
		var c results.Certificate
		if err := json.Unmarshal(data, &c); err != nil {
			return nil, err
		}
		finishing = c.Solver.Stages[len(c.Solver.Stages)-1].Seconds + c.Seconds.Write
		if _, ok := c.Outputs["primal"]; ok {
			hasPrimal = "yes"
		}
	}
	tenths := func(seconds float64) string { return fmt.Sprintf("%.1f", seconds) }
	return []string{j.name, cause, tenths(e.at.Seconds()), tenths(ranOn.Seconds()), tenths(finishing), hasPrimal}, nil
}
