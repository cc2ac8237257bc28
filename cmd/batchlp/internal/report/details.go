package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/batchlp/batchlp/results"
)

// stageMeanings explains the solver's stages. One that is not here is shown by its name.
var stageMeanings = map[string]string{
	"presolve":    "Simplifying the problem",
	"warm-start":  "Starting from the earlier result",
	"open":        "Finding a rough start",
	"refine":      "Refining the answer",
	"project":     "Bringing it within every limit",
	"interior":    "Solving by the interior-point method",
	"exact":       "Closing in on the exact optimum",
	"fallback":    "Falling back on the slow, sure method",
	"flow":        "Finding the densest group by maximum flow",
	"with-slack":  "Turning to slack",
	"with-costs":  "Singling out one vertex",
	"fewest-open": "Seeking the fewest facilities",
	"parallel":    "Solving with the parallel algorithm",
	"sequential":  "Solving with the sequential algorithm",
	"check":       "Checking the answer",
	"round":       "Rounding to whole numbers",
}

// A span is one bar of a chart of bars.
type span struct {
	Name, Figure, Class string
	// Start and Length are percentages.
	Start, Length float64
}

// timing lays the job's parts end to end.
func (e *evidence) timing() section {
	c := e.certificate
	parts := []results.Stage{{Name: "Reading the inputs", Seconds: c.Seconds.Load}}
	rest := c.Seconds.Solve
	for _, stage := range c.Solver.Stages {
		if stage.Name != "round" {
			rest -= stage.Seconds
		}
		stage.Name = cmp.Or(stageMeanings[stage.Name], capital(plain(stage.Name)))
		// Stages that take turns appear many times.
		if i := slices.IndexFunc(parts, func(p results.Stage) bool { return p.Name == stage.Name }); i >= 0 {
			parts[i].Seconds += stage.Seconds
		} else {
			parts = append(parts, stage)
		}
	}
	if len(parts) == 1 {
		parts = append(parts, results.Stage{Name: "Solving", Seconds: rest})
	} else if rest > c.Seconds.Solve/100 {
		parts = append(parts, results.Stage{Name: "Other solver work", Seconds: rest})
	}
	parts = append(parts, results.Stage{Name: "Writing the result", Seconds: c.Seconds.Write})

	var total, start float64
	for _, part := range parts {
		total += part.Seconds
	}
	threads := noun{"thread", "threads"}.count(int64(c.Solver.Threads))
	if c.Solver.Ranks > 1 {
		threads = fmt.Sprintf("%d ranks of %s", c.Solver.Ranks, threads)
	}
	s := section{Title: "Where the time went", Intro: fmt.Sprintf("The job took %s on %s.", duration(total), threads)}
	for i, part := range parts {
		class := "answer"
		if i == 0 || i == len(parts)-1 {
			class = "quiet"
		}
		s.Spans = append(s.Spans, span{part.Name, duration(part.Seconds), class, share(start, total), share(part.Seconds, total)})
		start += part.Seconds
	}
	return s
}

// A fact is a label and its value.
type fact struct{ Label, Value, Hint string }

// details says where the result came from and where all of it is.
func (e *evidence) details() []fact {
	c := e.certificate
	facts := []fact{
		{Label: "Problem", Value: plain(c.Problem), Hint: e.size()},
		{Label: "Method", Value: fmt.Sprintf("%s, asked for %s", plain(c.Solver.Algorithm), goal(c.Epsilon))},
		{Label: "Run", Value: plain(c.Run), Hint: fmt.Sprintf("%s, by batchlp %s", c.Created.UTC().Format(time.DateTime+" MST"), plain(c.Build))},
	}
	if warm := c.Solver.WarmStart; warm != nil {
		facts = append(facts, fact{"Started from", plain(warm.Output), "run " + plain(warm.Run)})
	}
	facts = append(facts, inputFacts(c.Inputs)...)
	for _, name := range slices.Sorted(maps.Keys(c.Outputs)) {
		file := c.Outputs[name]
		facts = append(facts, fact{"Output: " + plain(name), plain(e.output.URI(file.Path)), noun{"row", "rows"}.count(file.Rows)})
	}
	return facts
}

func (e *evidence) size() string {
	size, w := e.certificate.Size, e.words
	cols, rows := w.primal.count(int64(size.Cols)), w.dual.count(int64(size.Rows))
	nonzeros := nounOf(e.reading.Kind.Entries).count(size.Nonzeros)
	if w.primal == w.dual {
		return cols + ", " + nonzeros
	}
	return cols + ", " + rows + ", " + nonzeros
}

// inputFacts gives a line to each table, however many files it has.
func inputFacts(inputs []results.Input) []fact {
	var facts []fact
	for len(inputs) > 0 {
		first, files, bytes := inputs[0], int64(0), int64(0)
		for ; len(inputs) > 0 && inputs[0].Table == first.Table; inputs = inputs[1:] {
			files, bytes = files+1, bytes+inputs[0].Bytes
		}
		hint := humanize.Bytes(uint64(bytes))
		if files > 1 {
			hint = fmt.Sprintf("and %s, %s in all", noun{"other file", "other files"}.count(files-1), hint)
		}
		facts = append(facts, fact{"Input: " + plain(first.Table), plain(first.URI), hint})
	}
	return facts
}
