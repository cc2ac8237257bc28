package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/starter"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/jobdir"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/text"
)

func initCommand() *cli.Command {
	var list strings.Builder
	for _, job := range starter.Jobs() {
		fmt.Fprintf(&list, "  %-18s %s\n", job.Problem, job.Question)
	}
	return &cli.Command{
		Name:      "init",
		Usage:     "write a small working job to edit",
		ArgsUsage: "PROBLEM DIR",
		Description: "Writes a commented manifest and CSV tables into DIR. PROBLEM is one of:\n" + list.String() + `
Examples:
  batchlp init covering demo
  batchlp run demo/manifest.yaml`,
		Flags:  []cli.Flag{replaceFlag()},
		Action: initAction,
	}
}

func initAction(c *cli.Context) error {
	args, err := arguments(c, "PROBLEM", "DIR")
	if err != nil {
		return err
	}
	job, err := starter.Find(args[0])
	if err != nil {
		return err
	}
	dir := args[1]
	if err := checkJobFolder(c, dir, job.Files()...); err != nil {
		return err
	}
	if err := job.Write(dir); err != nil {
		return fileFault(err)
	}
	fmt.Fprintf(c.App.Writer, "Wrote %s.\n%s Find out with:\n  batchlp run %s\n  batchlp show %s\n",
		text.List(job.Files(), "and"), job.Question, shellWord(filepath.Join(dir, jobdir.ManifestName)), shellWord(filepath.Join(dir, "out")))
	return nil
}

func replaceFlag() cli.Flag {
	return &cli.BoolFlag{Name: "force", Usage: "replace files of the same names in DIR", DisableDefaultText: true}
}

// checkJobFolder makes sure that writing these files into dir loses nothing, unless --force allows it.
func checkJobFolder(c *cli.Context, dir string, files ...string) error {
	if dir == "" || store.IsS3(dir) {
		return fault.Usage.Errorf("%s writes to a local folder, and %q is not one; upload the folder afterwards", c.Command.Name, dir)
	}
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return fault.Usage.Errorf("%s is a file; name a folder for the job", dir)
	}
	for _, file := range files {
		if _, err := os.Lstat(filepath.Join(dir, file)); err == nil && !c.Bool("force") {
			return fault.Usage.Errorf("%s already exists; name another folder, or replace it with --force", filepath.Join(dir, file))
		}
	}
	return nil
}

// fileFault classifies a failure to write a local file.
func fileFault(err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return fault.Denied.Errorf("%w", err)
	}
	return fault.Temporary.Errorf("%w", err)
}

var plainWord = regexp.MustCompile(`^[\w./:=+@%,-]+$`)

// shellWord returns a path in a form that can be pasted into a shell.
func shellWord(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	if plainWord.MatchString(path) {
		return path
	}
	return "'" + strings.ReplaceAll(text.Printable(path), "'", `'\''`) + "'"
}
