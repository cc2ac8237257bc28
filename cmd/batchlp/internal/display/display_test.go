package display

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unicode/utf8"

	"github.com/batchlp/batchlp/jobs"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
)

const hostile = "x\x1b]0;title\a\nforged"

func solving(name string, gap float64) jobs.Progress {
	return jobs.Progress{
		Job: jobs.Job{Name: name, Total: 1}, Phase: jobs.Solving, Epsilon: 0.01,
		Best: solve.Progress{Stage: "refine", Objective: 110, Bound: 100, Gap: gap},
	}
}

func TestUsersTextCannotDriveTheTerminal(t *testing.T) {
	o := jobs.Outcome{Job: jobs.Job{Name: hostile, Output: "/" + hostile}, Certificate: &results.Certificate{
		Status: certify.Infeasible, Blame: &results.Blame{Rows: []string{hostile}},
	}}
	for _, shown := range []string{Summary(o), Table([]jobs.Outcome{o}), TerminationMessage([]jobs.Outcome{o}, nil), Check(jobs.Check{Job: o.Job})} {
		if strings.ContainsAny(shown, "\x1b\a") || strings.Contains(shown, "\nforged") || !strings.Contains(shown, `x\x1b]0;title\a\nforged`) {
			t.Errorf("%q", shown)
		}
	}
}

func TestTerminationMessageFitsAndLeadsWithTheWorst(t *testing.T) {
	fine := jobs.Outcome{Job: jobs.Job{Name: strings.Repeat("é", 50)}, Certificate: &results.Certificate{Status: certify.Solved}}
	outcomes := append(slices.Repeat([]jobs.Outcome{fine}, 200), jobs.Outcome{Job: jobs.Job{Name: "last"}, Err: errors.New("boom")})
	got := TerminationMessage(outcomes, nil)
	if !strings.HasPrefix(got, "201 jobs: 1 failed, 200 solved\nlast: boom\n") || len(got) > 4096 || !utf8.ValidString(got) {
		t.Errorf("%d bytes: %.100s", len(got), got)
	}
}

func TestJSONLogKeepsReportingAQuietJob(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		m := JSONLog(&out, time.Second)
		m.Progress(solving(hostile, math.Inf(1)))
		time.Sleep(2500 * time.Millisecond)
		m.Done(jobs.Outcome{Warnings: []string{"careful"}, Err: errors.New(`Get "http://me:hunter2@host"`)})
		time.Sleep(2 * time.Second)
		m.Close()
		var events []string
		for line := range strings.Lines(out.String()) {
			var event struct{ Msg string }
			if err := json.Unmarshal([]byte(line), &event); err != nil || strings.Contains(line, "hunter2") || strings.Contains(line, "!ERROR") {
				t.Errorf("%s: %v", line, err)
			}
			events = append(events, event.Msg)
		}
		if got := strings.Join(events, " "); got != "start progress progress warning end" {
			t.Errorf("got %s", got)
		}
	})
}

func TestLiveDrawsOnlyForSlowJobsAndCleansUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		m := Live(&out)
		m.Progress(solving("crew", 0.1))
		time.Sleep(100 * time.Millisecond)
		m.Aside(func() {
			if out.Len() > 0 {
				t.Errorf("drew %q at once", out.String())
			}
		})
		time.Sleep(100 * time.Millisecond)
		m.Close()
		want := wrapOff + "crew  solve [=======         ]   0.1 s  gap 10% (goal 1%)  objective 110, bound 100\n" + wrapOn + "\r\x1b[1A\x1b[J"
		if out.String() != want {
			t.Errorf("got  %q\nwant %q", out.String(), want)
		}
	})
}

func TestFigures(t *testing.T) {
	for got, want := range map[string]string{
		Number(17156454.48): "17156454", Number(429e6): "429000000", Number(1.5e-9): "1.5e-09", Number(math.NaN()): "-",
		percent(0.00867): "0.867%", percent(1e-6): "0.0001%", percent(12.5): "1250%",
		seconds(0.0123): "12 ms", seconds(0.9999): "1.0 s", seconds(3725): "1h2m5s",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestSummaryLeadsWithWhatMatters(t *testing.T) {
	for want, fields := range map[string]string{
		"j: solved, proven within 1% of the optimum\n  objective   101\n": `"objective": 101, "bound": 100, "gap": 0.01`,
		"j: solved, proven optimal\n":                                     `"objective": 100, "bound": 100, "gap": 0`,
		"j: solved only with slack: 2 rows outside their bounds, by up to 0.5%\n  worst       rows a, b\n": `"objective": 99, "bound": 100, "gap": 0,
			"upper_ratio": 1.005, "rows_missed": 2, "worst_rows": ["a", "b"]`,
		"j: solved only with slack: rows outside their bounds, by up to 0.5%\n": `"objective": 99, "bound": 100, "gap": 0, "upper_ratio": 1.005`,
		"j: solved, proven within 2 of the optimum\n  objective   -381 in the model's terms\n  bound       -383": `"objective": 380, "bound": 382, "gap": 0.005,
			"manifest": {"version": 1, "problem": "mixed", "model": {"negated": true, "constant": -1}}`,
	} {
		var c results.Certificate
		if err := json.Unmarshal([]byte(`{"problem": "mixed", "status": "solved", "epsilon": 0.01,
			"lower_ratio": null, "rows_missed": null, `+fields+"}"), &c); err != nil {
			t.Fatal(err)
		}
		got := Summary(jobs.Outcome{Job: jobs.Job{Name: "j"}, Certificate: &c})
		if !strings.HasPrefix(got, want) || strings.Contains(want, "slack") && (strings.Contains(got, "optim") || strings.Contains(got, "gap")) {
			t.Errorf("got:\n%swant it to start:\n%s", got, want)
		}
	}
}
