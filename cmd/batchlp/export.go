package main

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/cmd/batchlp/internal/mps"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/solve/lp"
)

func exportCommand() *cli.Command {
	return &cli.Command{
		Name:      "export",
		Usage:     "write a job's LP as an MPS or LP file, for other solvers",
		ArgsUsage: "MANIFEST FILE",
		Description: `Writes the LP format if FILE ends in .lp or .lp.gz, and free MPS otherwise. A name that
ends in .gz is gzipped, and - is standard output. Rows and columns are named after your
ids. If the job has round: true, its whole columns are marked.

Examples:
  batchlp export crew/manifest.yaml crew.mps
  batchlp export crew/manifest.yaml crew.lp
  batchlp export s3://plans/crew/manifest.yaml s3://plans/crew.mps.gz`,
		Flags: append(manifestFlags(), &cli.BoolFlag{
			Name: "minimize", Usage: "state a maximum as the minimum of the negated objective, for solvers that ignore OBJSENSE", DisableDefaultText: true,
		}),
		Action: exportAction,
	}
}

func exportAction(c *cli.Context) error {
	args, err := arguments(c, "MANIFEST", "FILE")
	if err != nil {
		return err
	}
	job, files, err := loadJob(c, args[0])
	if err != nil {
		return err
	}
	target, err := store.Abs(args[1])
	if err != nil {
		return err
	}
	plan, err := arrowmat.NewPlan(c.Context, files, job.Spec())
	if err != nil {
		return err
	}
	if target == job.Source || slices.ContainsFunc(plan.Objects, func(o ingest.Object) bool { return o.URI == target }) {
		return fault.Usage.Errorf("%s is part of the job; name another file to write", args[1])
	}
	model, err := plan.Load(c.Context)
	if err != nil {
		return err
	}
	for _, warning := range model.Warnings {
		fmt.Fprintln(c.App.ErrWriter, "warning:", text.Printable(warning))
	}
	options := mps.Options{
		Title: job.Name, DualID: model.DualID, PrimalID: model.PrimalID,
		Minimize: c.Bool("minimize"), Negated: job.Model.Negated, Constant: job.Model.Constant, Whole: job.Round,
	}
	if sources := model.Rows(arrowmat.SourceDual, new(lp.Vectors)); sources > 0 {
		options.Sources, options.DualID = sources, func(i int) string {
			if i < sources {
				return model.IDs(arrowmat.SourceDual, i)[0]
			}
			return model.IDs(arrowmat.TargetDual, i-sources)[0]
		}
	}
	format := mps.Write
	if mps.IsLPName(args[1]) {
		format = mps.WriteLP
	}
	write := func(w io.Writer) error { return format(w, model.Problem, options) }
	if args[1] == "-" || args[1] == "/dev/stdout" {
		return write(c.App.Writer)
	}
	if info, err := os.Stat(target); err == nil && !info.Mode().IsRegular() {
		return fault.Usage.Errorf("%s is not a regular file; name one, or - for standard output", args[1])
	}
	if strings.HasSuffix(target, ".gz") {
		write = gzipping(write)
	}
	r, w := io.Pipe()
	defer r.Close()
	go func() { w.CloseWithError(write(w)) }()
	if err := files.Put(c.Context, target, r, store.Condition{}); err != nil {
		return err
	}
	fmt.Fprintf(c.App.Writer, "Wrote %s.\n", text.Printable(args[1]))
	return nil
}

func gzipping(write func(io.Writer) error) func(io.Writer) error {
	return func(w io.Writer) error {
		compressed := gzip.NewWriter(w)
		return errors.Join(write(compressed), compressed.Close())
	}
}
