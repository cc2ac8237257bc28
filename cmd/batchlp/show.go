package main

import (
	"fmt"
	"os"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/show"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/text"
)

// screenful is the rows of a table unless --limit says otherwise.
const screenful = 40

func showCommand() *cli.Command {
	return &cli.Command{
		Name:      "show",
		Usage:     "print a result's plan or constraints, or what changed",
		ArgsUsage: "OUTPUT",
		Description: `Prints the plan's values that are not 0, in whole numbers if it was rounded. A long table is cut to its
most important rows. OUTPUT and OTHER may be an earlier run, as OUTPUT/runs/<id>.

Examples:
  batchlp show demo/out
  batchlp show demo/out --constraints
  batchlp show depots/out --vector integer_assignment --csv > routes.csv
  batchlp show s3://plans/today --against s3://plans/yesterday`,
		Flags: append([]cli.Flag{
			&cli.BoolFlag{Name: "constraints", Usage: "print each constraint's activity, bounds and price", DisableDefaultText: true},
			&cli.StringFlag{Name: "against", Usage: "print only what differs from the result `OTHER`"},
			&cli.StringFlag{Name: "vector", Usage: "print the output `NAME`, such as primal or assignment, in place of the plan"},
			&cli.IntFlag{Name: "limit", Usage: "print at most `N` rows, or all with 0", DefaultText: fmt.Sprintf("%d, or all as CSV", screenful)},
			&cli.BoolFlag{Name: "csv", Usage: "print CSV, with every digit", DisableDefaultText: true},
		}, storageFlags()...),
		Action: showResult,
	}
}

func showResult(c *cli.Context) error {
	args, err := arguments(c, "OUTPUT")
	if err != nil {
		return err
	}
	file, _ := c.App.Writer.(*os.File)
	options := show.Options{
		Options: verifyOptions(c), Constraints: c.Bool("constraints"), Vector: c.String("vector"), Against: c.String("against"),
		Limit: c.Int("limit"), CSV: c.Bool("csv"), Terminal: file != nil && term.IsTerminal(int(file.Fd())),
		Warn: func(warning string) { fmt.Fprintln(c.App.ErrWriter, "warning:", text.Printable(text.Redact(warning))) },
	}
	switch {
	case options.Limit < 0:
		return fault.Usage.Errorf("--limit: %d is negative; give a number of rows, or 0 for all", options.Limit)
	case c.IsSet("against") && options.Against == "":
		return fault.Usage.Errorf("--against: the value is empty; give another result's folder")
	case !c.IsSet("limit") && !options.CSV:
		options.Limit = screenful
	}
	return show.Write(c.Context, c.App.Writer, args[0], options)
}
