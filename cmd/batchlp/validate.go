package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/display"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/jobs"
)

func validateCommand() *cli.Command {
	return &cli.Command{
		Name:      "validate",
		Usage:     "check manifests, access and schemas, and estimate memory, without solving",
		ArgsUsage: "MANIFEST...",
		Description: `Shows which column each field is read from, and how many ranks the job needs at the memory limit.
It reads only the files' metadata unless --load is given, and exits as run would for the same fault.

Examples:
  batchlp validate crew.yaml
  batchlp validate crew.yaml --memory-limit 2GiB
  batchlp validate manifests/ --load`,
		Flags: append(jobFlags(),
			&cli.BoolFlag{Name: "load", Usage: "read every row too, to find bad values, repeats and unknown ids", DisableDefaultText: true},
			&cli.BoolFlag{Name: "json", Usage: "print one line of JSON for each job", DisableDefaultText: true}),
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
		switch {
		case c.Bool("json"):
			fmt.Fprint(text.JSONWriter(c.App.Writer), display.CheckJSON(check))
		case i > 0:
			fmt.Fprint(c.App.Writer, "\n", display.Check(check))
		default:
			fmt.Fprint(c.App.Writer, display.Check(check))
		}
		if check.Err != nil {
			complain(c.App.ErrWriter, check.Err)
			codes = append(codes, int(fault.KindOf(check.Err)))
		}
	}
	return combinedExit(codes)
}
