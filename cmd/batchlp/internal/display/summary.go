package display

import (
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/answer"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/jobs"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

// Summary describes the result of a job that has a certificate.
func Summary(o jobs.Outcome) string {
	c := answer.Read(o.Certificate)
	var b block
	b.heading("%s: %s", o.Name, verdict(c))
	if _, advice := c.Stop(); c.Verdict().Stopped() {
		b.line("to go on", "%s", advice)
	}
	b.misses(c)
	if created := c.Created.UTC().Format(time.RFC3339); o.OutOfTime {
		b.line("kept", "this attempt was stopped short, so the result of %s stays", created)
	} else if o.Unchanged {
		b.line("up to date", "nothing to do: same inputs and settings as at %s (--force solves anyway)", created)
	}
	b.figures(c)
	b.blame(c)
	w := c.Kind.Words
	b.line("problem", "%s: %s, %s, %s", c.Problem, counted(c.Size.Rows, w.Rows), counted(c.Size.Cols, w.Cols), counted(c.Size.Nonzeros, w.Entries))
	if !o.Unchanged {
		if start := c.Solver.WarmStart; start != nil {
			b.line("start", "from run %s, with %d primal and %d dual values matched", start.Run, start.PrimalMatched, start.DualMatched)
		}
		threads := count(c.Solver.Threads, "thread", "threads")
		if c.Solver.Ranks > 1 {
			threads = count(c.Solver.Ranks, "rank", "ranks") + " of " + threads
		}
		b.line("time", "load %s, solve %s, write %s (%s, %s)", seconds(c.Seconds.Load), seconds(c.Seconds.Solve), seconds(c.Seconds.Write),
			c.Solver.Algorithm, threads)
	}
	b.line("certificate", "%s", location(store.Join(o.Output, "certificate.json")))
	for _, name := range slices.Sorted(maps.Keys(c.Outputs)) {
		label := name
		if len(label) > labelWidth {
			label, _, _ = strings.Cut(name, "_")
		}
		b.line(label, "%s", location(store.Join(o.Output, "latest", store.Base(c.Outputs[name].Path))))
	}
	return b.String()
}

// Headline gives a result's name, verdict and objective in one line.
func Headline(certificate *results.Certificate) string {
	c := answer.Read(certificate)
	line := c.Name + ": " + verdict(c)
	if isKnown(c.Objective) {
		line += "; objective " + Number(c.Stated(c.Objective))
	}
	if isKnown(c.IntegerObjective) {
		line += ", or " + Number(c.Stated(c.IntegerObjective)) + " in whole numbers"
	}
	return text.Printable(line)
}

func verdict(c answer.Reading) string {
	cause, _ := c.Stop()
	switch c.Verdict() {
	case answer.Optimal:
		return "solved, proven optimal"
	case answer.Within:
		return "solved, proven within " + distance(c) + " of the optimum"
	case answer.Feasible:
		return "solved, with every constraint met"
	case answer.WithSlack:
		return "solved only with slack: " + misses(c)
	case answer.Infeasible:
		return "infeasible: the constraints cannot all hold, and the dual proves it"
	case answer.Unbounded:
		return "unbounded: the objective can improve for ever, and the ray proves it"
	case answer.Broken, answer.Missing:
		return "stopped with " + misses(c) + ", as " + cause
	}
	goal := "the optimum"
	if c.Epsilon > 0 {
		goal = percent(c.Epsilon)
	}
	return "stopped before reaching " + goal + ", as " + cause
}

// distance is ε or, as a model's constant can make any distance a large share of its optimum, the difference.
func distance(c answer.Reading) string {
	if c.Job.Model.Constant != 0 {
		return Number(math.Abs(float64(c.Objective - c.Bound)))
	}
	return percent(c.Epsilon)
}

func misses(c answer.Reading) string {
	if !c.Misses() {
		return "a plan that breaks constraints"
	}
	which := "rows outside their bounds"
	if c.RowsMissed == 1 {
		which = "1 row outside its bounds"
	} else if c.RowsMissed > 1 {
		which = count(int64(c.RowsMissed), "", which)
	}
	if worst := max(c.Excess(), c.Shortfall()); worst > 0 && isKnown(worst) {
		which += ", by up to " + percent(worst)
	}
	return which
}

func (b *block) misses(c answer.Reading) {
	if !c.Misses() {
		return
	}
	if len(c.WorstRows) > 0 {
		b.line("worst", "%s", namedRows(c.Kind, c.WorstRows))
	}
	if c.Status == certify.Solved && isKnown(c.Objective) {
		b.line("caution", "a plan that keeps every limit may be far worse, or not exist; `slack: none` insists on one")
	} else if c.Status == certify.Solved {
		b.line("caution", "a plan that keeps every limit may not exist; `slack: none` insists on one")
	}
}

func (b *block) figures(c answer.Reading) {
	terms := ""
	if c.Imported() {
		terms = " in the model's terms"
	}
	if isKnown(c.Objective) {
		b.line("objective", "%s%s", Number(c.Stated(c.Objective)), terms)
	}
	if isKnown(c.Bound) {
		b.line("bound", "%s%s", Number(c.Stated(c.Bound)), terms)
	}
	if c.Imported() && isKnown(c.Objective) {
		b.line("job's own", "objective %s and bound %s, which the gap and the prices go by", Number(c.Objective), Number(c.Bound))
	}
	if isKnown(c.Gap) && !c.Misses() && c.Violation == 0 {
		b.line("gap", "%s", percent(c.Gap))
	}
	if c.Violation > 0 && isKnown(c.Violation) && c.Status == certify.Stopped {
		b.line("violation", "%s: the primal is not feasible yet", percent(c.Violation))
	}
	if c.SubgraphSize > 0 {
		b.line("subgraph", "%s, density %s edges a vertex", counted(int(c.SubgraphSize), c.Kind.Primal), Number(c.Objective))
	}
	if isKnown(c.IntegerGap) {
		b.line("rounded", "%s in whole numbers, within %s of the bound", Number(c.Stated(c.IntegerObjective)), percent(c.IntegerGap))
	} else if isKnown(c.IntegerObjective) {
		b.line("rounded", "%s in whole numbers", Number(c.Stated(c.IntegerObjective)))
	}
}

func (b *block) blame(c answer.Reading) {
	if c.Blame == nil {
		return
	}
	proof, remedy := c.SitingClash()
	if proof != "" {
		b.line("proof", "%s", proof)
	}
	if ids := c.Blame.Rows; len(ids) > 0 {
		b.line("to blame", "%s", namedRows(c.Kind, ids))
	}
	if ids := c.Blame.Cols; len(ids) > 0 {
		b.line("to blame", "%s", named(ids, c.Kind.Cols))
	}
	if remedy != "" {
		b.line("to mend it", "%s", remedy)
	}
}

// namedRows adds no noun where the rows are of several sets, as each id then starts with its own.
func namedRows(k *kind.Kind, ids []string) string {
	if len(k.Holding("dual")) > 1 {
		return strings.Join(ids, ", ")
	}
	return named(ids, k.Rows)
}

func named(ids []string, things kind.Noun) string {
	if len(ids) == 1 {
		return things.One + " " + ids[0]
	}
	return things.Many + " " + strings.Join(ids, ", ")
}

func counted[N int | int64](n N, things kind.Noun) string { return count(n, things.One, things.Many) }
