package display

import (
	"encoding/json"
	"strings"

	"github.com/batchlp/batchlp/internal/limits"
	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/jobs"
)

// Check describes what validation found for one job, apart from its error.
func Check(c jobs.Check) string {
	var b block
	if c.Err != nil {
		b.heading("%s: cannot run", c.Name)
	} else {
		b.heading("%s: ready to run", c.Name)
	}
	b.line("manifest", "%s", location(c.Manifest))
	if c.Plan == nil {
		return b.String()
	}
	b.line("problem", "%s", c.Problem)
	for _, table := range c.Plan.Tables {
		rows := count(table.Rows, "row", "rows")
		if !table.Exact {
			rows = "about " + rows
		}
		switch files := count(table.Objects, "file", "files"); {
		case table.Snapshot != "":
			b.line(table.Name, "%s in %s (%s), at snapshot %s", rows, files, size(table.Bytes), table.Snapshot)
		case table.Objects == 0:
			b.line(table.Name, "constants alone")
		default:
			b.line(table.Name, "%s in %s (%s)", rows, files, size(table.Bytes))
		}
		b.line("", "%s", strings.Join(table.Fields, "; "))
	}
	memory := "about " + limits.SizeAtLeast(c.Plan.Memory)
	if limits.SizeAtLeast(c.Plan.MostMemory) != limits.SizeAtLeast(c.Plan.Memory) {
		memory += " to " + limits.SizeAtLeast(c.Plan.MostMemory)
	}
	if c.MemoryLimit > 0 {
		memory += ", of " + limits.SizeAtMost(c.MemoryLimit) + " allowed"
	}
	b.line("memory", "%s", memory)
	switch each := limits.SizeAtMost(c.RankMemory); {
	case c.RankMemory == 0:
	case c.Ranks == 1:
		b.line("ranks", "1: one machine with %s is enough", each)
	case c.Ranks > 1:
		b.line("ranks", "%d or more of batchlp-mpi, with %s each", c.Ranks, each)
	default:
		b.line("ranks", "no number is enough with %s each", each)
	}
	if c.UpToDate {
		b.line("output", "%s (up to date)", location(c.Output))
	} else if c.Output != "" {
		b.line("output", "%s", location(c.Output))
	}
	for _, warning := range c.Warnings {
		b.line("warning", "%s", text.Redact(warning))
	}
	return b.String()
}

// CheckJSON is Check for programs, on one line and with the error. Sizes are in bytes, and one that is not known is left out.
func CheckJSON(c jobs.Check) string {
	line := struct {
		Name        string   `json:"name"`
		Manifest    string   `json:"manifest"`
		Ready       bool     `json:"ready"`
		UpToDate    bool     `json:"up_to_date"`
		Memory      int64    `json:"memory,omitempty"`
		MostMemory  int64    `json:"most_memory,omitempty"`
		MemoryLimit int64    `json:"memory_limit,omitempty"`
		Ranks       int      `json:"ranks,omitempty"`
		RankMemory  int64    `json:"rank_memory,omitempty"`
		Warnings    []string `json:"warnings"`
		Error       string   `json:"error,omitempty"`
	}{
		Name: c.Name, Manifest: c.Manifest, Ready: c.Err == nil, UpToDate: c.UpToDate,
		MemoryLimit: c.MemoryLimit, Ranks: c.Ranks, RankMemory: c.RankMemory, Warnings: []string{},
	}
	if c.Plan != nil {
		line.Memory, line.MostMemory = c.Plan.Memory, c.Plan.MostMemory
	}
	for _, warning := range c.Warnings {
		line.Warnings = append(line.Warnings, text.Redact(warning))
	}
	if c.Err != nil {
		line.Error = message(c.Err)
	}
	data, _ := json.Marshal(line) // It has only text and whole numbers.
	return string(data) + "\n"
}
