package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/verify"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/limits"
	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

func verifyCommand() *cli.Command {
	return &cli.Command{
		Name:      "verify",
		Usage:     "check a result against its inputs, without the solver",
		ArgsUsage: "OUTPUT",
		Description: `Rereads the inputs and vectors, and recomputes what the certificate claims.
Exits 0 if the claims hold, whatever the status, and 1 if any does not.

Examples:
  batchlp verify demo/out
  batchlp verify demo/out/runs/<id>
  batchlp verify s3://plans/results/crew --json`,
		Flags:  append([]cli.Flag{&cli.BoolFlag{Name: "json", Usage: "print the verdict as JSON", DisableDefaultText: true}}, storageFlags()...),
		Action: verifyOutput,
	}
}

// verifyOptions is for the verbs that reload a result's job.
func verifyOptions(c *cli.Context) verify.Options {
	return verify.Options{Storage: storageConfig(c), Threads: limits.Cores(), MemoryLimit: limits.Memory(), Ranks: ranksOf(c.Context)}
}

func verifyOutput(c *cli.Context) error {
	args, err := arguments(c, "OUTPUT")
	if err != nil {
		return err
	}
	output := args[0]
	verdict, err := verify.Output(c.Context, output, verifyOptions(c))
	if err != nil {
		return err
	}
	if c.Bool("json") {
		err = printVerdictJSON(c.App.Writer, verdict)
	} else {
		printVerdict(c.App.Writer, verdict)
	}
	if err != nil || verdict.Holds() {
		return err
	}
	var reasons strings.Builder
	for _, finding := range verdict.Findings {
		fmt.Fprintf(&reasons, "\n  %s: %s", finding.Subject, text.Printable(finding.Text))
	}
	return fault.Internal.Errorf("rejected the result in %s%s", output, reasons.String())
}

func printVerdict(w io.Writer, verdict *verify.Verdict) {
	if c := verdict.Certificate; verdict.Holds() {
		fmt.Fprintf(w, "verified: %s is %s%s\n", text.Printable(c.Name), c.Status, verifiedFigures(c))
		fmt.Fprintf(w, "  run %s; input files: %d; vectors: %d\n", c.Run, len(c.Inputs), len(c.Outputs))
	}
	for _, note := range verdict.Notes {
		fmt.Fprintf(w, "  note: %s\n", text.Printable(note))
	}
}

func verifiedFigures(c *results.Certificate) string {
	var line strings.Builder
	add := func(format string, figure results.Figure) {
		if !figure.IsNull() {
			fmt.Fprintf(&line, format, float64(figure))
		}
	}
	if c.RowsMissed > 0 {
		add(", rows outside their bounds %.0f", c.RowsMissed)
	}
	add(", model's objective %.8g", c.ModelObjective)
	add(", objective %.8g", c.Objective)
	add(", bound %.8g", c.Bound)
	add(", gap %.3g%%", 100*c.Gap)
	add(", whole-number objective %.8g", c.IntegerObjective)
	if c.Status == certify.Stopped && c.Violation > 0 {
		add(", violation %.3g%%", 100*c.Violation)
	}
	return line.String()
}

func printVerdictJSON(w io.Writer, verdict *verify.Verdict) error {
	line := struct {
		Verified bool             `json:"verified"`
		Run      *string          `json:"run"`
		Status   *certify.Status  `json:"status"`
		Findings []verify.Finding `json:"findings"`
		Notes    []string         `json:"notes"`
	}{
		Verified: verdict.Holds(),
		Findings: append([]verify.Finding{}, verdict.Findings...), Notes: append([]string{}, verdict.Notes...),
	}
	if c := verdict.Certificate; c != nil {
		line.Run, line.Status = &c.Run, &c.Status
	}
	return json.NewEncoder(text.JSONWriter(w)).Encode(line)
}
