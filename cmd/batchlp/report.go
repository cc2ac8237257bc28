package main

import (
	"bytes"
	"fmt"
	"path"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/report"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/text"
)

func reportCommand() *cli.Command {
	return &cli.Command{
		Name:      "report",
		Usage:     "explain a result on one self-contained web page",
		ArgsUsage: "OUTPUT FILE.html",
		Description: `Rereads the inputs to check the result and to show costs and limits. If they have gone
or changed, the page says so and shows the rest. - for the file is standard output.

Examples:
  batchlp report demo/out demo.html
  batchlp report s3://plans/results/crew s3://plans/reports/crew.html --skip-inputs`,
		Flags: append([]cli.Flag{
			&cli.BoolFlag{Name: "skip-inputs", Usage: "read only the result, which is quicker for a huge job", DisableDefaultText: true},
		}, storageFlags()...),
		Action: writeReport,
	}
}

func writeReport(c *cli.Context) error {
	args, err := arguments(c, "OUTPUT", "FILE.html")
	if err != nil {
		return err
	}
	output, file := args[0], args[1]
	// The ending keeps a slip, such as swapped arguments, from overwriting a job's data.
	if ending := strings.ToLower(path.Ext(file)); file != "-" && ending != ".html" && ending != ".htm" {
		return fault.Usage.Errorf("the page's name must end in .html, and %q does not; the order is OUTPUT FILE.html", file)
	}
	target, err := store.Abs(file)
	if err != nil {
		return err
	}
	page, err := report.Render(c.Context, output, report.Options{
		Options:    verifyOptions(c),
		SkipInputs: c.Bool("skip-inputs"),
	})
	if err != nil {
		return err
	}
	for _, caveat := range page.Caveats {
		fmt.Fprintln(c.App.ErrWriter, "warning:", caveat)
	}
	if file == "-" {
		_, err = c.App.Writer.Write(page.HTML)
		return err
	}
	if err := store.New(storageConfig(c)).Put(c.Context, target, bytes.NewReader(page.HTML), store.Condition{}); err != nil {
		return err
	}
	fmt.Fprintf(c.App.Writer, "Wrote %s.\n", text.Printable(file))
	return nil
}
