package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/display"
	"github.com/batchlp/batchlp/cmd/batchlp/internal/metrics"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/jobs"
)

// logInterval is the time between a job's progress lines in a JSON log.
const logInterval = 2 * time.Second

func runCommand() *cli.Command {
	return &cli.Command{
		Name:      "run",
		Usage:     "solve the jobs of one or more manifests and publish their results",
		ArgsUsage: "MANIFEST...",
		Description: `A MANIFEST is a file, a folder or an s3:// prefix. A job whose result is up to date is skipped,
and one that ran out of time carries on. The summary goes to standard output, the rest to standard error.

Exits 0 if solved, 10 if infeasible or unbounded, 11 if stopped before an answer, 64 for bad flags or
a bad manifest, 65 for bad data, 66 for a missing input, 75 if a retry may help and 77 if access is denied.

Examples:
  batchlp run crew.yaml
  batchlp run crew.yaml --epsilon 0.1% --time-limit 10m --output s3://plans/trial/
  batchlp run crew.yaml --set REGION=north --date 2027-03-01 --json
  batchlp run s3://plans/manifests/ --shard 0/3`,
		Flags: append(jobFlags(),
			&cli.BoolFlag{Name: "force", Usage: "solve even if the result is up to date", DisableDefaultText: true},
			&cli.BoolFlag{Name: "json", Usage: "print each certificate on one line, in place of the summary", DisableDefaultText: true},
			&cli.StringFlag{Name: "log", Value: "auto", EnvVars: []string{"BATCHLP_LOG"}, Usage: "the `FORMAT` of standard error: json, text, or auto for text on a terminal"},
			&cli.StringFlag{Name: "termination-log", Usage: "write how the run ended to this `FILE`, for Kubernetes"},
			&cli.StringFlag{Name: "pushgateway", EnvVars: []string{"BATCHLP_PUSHGATEWAY"}, Usage: "push each job's metrics to the Prometheus Pushgateway at this `URL`"},
		),
		Action: runJobs,
	}
}

func runJobs(c *cli.Context) error {
	// A log reader that goes away must not cost the result.
	signal.Ignore(syscall.SIGPIPE)
	g, format := ranksOf(c.Context), c.String("log")
	if !g.First() {
		format = "text" // It is not shown.
	}
	monitor, err := newMonitor(format, c.App.ErrWriter)
	if err := g.Agree(err); err != nil {
		return err
	}
	r := &run{cli: c, monitor: monitor}
	outcomes, err := r.all()
	monitor.Close()
	status := r.conclude(outcomes, err)
	if path := c.String("termination-log"); path != "" && g.First() {
		// Written in place, since Kubernetes mounts this one file.
		if err := os.WriteFile(path, []byte(display.TerminationMessage(outcomes, err)), 0o644); err != nil {
			monitor.Warn("", fmt.Errorf("no termination message: %w", err))
		}
	}
	r.pushes.Wait()
	return status
}

func newMonitor(format string, stderr io.Writer) (*display.Monitor, error) {
	file, _ := stderr.(*os.File)
	onTerminal := file != nil && term.IsTerminal(int(file.Fd()))
	switch {
	case format != "auto" && format != "text" && format != "json" && format != "":
		return nil, fault.Usage.Errorf("--log: %q is not auto, json or text", format)
	case format == "json" || format != "text" && !onTerminal:
		return display.JSONLog(stderr, logInterval), nil
	case onTerminal && os.Getenv("TERM") != "dumb":
		return display.Live(stderr), nil
	}
	return display.Text(stderr), nil
}

// run is one use of the verb.
type run struct {
	cli     *cli.Context
	monitor *display.Monitor
	gateway *metrics.Gateway
	pushes  sync.WaitGroup
	// printErr is the first failure to write to standard output.
	printErr error
}

func (r *run) all() ([]jobs.Outcome, error) {
	options, err := jobOptions(r.cli)
	if err != nil {
		return nil, err
	}
	if address := r.cli.String("pushgateway"); address != "" && options.Ranks.First() {
		r.gateway, err = metrics.NewGateway(address)
	}
	if err := options.Ranks.Agree(err); err != nil {
		return nil, fault.Usage.Errorf("--pushgateway: %w", err)
	}
	options.Force, options.Progress, options.Done = r.cli.Bool("force"), r.monitor.Progress, r.done
	return jobs.Run(r.cli.Context, r.cli.Args().Slice(), options)
}

func (r *run) done(o jobs.Outcome) {
	r.monitor.Done(o)
	if r.cli.Bool("json") && o.Certificate != nil {
		r.monitor.Aside(func() { r.noteWrite(json.NewEncoder(text.JSONWriter(r.cli.App.Writer)).Encode(o.Certificate)) })
	}
	if r.gateway != nil {
		r.pushes.Go(func() {
			if err := r.gateway.Push(o, r.cli.Args().Slice()); err != nil {
				r.monitor.Warn(o.Name, err)
			}
		})
	}
}

// conclude prints the summary and returns the exit status.
func (r *run) conclude(outcomes []jobs.Outcome, err error) error {
	if err != nil {
		code, err := explain(withAnySignal(r.cli.Context), err)
		r.monitor.Fail(err, code)
		return exitStatus(code)
	}
	switch {
	case r.cli.Bool("json"):
	case len(outcomes) != 1:
		_, err = io.WriteString(r.cli.App.Writer, display.Table(outcomes))
	case outcomes[0].Certificate != nil:
		_, err = io.WriteString(r.cli.App.Writer, display.Summary(outcomes[0]))
	}
	r.noteWrite(err)
	var codes []int
	if r.printErr != nil && !errors.Is(r.printErr, syscall.EPIPE) {
		codes = append(codes, int(fault.Internal))
		r.monitor.Fail(fmt.Errorf("standard output is incomplete: %w", r.printErr), codes[0])
	}
	for _, o := range outcomes {
		if o.Status() == jobs.Interrupted {
			return exitStatus(o.ExitCode())
		}
		codes = append(codes, o.ExitCode())
	}
	return combinedExit(codes)
}

func (r *run) noteWrite(err error) { r.printErr = cmp.Or(r.printErr, err) }
