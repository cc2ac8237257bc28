package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/mps"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/internal/text"
)

func importCommand() *cli.Command {
	return &cli.Command{
		Name:      "import",
		Usage:     "turn an MPS file into a job",
		ArgsUsage: "FILE.mps DIR",
		Description: `Reads free or fixed MPS, gzipped or not, and writes DIR/manifest.yaml with its tables.
Integer columns are relaxed. A model that is not a positive LP is refused, with the
first entry that breaks it.

Examples:
  batchlp import crew.mps.gz crew
  batchlp run crew/manifest.yaml`,
		Flags:  append(storageFlags(), replaceFlag()),
		Action: importAction,
	}
}

func importAction(c *cli.Context) error {
	args, err := arguments(c, "FILE.mps", "DIR")
	if err != nil {
		return err
	}
	file, dir := args[0], args[1]
	if err := checkJobFolder(c, dir, jobgen.ManifestName); err != nil {
		return err
	}
	model, err := readMPS(c, file)
	if err != nil {
		return err
	}
	if err := checkJobFolder(c, dir, jobgen.Files(model.Problem)...); err != nil {
		return err
	}
	comment := strings.Join(append([]string{"Imported from " + text.Printable(store.Base(file)) + "."}, model.Notes...), "\n")
	options := jobgen.Options{Name: model.Title, Comment: comment, RowNames: model.Rows, ColNames: model.Cols}
	if err := jobgen.Write(dir, model.Problem, options); err != nil {
		return fileFault(err)
	}
	for _, note := range model.Notes {
		fmt.Fprintln(c.App.ErrWriter, "note:", note)
	}
	size := model.Problem.Size()
	fmt.Fprintf(c.App.Writer, "Wrote a %s job with %d rows, %d columns and %d nonzeros. Solve it with:\n  batchlp run %s\n",
		jobgen.Kind(model.Problem), size.Rows, size.Cols, size.Nonzeros, shellWord(filepath.Join(dir, jobgen.ManifestName)))
	return nil
}

func readMPS(c *cli.Context, file string) (*mps.Model, error) {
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
		return nil, fault.Data.Errorf("%s is empty; give an MPS file", file)
	}
	return mps.Read(file, func() (io.ReadCloser, error) { return files.Read(c.Context, object, 0, object.Size) })
}
