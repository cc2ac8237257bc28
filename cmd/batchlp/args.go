package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/text"
)

// flagsFirst moves a verb's flags ahead of its arguments, because the flag parser stops at the first
// argument. It also reports unknown verbs and flags, and missing required ones, as usage errors.
func flagsFirst(app *cli.App, args []string) ([]string, error) {
	if len(args) < 2 || strings.HasPrefix(args[1], "-") {
		return args, nil
	}
	name, rest := args[1], args[2:]
	if name == "help" || name == "h" {
		if len(rest) == 0 {
			return args, nil
		}
		name, rest = rest[0], []string{"--help"}
	}
	verb := app.Command(name)
	if verb == nil {
		return nil, unknownVerb(app, name)
	}
	flags, plain, err := splitFlags(verb, rest)
	if err != nil {
		return nil, err
	}
	return slices.Concat([]string{args[0], name}, flags, []string{"--"}, plain), nil
}

func splitFlags(verb *cli.Command, words []string) (flags, plain []string, err error) {
	var given []cli.Flag
	for i := 0; i < len(words); i++ {
		word := words[i]
		if word == "--" {
			plain = append(plain, words[i+1:]...)
			break
		}
		if word == "-" || !strings.HasPrefix(word, "-") {
			plain = append(plain, word)
			continue
		}
		name, _, hasValue := strings.Cut(strings.TrimLeft(word, "-"), "=")
		if name == "help" || name == "h" {
			return []string{"--help"}, nil, nil
		}
		flag, err := findFlag(verb, name)
		if err != nil {
			return nil, nil, err
		}
		given, flags = append(given, flag), append(flags, word)
		if takesValue(flag) && !hasValue {
			if i++; i == len(words) {
				return nil, nil, fault.Usage.Errorf("--%s needs a value; see `batchlp help %s`", name, verb.Name)
			}
			flags = append(flags, words[i])
		}
	}
	return flags, plain, checkRequired(verb, given)
}

func findFlag(verb *cli.Command, name string) (cli.Flag, error) {
	names := []string{"help"}
	for _, flag := range verb.Flags {
		if slices.Contains(flag.Names(), name) {
			return flag, nil
		}
		names = append(names, flag.Names()[0])
	}
	return nil, fault.Usage.Errorf("%s has no flag --%s; the nearest is --%s", verb.Name, name, text.Nearest(name, names))
}

func takesValue(flag cli.Flag) bool {
	described, ok := flag.(cli.DocGenerationFlag)
	return ok && described.TakesValue()
}

func checkRequired(verb *cli.Command, given []cli.Flag) error {
	for _, flag := range verb.Flags {
		if required, ok := flag.(cli.RequiredFlag); ok && required.IsRequired() && !slices.Contains(given, flag) {
			return fault.Usage.Errorf("%s needs --%s; see `batchlp help %[1]s`", verb.Name, flag.Names()[0])
		}
	}
	return nil
}

// synonyms are words that people try, with what they mean here.
var synonyms = map[string]string{"solve": "run", "version": "--version", "check": "verify", "new": "init", "print": "show", "diff": "show"}

func unknownVerb(app *cli.App, name string) error {
	nearest := cmp.Or(synonyms[name], text.Nearest(name, verbNames(app)))
	return fault.Usage.Errorf("there is no command %q; the nearest is %q, and `batchlp help` lists them all", name, nearest)
}

func verbNames(app *cli.App) []string {
	names := []string{"help"}
	for _, verb := range app.VisibleCommands() {
		if verb.Name != "help" {
			names = append(names, verb.Name)
		}
	}
	return names
}
