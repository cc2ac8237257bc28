package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/batchlp/batchlp/internal/buildinfo"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/text"
)

// verbs lists the commands in the order of the help. An action takes its context from c.Context, writes
// results to c.App.Writer and messages to c.App.ErrWriter, and returns an error classified by package fault.
func verbs() []*cli.Command {
	return []*cli.Command{
		initCommand(), validateCommand(), runCommand(), showCommand(), verifyCommand(), reportCommand(), k8sCommand(),
		importCommand(), exportCommand(), schemaCommand(), completionCommand(), completeCommand(),
	}
}

// exitStatus is an error that only sets the exit code, for a verb that has had its say.
type exitStatus int

func (e exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(e)) }

// execute runs one command line, whose first word is the program's name, and returns its exit code.
// Of several ranks the first alone prints, and all return its code.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	g := ranksOf(ctx)
	if !g.First() {
		stdout, stderr = io.Discard, io.Discard
	}
	err := checkSameArguments(g, args)
	app := newApp(stdout, stderr)
	if err == nil {
		args, err = flagsFirst(app, args)
	}
	if err == nil {
		err = app.RunContext(ctx, args)
	}
	return ranks.Gather(g, exitCode(withAnySignal(ctx), err, stderr))[0]
}

// exitCode prints an error that is yet to be told.
func exitCode(ctx context.Context, err error, stderr io.Writer) int {
	if err == nil {
		return 0
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	code, err := explain(ctx, err)
	complain(stderr, err)
	return code
}

// explain returns the exit code of a failure and its cause, which is the signal if there was one.
func explain(ctx context.Context, err error) (int, error) {
	if signal, ok := errors.AsType[signalled](context.Cause(ctx)); ok {
		return signal.ExitCode(), signal
	}
	return int(fault.KindOf(err)), err
}

func complain(stderr io.Writer, err error) {
	fmt.Fprintln(stderr, "batchlp:", text.PrintableLines(text.Redact(err.Error())))
}

func newApp(stdout, stderr io.Writer) *cli.App {
	app := &cli.App{
		Name:      "batchlp",
		HelpName:  "batchlp",
		Usage:     "solve large positive linear programs, with a proof for every answer",
		UsageText: "batchlp COMMAND [flags] [arguments]",
		Description: `Examples:
  batchlp init covering demo       write a small job to edit
  batchlp run demo/manifest.yaml   solve it
  batchlp show demo/out            print the plan
  batchlp verify demo/out          check the answer against the inputs
  batchlp help run                 flags and examples of one command`,
		Version:   buildinfo.Version,
		Writer:    stdout,
		ErrWriter: stderr,
		// A comma in a value of --set is text.
		DisableSliceFlagSeparator: true,
		OnUsageError:              usageError,
		ExitErrHandler:            func(*cli.Context, error) {},
	}
	for _, verb := range verbs() {
		app.Commands = append(app.Commands, adopt(verb))
	}
	return app
}

// adopt gives a verb the behaviour that all share.
func adopt(verb *cli.Command) *cli.Command {
	verb.OnUsageError = usageError
	verb.HideHelpCommand = true // or a file named "help" or "h" could not be an argument
	if !slices.Contains(collectiveVerbs, verb.Name) {
		verb.Action = onFirstRank(verb.Action)
	}
	if verb.UsageText == "" {
		verb.UsageText = strings.TrimSpace("batchlp " + verb.Name + " [flags] " + verb.ArgsUsage)
	}
	return verb
}

func usageError(c *cli.Context, err error, isVerb bool) error {
	help := "batchlp help"
	if isVerb {
		help += " " + c.Command.Name
	}
	return fault.Usage.Errorf("%s; see `%s`", strings.Replace(err.Error(), "flag -", "flag --", 1), help)
}

// arguments returns the verb's arguments if there is exactly one for each of the names.
func arguments(c *cli.Context, names ...string) ([]string, error) {
	args := c.Args().Slice()
	switch {
	case len(args) < len(names):
		return nil, usageError(c, fmt.Errorf("%s needs %s", c.Command.Name, text.List(names[len(args):], "and")), true)
	case len(args) > len(names):
		return nil, usageError(c, fmt.Errorf("%s does not expect the argument %q", c.Command.Name, args[len(names)]), true)
	}
	return args, nil
}
