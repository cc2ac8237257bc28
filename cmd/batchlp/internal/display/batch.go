package display

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/answer"
	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/jobs"
	"github.com/batchlp/batchlp/solve/certify"
)

// Table sums up several jobs, one a line.
func Table(outcomes []jobs.Outcome) string {
	var out strings.Builder
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "JOB\tSTATUS\tEXIT\tOBJECTIVE\tGAP\tTIME\tOUTPUT")
	for _, o := range outcomes {
		objective, gap := none, none
		if c := o.Certificate; c != nil {
			r := answer.Read(c)
			if objective = Number(r.Stated(c.Objective)); !r.Misses() {
				gap = percent(c.Gap)
			}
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
		if o.Status() == jobs.Failed || o.Certificate != nil && (o.Certificate.Blame != nil || answer.Read(o.Certificate).Misses()) {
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
	c := answer.Read(o.Certificate)
	parts := []string{o.Name + ": " + string(c.Status)}
	if o.Unchanged {
		parts[0] += " (up to date)"
	}
	if isKnown(c.Objective) {
		parts = append(parts, "objective "+Number(c.Stated(c.Objective)))
	}
	if c.Misses() {
		parts = append(parts, misses(c))
	} else if isKnown(c.Gap) {
		parts = append(parts, "gap "+percent(c.Gap))
	}
	if c.Blame != nil && len(c.Blame.Rows) > 0 {
		parts = append(parts, "because of "+namedRows(c.Kind, c.Blame.Rows))
	} else if c.Blame != nil && len(c.Blame.Cols) > 0 {
		parts = append(parts, "because of "+named(c.Blame.Cols, c.Kind.Cols))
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
