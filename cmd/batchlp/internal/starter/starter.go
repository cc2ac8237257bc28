// Package starter holds a small, commented job for each kind of problem.
package starter

import (
	"embed"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/text"
)

//go:embed jobs
var folders embed.FS

// Job is one starter job.
type Job struct {
	Problem, Summary string
}

// Jobs lists a job for each kind of problem.
func Jobs() []Job {
	return []Job{
		{"covering", "station ambulances so that one reaches every district"},
		{"packing", "choose what to bake from limited ingredients"},
		{"mixed", "blend the cheapest feed within limits on each nutrient"},
		{"linear-system", "work out traffic on routes from counts on roads"},
		{"facility-location", "open warehouses to serve shops"},
		{"vertex-cover", "put cameras at junctions to watch every street"},
		{"dominating-set", "put a charger in or next to every village"},
		{"matching", "give teams the meeting rooms that suit them"},
		{"densest-subgraph", "find the tightest ring of accounts that pay each other"},
	}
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
