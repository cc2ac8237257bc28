// Package jobs runs manifests as `batchlp run` does: it reads each job's tables, solves, checks the
// answer and publishes it with its certificate.
package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
)

// Options holds what the flags of `batchlp run` do. A zero field leaves the manifest's own setting.
type Options struct {
	// Set gives values to ${NAME}, ahead of the environment.
	Set map[string]string
	// Date is the moment that ${date} stands for. The default is the start of the call.
	Date time.Time

	// Output is allowed only where there is one job.
	Output  string
	Epsilon float64
	// Exact asks for the optimum, as `epsilon: 0` does, whatever Epsilon says.
	Exact     bool
	Algorithm solve.Algorithm
	// TimeLimit applies to each job.
	TimeLimit time.Duration
	// Threads and MemoryLimit, in bytes, are the budget that all the jobs share.
	Threads     int
	MemoryLimit int64
	// Force solves a job even if its result is up to date.
	Force bool
	// With Shards above 0, only every Shards-th job is taken, starting with number Shard from 0.
	Shard, Shards int

	// Endpoint, Region and PathStyle say how to reach S3, for the manifests themselves too.
	Endpoint, Region string
	PathStyle        *bool

	// TuneRuntime lets Run set the garbage collector's pace and Go's soft memory limit, for the whole
	// process and for good. It suits a program that does nothing else.
	TuneRuntime bool
	// Progress and Done, where set, are told of each job's advance and end, one call at a time.
	// The job waits for them, so they should be quick.
	Progress func(Progress)
	Done     func(Outcome)

	// Ranks is set only in batchlp-mpi. All ranks then make the same call, and take each job together.
	// Threads and MemoryLimit are for each rank.
	Ranks *ranks.Group
}

// Job identifies one job of a run.
type Job struct {
	// Index is the job's place among the Total that this run takes, from 0.
	Index, Total int
	Name         string
	// Manifest and Output are absolute paths or s3:// URIs. Output is empty if it is not known.
	Manifest, Output string
}

// Phase is a part of a job.
type Phase string

// The phases, in order.
const (
	Planning Phase = "plan"
	Loading  Phase = "load"
	Solving  Phase = "solve"
	Rounding Phase = "round"
	Writing  Phase = "write"
)

// Progress says how far a job has come.
type Progress struct {
	Job
	Phase Phase
	// Rows and Bytes count the input that has been read.
	Rows, Bytes, TotalBytes int64
	// Best is the solver's latest report, with NaN for what is not known, and Epsilon the gap to reach.
	Best    solve.Progress
	Epsilon float64
}

// Outcome is how a job ended.
type Outcome struct {
	Job
	// Certificate is the job's committed result. Where Err is set too, something failed after the commit.
	Certificate *results.Certificate
	// Unchanged means that Certificate is an earlier run's, for the same inputs and settings.
	Unchanged bool
	// OutOfTime, with Unchanged, means that this run did try, but time ran out before it had anything better.
	OutOfTime bool
	// Warnings has the certificate's, and those that came too late for it.
	Warnings []string
	Elapsed  time.Duration
	// Err wraps the context's cause if the job was interrupted.
	Err error
}

// The exit codes that are not faults.
const (
	exitNoOptimum   = 10
	exitStopped     = 11
	exitInterrupted = 130
)

var (
	errTimeLimit   = errors.New("time_limit ran out")
	errInterrupted = errors.New("interrupted")
)

// The statuses of a job that has no certificate to give it one.
const (
	Interrupted certify.Status = "interrupted"
	Failed      certify.Status = "failed"
)

// Status is the certificate's status unless there is an error. Then it is Interrupted, Failed or, if
// time ran out before there was anything to write, certify.Stopped.
func (o Outcome) Status() certify.Status {
	switch {
	case o.Err == nil:
		return o.Certificate.Status
	case errors.Is(o.Err, errInterrupted):
		return Interrupted
	case errors.Is(o.Err, errTimeLimit):
		return certify.Stopped
	}
	return Failed
}

// ExitCode is what `batchlp run` exits with for this job alone. An interruption gives 130, unless the
// context's cause has a method ExitCode() int of its own.
func (o Outcome) ExitCode() int {
	switch o.Status() {
	case certify.Solved:
		return 0
	case certify.Infeasible, certify.Unbounded:
		return exitNoOptimum
	case certify.Stopped:
		return exitStopped
	case Interrupted:
		return exitCodeOf(o.Err)
	}
	return int(fault.KindOf(o.Err))
}

// Run runs the jobs of the manifests, each a file, a folder or a prefix, and returns their outcomes
// in order. One job's failure does not stop the rest, and is in its Outcome; the error is for a run
// that could not begin.
//
// When ctx ends, running jobs save their best vectors for the next attempt, which may take up to 25 s.
func Run(ctx context.Context, manifests []string, options Options) ([]Outcome, error) {
	entries, err := gatherOnFirst(ctx, manifests, options)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	return newBatch(entries, options, cancel).run(ctx), nil
}
