// Package jobgen writes a problem as a job: a folder with a manifest and Parquet tables.
package jobgen

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/batchlp/batchlp/solve/lp"
)

// ManifestName is the manifest's file name in a job folder. The job's output is the folder's out/.
const ManifestName = "manifest.yaml"

// IDs says how positions become ids.
type IDs int

// The kinds of id.
const (
	Positions IDs = iota // 0, 1, 2 and so on
	Sparse               // 64-bit integers in no order
	Strings              // such as "row-5c1e07a3"
)

// Options shapes the tables. The zero value writes integer ids and edges in the problem's order.
type Options struct {
	// Name is the job's name. The default is the folder's.
	Name string
	// Comment heads the manifest.
	Comment string
	IDs     IDs
	// RowNames and ColNames, if set, are the ids of the rows and columns, or of the clients and
	// facilities. For a graph, ColNames are those of the vertices.
	RowNames, ColNames []string
	// Shuffle scatters the edges, as a join or a distributed query leaves them.
	Shuffle bool
}

// Write creates dir and writes the job into it, the manifest last. It holds only a batch of rows at a time.
func Write(dir string, problem lp.Problem, options Options) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	j := describe(problem, options)
	for _, t := range j.tables {
		if err := t.write(filepath.Join(dir, t.fileName())); err != nil {
			return err
		}
	}
	if options.Name == "" {
		absolute, err := filepath.Abs(dir)
		if err != nil {
			return err
		}
		options.Name = filepath.Base(absolute)
	}
	return os.WriteFile(filepath.Join(dir, ManifestName), []byte(j.manifest(options)), 0o666)
}

// Kind returns the manifest's `problem` for a problem.
func Kind(problem lp.Problem) string { return describe(problem, Options{}).kind }

// Files lists the names that Write would create for a problem.
func Files(problem lp.Problem) []string {
	names := []string{ManifestName}
	for _, t := range describe(problem, Options{}).tables {
		names = append(names, t.fileName())
	}
	return names
}

// notInName matches what a manifest could take for more than text, such as ${NAME}.
var notInName = regexp.MustCompile(`[^\pL\pN._-]+`)

type job struct {
	kind string
	// settings are further lines of the manifest.
	settings []string
	tables   []table
}

func (j job) manifest(options Options) string {
	var text strings.Builder
	for line := range strings.Lines(options.Comment) {
		fmt.Fprintf(&text, "# %s\n", strings.TrimSpace(line))
	}
	fmt.Fprintf(&text, "version: 1\nname: %q\nproblem: %s\n", notInName.ReplaceAllString(options.Name, "-"), j.kind)
	for _, setting := range j.settings {
		fmt.Fprintln(&text, setting)
	}
	fmt.Fprintln(&text, "inputs:")
	for _, t := range j.tables {
		fmt.Fprintf(&text, "  %s: %s\n", t.name, t.fileName())
	}
	fmt.Fprintln(&text, "output: out/")
	return text.String()
}
