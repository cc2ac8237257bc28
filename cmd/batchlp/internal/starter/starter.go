// Package starter holds a small, commented job for each kind of problem.
package starter

import (
	"embed"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/jobdir"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/text"
)

//go:embed jobs
var folders embed.FS

// Job is one starter job.
type Job struct {
	// Question is the first line of its manifest.
	Problem, Question string
}

// Jobs lists a job for each kind of problem.
func Jobs() []Job {
	var jobs []Job
	for _, k := range kind.All() {
		manifest, _ := folders.ReadFile(path.Join("jobs", k.Name, jobdir.ManifestName)) // A test runs them all.
		question, _, _ := strings.Cut(string(manifest), "\n")
		jobs = append(jobs, Job{k.Name, strings.TrimPrefix(question, "# ")})
	}
	return jobs
}

// Find returns the job for a kind of problem.
func Find(problem string) (Job, error) {
	var kinds []string
	for _, job := range Jobs() {
		if job.Problem == problem {
			return job, nil
		}
		kinds = append(kinds, job.Problem)
	}
	return Job{}, fault.Usage.Errorf("there is no problem %q; the nearest is %q, and the choices are %s",
		problem, text.Nearest(problem, kinds), text.List(kinds, "and"))
}

// Files lists the names of the job's files.
func (j Job) Files() []string {
	names, _ := fs.Glob(folders, path.Join("jobs", j.Problem, "*")) // Only a bad pattern fails.
	for k, name := range names {
		names[k] = path.Base(name)
	}
	return names
}

// Write creates dir and writes the job's files into it.
func (j Job) Write(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, name := range j.Files() {
		data, err := folders.ReadFile(path.Join("jobs", j.Problem, name))
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, name), data, 0o666)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
