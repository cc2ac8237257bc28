// Package report explains a result on one self-contained HTML page.
package report

import (
	"bytes"
	"context"
	"embed"
	"html/template"
	"slices"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/verify"
	"github.com/batchlp/batchlp/solve/certify"
)

//go:embed page.html style.css
var files embed.FS

// Options tunes Render.
type Options struct {
	// Options says how to reach and reload the job.
	verify.Options
	// SkipInputs leaves out what only the inputs can tell, and the time and memory that they take.
	SkipInputs bool
}

// Page is a rendered report.
type Page struct {
	HTML []byte
	// Caveats repeats what the page says is missing from it or wrong with the result.
	Caveats []string
}

// Render describes the result in an output folder or one of its runs. It needs only the certificate: whatever
// else cannot be read is left out, and the page says so.
func Render(ctx context.Context, output string, o Options) (*Page, error) {
	e, err := gather(ctx, output, o)
	if err != nil {
		return nil, err
	}
	layout, err := template.ParseFS(files, "page.html", "style.css")
	if err != nil {
		return nil, err
	}
	var html bytes.Buffer
	if err := layout.Execute(&html, e.view()); err != nil {
		return nil, err
	}
	page := &Page{HTML: html.Bytes()}
	for _, n := range e.notices {
		if n.Tone == warn || n.Tone == bad {
			page.Caveats = append(page.Caveats, n.summary())
		}
	}
	return page, nil
}

// A view is all that the template shows.
type view struct {
	Name, Question string
	Verdict        verdict
	Notices        []notice
	Sections       []section
	Details        []fact
}

// A section without a title is left out.
type section struct {
	Title, Intro string
	Charts       []chart
	Spans        []span
	Tables       []table
}

func (e *evidence) view() view {
	c := e.certificate
	var sections []section
	switch c.Status {
	case certify.Infeasible:
		sections = []section{e.clash()}
	case certify.Unbounded:
		sections = []section{e.runaway()}
	default:
		sections = append([]section{e.progress(), e.wholePlan(), e.largestValues()}, e.tightest()...)
	}
	sections = slices.DeleteFunc(append(sections, e.timing()), func(s section) bool { return s.Title == "" })
	for _, s := range sections {
		for _, t := range s.Tables {
			t.Heads[0] = e.ownHeading(t.Heads[0])
		}
	}
	notices := slices.Clone(e.notices)
	if len(c.Warnings) > 0 {
		notices = append(notices, newNotice(warn, "The run gave warnings.", "", c.Warnings...))
	}
	return view{plain(c.Name), e.reading.Asked.Question, e.verdict(), notices, sections, e.details()}
}

// A tone is the colour of a verdict or notice.
type tone string

const (
	good    tone = "good"
	neutral tone = "neutral"
	warn    tone = "warn"
	bad     tone = "bad"
)

// A notice tells how far the page can be relied on.
type notice struct {
	Tone        tone
	Title, Text string
	Items       []string
}

func newNotice(t tone, title, text string, items ...string) notice {
	const most = 8
	n := notice{Tone: t, Title: title, Text: text}
	for _, item := range items[:min(len(items), most)] {
		n.Items = append(n.Items, plain(item))
	}
	if rest := len(items) - most; rest > 0 {
		n.Items = append(n.Items, "and "+other.count(int64(rest)))
	}
	return n
}

func (n notice) summary() string {
	if len(n.Items) == 0 {
		return n.Title
	}
	return n.Title + " " + n.Items[0]
}
