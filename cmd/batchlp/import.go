package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/urfave/cli/v2"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/mps"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/jobdir"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/text"
)

func importCommand() *cli.Command {
	return &cli.Command{
		Name:      "import",
		Usage:     "turn an MPS or LP file into a job",
		ArgsUsage: "FILE DIR",
		Description: `Reads free or fixed MPS, or the LP format if FILE ends in .lp or .lp.gz. Either may be
gzipped. Writes DIR/manifest.yaml with its tables. Integer columns are relaxed. A model
that is not a positive LP is refused, with the first entry that breaks it.

Examples:
  batchlp import crew.mps.gz crew
  batchlp import freight.lp freight
  batchlp run crew/manifest.yaml`,
		Flags:  append(storageFlags(), replaceFlag()),
		Action: importAction,
	}
}

func importAction(c *cli.Context) error {
	args, err := arguments(c, "FILE", "DIR")
	if err != nil {
		return err
	}
	file, dir := args[0], args[1]
	if err := checkJobFolder(c, dir, jobdir.ManifestName); err != nil {
		return err
	}
	model, err := readModelFile(c, file)
	if err != nil {
		return err
	}
	job := model.Job()
	job.Comment = strings.Join(append([]string{"Imported from " + text.Printable(store.Base(file)) + "."}, slices.Concat(model.Notes, model.Warnings)...), "\n")
	if err := checkJobFolder(c, dir, job.Files()...); err != nil {
		return err
	}
	if err := job.Write(dir); err != nil {
		return fileFault(err)
	}
	for _, note := range model.Notes {
		fmt.Fprintln(c.App.ErrWriter, "note:", text.Printable(note))
	}
	for _, warning := range model.Warnings {
		fmt.Fprintln(c.App.ErrWriter, "warning:", text.Printable(warning))
	}
	size := model.Problem.Size()
	fmt.Fprintf(c.App.Writer, "Wrote a job of the kind %s, with %s, %s and %s. Solve it with:\n  batchlp run %s\n",
		job.Problem, english.Plural(size.Rows, "row", ""), english.Plural(size.Cols, "column", ""), english.Plural(int(size.Nonzeros), "nonzero", "nonzeros"),
		shellWord(filepath.Join(dir, jobdir.ManifestName)))
	return nil
}

func readModelFile(c *cli.Context, file string) (*mps.Model, error) {
	uri, err := store.Abs(file)
	if err != nil {
		return nil, err
	}
	files := store.New(storageConfig(c))
	object, err := files.Stat(c.Context, uri)
	if err != nil {
		return nil, err
	}
	if object.Size == 0 {
		return nil, fault.Data.Errorf("%s is empty; give an MPS or LP file", file)
	}
	return mps.Read(file, func() (io.ReadCloser, error) { return files.Read(c.Context, object, 0, object.Size) })
}
