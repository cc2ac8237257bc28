package display

import (
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/jobs"
	"github.com/batchlp/batchlp/solve/certify"
)

// Text returns a monitor that writes only warnings and errors, as plain lines.
func Text(w io.Writer) *Monitor { return newMonitor(&terminal{out: w}) }

// Live returns a monitor that also keeps a line up to date for each running job, on a terminal.
func Live(w io.Writer) *Monitor { return newMonitor(&terminal{out: w, every: 150 * time.Millisecond}) }

type terminal struct {
	out   io.Writer
	every time.Duration
	// drawn counts the lines of progress above the cursor.
	drawn int
}

const (
	// Without wrapping, a line takes one row on a terminal of any width, so it can be erased.
	wrapOff, wrapOn = "\x1b[?7l", "\x1b[?7h"
	maxLiveJobs     = 12
	maxNameWidth    = 24
	barWidth        = 16
)

func (t *terminal) interval() time.Duration { return t.every }

func (t *terminal) start(jobs.Job) {}

func (t *terminal) erasure() string {
	if t.drawn == 0 {
		return ""
	}
	return fmt.Sprintf("\r\x1b[%dA\x1b[J", t.drawn)
}

func (t *terminal) clear() {
	if t.drawn > 0 {
		fmt.Fprint(t.out, t.erasure())
		t.drawn = 0
	}
}

func (t *terminal) tick(running []activity, ended int) {
	if len(running) == 0 {
		return
	}
	shown := running[:min(len(running), maxLiveJobs)]
	width := 0
	for _, a := range shown {
		width = min(max(width, len([]rune(text.Printable(a.Name)))), maxNameWidth)
	}
	var lines []string
	for _, a := range shown {
		lines = append(lines, fmt.Sprintf("%-*.*s  %-5s %s", width, width, text.Printable(a.Name), a.Phase, describe(a)))
	}
	if total := running[0].Total; total > 1 {
		lines = append(lines, fmt.Sprintf("%d of %d jobs done, %d running", ended, total, len(running)))
	}
	fmt.Fprint(t.out, t.erasure()+wrapOff+strings.Join(lines, "\n")+"\n"+wrapOn)
	t.drawn = len(lines)
}

func describe(a activity) string {
	clock := fmt.Sprintf("%5.1f s", time.Since(a.started).Seconds())
	switch best := a.Best; {
	case a.Phase == jobs.Loading && a.TotalBytes > 0:
		return fmt.Sprintf("%s %s  %s of %s, %s", bar(float64(a.Bytes)/float64(a.TotalBytes)), clock, size(a.Bytes), size(a.TotalBytes), count(a.Rows, "row", "rows"))
	case a.Phase == jobs.Solving && isKnown(best.Gap):
		return fmt.Sprintf("%s %s  gap %s (goal %s)  objective %s, bound %s", bar(gapProgress(best.Gap, a.Epsilon)), clock,
			percent(best.Gap), percent(a.Epsilon), Number(best.Objective), Number(best.Bound))
	case a.Phase == jobs.Solving:
		return fmt.Sprintf("%s %s  %s", bar(0), clock, best.Stage)
	case a.Phase == jobs.Rounding || a.Phase == jobs.Writing:
		return bar(1) + " " + clock
	}
	return bar(0) + " " + clock
}

// gapProgress runs on a logarithmic scale, from a gap of 100% to the goal.
func gapProgress(gap, epsilon float64) float64 {
	epsilon = max(epsilon, certify.Rounding)
	return math.Log(max(gap, epsilon)) / math.Log(epsilon)
}

func bar(fraction float64) string {
	full := int(barWidth * min(max(fraction, 0), 1))
	return "[" + strings.Repeat("=", full) + strings.Repeat(" ", barWidth-full) + "]"
}

func (t *terminal) end(o jobs.Outcome) {
	switch {
	case o.Err == nil:
	case o.Total > 1:
		t.say(o.Name + ": " + message(o.Err))
	default:
		t.say(message(o.Err))
	}
}

func (t *terminal) warn(job, warning string) {
	t.say(strings.TrimPrefix(job+": warning: "+text.Redact(warning), ": "))
}

func (t *terminal) fail(err error, _ int) { t.say(message(err)) }

func (t *terminal) say(line string) { fmt.Fprintln(t.out, "batchlp:", text.PrintableLines(line)) }
