package display

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/jobs"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

// Summary describes the result of a job that has a certificate.
func Summary(o jobs.Outcome) string {
	c := o.Certificate
	var b block
	b.heading("%s: %s", o.Name, verdict(c))
	if created := c.Created.UTC().Format(time.RFC3339); o.OutOfTime {
		b.line("kept", "this attempt ran out of time, so the result of %s stays", created)
	} else if o.Unchanged {
		b.line("up to date", "nothing to do: same inputs and settings as at %s (--force solves anyway)", created)
	}
	b.figures(c)
	b.blame(c)
	w := wordsFor(c.Problem)
	b.line("problem", "%s: %s, %s, %s", c.Problem, count(c.Size.Rows, w.row, w.rows), count(c.Size.Cols, w.col, w.cols), count(c.Size.Nonzeros, w.entry, w.entries))
	if !o.Unchanged {
		if start := c.Solver.WarmStart; start != nil {
			b.line("start", "from run %s, with %d primal and %d dual values matched", start.Run, start.PrimalMatched, start.DualMatched)
		}
		b.line("time", "load %s, solve %s, write %s (%s, %s)", seconds(c.Seconds.Load), seconds(c.Seconds.Solve), seconds(c.Seconds.Write),
			c.Solver.Algorithm, count(c.Solver.Threads, "thread", "threads"))
	}
	b.line("certificate", "%s", location(store.Join(o.Output, "certificate.json")))
	for _, name := range slices.Sorted(maps.Keys(c.Outputs)) {
		b.line(strings.TrimSuffix(name, "_assignment"), "%s", location(store.Join(o.Output, "latest", store.Base(c.Outputs[name].Path))))
	}
	return b.String()
}

func verdict(c *results.Certificate) string {
	switch {
	case c.Status == certify.Infeasible:
		return "infeasible: the constraints cannot all hold, and the dual proves it"
	case c.Status == certify.Unbounded:
		return "unbounded: the objective can grow for ever, and the ray proves it"
	case c.Status == certify.Stopped:
		return "stopped before reaching " + percent(c.Epsilon) + "; running it again carries on from here"
	case !isKnown(c.Gap):
		return "solved, with every constraint met to within " + percent(c.Epsilon)
	}
	return "solved, proven within " + percent(c.Epsilon) + " of the optimum"
}

func (b *block) figures(c *results.Certificate) {
	if isKnown(c.Objective) {
		b.line("objective", "%s", number(c.Objective))
	}
	if isKnown(c.Bound) {
		b.line("bound", "%s", number(c.Bound))
	}
	if isKnown(c.Gap) {
		b.line("gap", "%s", percent(c.Gap))
	}
	if over := c.UpperRatio - 1; c.Status == certify.Solved && over > certify.Rounding && isTwoSided(c) {
		b.line("slack", "a row is over its upper limit by %s at most", percent(over))
	}
	if under := 1 - c.LowerRatio; c.Status == certify.Solved && under > certify.Rounding {
		b.line("slack", "a row is under its lower limit by %s at most", percent(under))
	}
	if c.Violation > 0 && c.Status == certify.Stopped {
		b.line("violation", "%s: the primal is not feasible yet", percent(c.Violation))
	}
	if c.SubgraphSize > 0 {
		b.line("subgraph", "%s, density %s edges a vertex", count(int(c.SubgraphSize), "vertex", "vertices"), number(c.Objective))
	}
	if isKnown(c.IntegerGap) {
		b.line("rounded", "%s in whole numbers, within %s of the bound", number(c.IntegerObjective), percent(c.IntegerGap))
	} else if isKnown(c.IntegerObjective) {
		b.line("rounded", "%s in whole numbers", number(c.IntegerObjective))
	}
}

// isTwoSided is false under congestion, where going over the upper limits is the objective.
func isTwoSided(c *results.Certificate) bool {
	m, err := manifest.FromJSON(c.Manifest)
	return err == nil && m.Objective != "congestion"
}

func (b *block) blame(c *results.Certificate) {
	if c.Blame == nil {
		return
	}
	w := wordsFor(c.Problem)
	if ids := c.Blame.Rows; len(ids) > 0 {
		b.line("to blame", "%s", named(ids, w.row, w.rows))
	}
	if ids := c.Blame.Cols; len(ids) > 0 {
		b.line("to blame", "%s", named(ids, w.col, w.cols))
	}
}

func named(ids []string, one, many string) string {
	if len(ids) == 1 {
		return one + " " + ids[0]
	}
	return many + " " + strings.Join(ids, ", ")
}

// words are what a kind of problem calls its rows, columns and entries.
type words struct{ row, rows, col, cols, entry, entries string }

func wordsFor(problem string) words {
	switch problem {
	case "facility-location":
		return words{"client", "clients", "facility", "facilities", "pair", "pairs"}
	case "vertex-cover", "densest-subgraph":
		return words{"edge", "edges", "vertex", "vertices", "nonzero", "nonzeros"}
	case "matching":
		return words{"vertex", "vertices", "edge", "edges", "nonzero", "nonzeros"}
	}
	return words{"row", "rows", "column", "columns", "nonzero", "nonzeros"}
}

// Table sums up several jobs, one a line.
func Table(outcomes []jobs.Outcome) string {
	var out strings.Builder
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "JOB\tSTATUS\tEXIT\tOBJECTIVE\tGAP\tTIME\tOUTPUT")
	for _, o := range outcomes {
		objective, gap := none, none
		if c := o.Certificate; c != nil {
			objective, gap = number(c.Objective), percent(c.Gap)
		}
		status := o.Status()
		if o.Unchanged {
			status += " (up to date)"
		}
		fmt.Fprintf(table, "%s\t%s\t%d\t%s\t%s\t%s\t%s\n", text.Printable(o.Name), status, o.ExitCode(), objective, gap,
			seconds(o.Elapsed.Seconds()), text.Printable(location(cmp.Or(o.Output, none))))
	}
	table.Flush()
	fmt.Fprintf(&out, "\n%s\n", tally(outcomes))
	for _, o := range outcomes {
		if o.Status() == jobs.Failed || o.Certificate != nil && o.Certificate.Blame != nil {
			fmt.Fprintln(&out, oneLine(o))
		}
	}
	return out.String()
}

func tally(outcomes []jobs.Outcome) string {
	counts := map[certify.Status]int{}
	for _, o := range outcomes {
		counts[o.Status()]++
	}
	var parts []string
	for _, status := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%d %s", counts[status], status))
	}
	return strings.TrimSuffix(count(len(outcomes), "job", "jobs")+": "+strings.Join(parts, ", "), ": ")
}

func oneLine(o jobs.Outcome) string {
	if o.Err != nil {
		first, _, _ := strings.Cut(message(o.Err), "\n")
		return text.Printable(o.Name + ": " + first)
	}
	c := o.Certificate
	parts := []string{o.Name + ": " + string(c.Status)}
	if o.Unchanged {
		parts[0] += " (up to date)"
	}
	if isKnown(c.Objective) {
		parts = append(parts, "objective "+number(c.Objective))
	}
	if isKnown(c.Gap) {
		parts = append(parts, "gap "+percent(c.Gap))
	}
	if w := wordsFor(c.Problem); c.Blame != nil && len(c.Blame.Rows) > 0 {
		parts = append(parts, "because of "+named(c.Blame.Rows, w.row, w.rows))
	} else if c.Blame != nil && len(c.Blame.Cols) > 0 {
		parts = append(parts, "because of "+named(c.Blame.Cols, w.col, w.cols))
	}
	return text.Printable(strings.Join(parts, ", "))
}

// terminationBytes is the most that Kubernetes keeps of a termination message.
const terminationBytes = 4096

// TerminationMessage says in a few lines how a run ended, the worst first. err is for a run that could not begin.
func TerminationMessage(outcomes []jobs.Outcome, err error) string {
	var lines []string
	if err != nil {
		lines = append(lines, text.Printable(message(err)))
	} else if len(outcomes) != 1 {
		lines = append(lines, tally(outcomes))
	}
	worstFirst := func(a, b jobs.Outcome) int { return cmp.Compare(b.ExitCode(), a.ExitCode()) }
	for _, o := range slices.SortedStableFunc(slices.Values(outcomes), worstFirst) {
		lines = append(lines, oneLine(o))
	}
	whole := strings.Join(lines, "\n") + "\n"
	if len(whole) <= terminationBytes {
		return whole
	}
	const more = "...\n"
	return strings.ToValidUTF8(whole[:terminationBytes-len(more)], "") + more
}
