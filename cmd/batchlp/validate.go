package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/display"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/jobs"
)

func validateCommand() *cli.Command {
	return &cli.Command{
		Name:      "validate",
		Usage:     "check manifests, access and schemas, and estimate memory, without solving",
		ArgsUsage: "MANIFEST...",
		Description: `Shows which column each field is read from. It reads only the files' metadata unless --load is given,
and exits with the code that run would give for the same fault.

Examples:
  batchlp validate crew.yaml
  batchlp validate crew.yaml --memory-limit 2GiB
  batchlp validate manifests/ --load`,
		Flags: append(jobFlags(),
			&cli.BoolFlag{Name: "load", Usage: "read every row too, to find bad values, repeats and unknown ids", DisableDefaultText: true}),
		Action: validateJobs,
	}
}

func validateJobs(c *cli.Context) error {
	options, err := jobOptions(c)
	if err != nil {
		return err
	}
	checks, err := jobs.Validate(c.Context, c.Args().Slice(), options, c.Bool("load"))
	if err != nil {
		return err
	}
	var codes []int
	for i, check := range checks {
		if i > 0 {
			fmt.Fprintln(c.App.Writer)
		}
		fmt.Fprint(c.App.Writer, display.Check(check))
		if check.Err != nil {
			complain(c.App.ErrWriter, check.Err)
			codes = append(codes, int(fault.KindOf(check.Err)))
		}
	}
	return combinedExit(codes)
}
