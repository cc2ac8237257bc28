package display

import (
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
