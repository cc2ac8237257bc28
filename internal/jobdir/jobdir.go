// Package jobdir writes a job's folder: Parquet tables, and a manifest that names them.
package jobdir

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/batchlp/batchlp/internal/text"
)

// ManifestName is the manifest's file name in a job folder. The job's output is the folder's out/.
const ManifestName = "manifest.yaml"

// Job is the content of a folder.
type Job struct {
	// Name defaults to the folder's.
	Name string
	// Comment heads the manifest.
	Comment string
	Problem string
	// Settings are further lines of the manifest, in YAML.
	Settings []string
	Tables   []Table
}

// Files lists the names that Write creates.
func (j Job) Files() []string {
	names := []string{ManifestName}
	for _, t := range j.Tables {
		names = append(names, t.fileName())
	}
	return names
}

// Write creates dir and writes the job into it, the manifest last. It holds only a batch of rows at a time.
func (j Job) Write(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, t := range j.Tables {
		if err := t.write(filepath.Join(dir, t.fileName())); err != nil {
			return err
		}
	}
	if j.Name == "" {
		absolute, err := filepath.Abs(dir)
		if err != nil {
			return err
		}
		j.Name = filepath.Base(absolute)
	}
	return os.WriteFile(filepath.Join(dir, ManifestName), []byte(j.manifest()), 0o666)
}

// notInName matches what a manifest could take for more than text, such as ${NAME}.
var notInName = regexp.MustCompile(`[^\pL\pN._-]+`)

func (j Job) manifest() string {
	var out strings.Builder
	for line := range strings.Lines(j.Comment) {
		fmt.Fprintf(&out, "# %s\n", text.Printable(strings.TrimSpace(line)))
	}
	fmt.Fprintf(&out, "version: 1\nname: %q\nproblem: %s\n", notInName.ReplaceAllString(j.Name, "-"), j.Problem)
	for _, setting := range j.Settings {
		fmt.Fprintln(&out, setting)
	}
	fmt.Fprintln(&out, "inputs:")
	for _, t := range j.Tables {
		fmt.Fprintf(&out, "  %s: %s\n", t.name, t.fileName())
	}
	fmt.Fprintln(&out, "output: out/")
	return out.String()
}
