package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/batchlp/batchlp/internal/text"
)

type table struct {
	header []string
	rows   [][]string
}

func newTable(header ...string) *table { return &table{header: header} }

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

// print writes the table in Markdown, with a caption under it.
func (t *table) print(w io.Writer, caption string, args ...any) {
	rule := slices.Repeat([]string{"--:"}, len(t.header))
	rule[0] = "---"
	for _, row := range slices.Concat([][]string{t.header, rule}, t.rows) {
		for _, cell := range row {
			fmt.Fprintf(w, "| %s ", strings.ReplaceAll(text.Printable(cell), "|", `\|`))
		}
		fmt.Fprintln(w, "|")
	}
	fmt.Fprintf(w, "\n"+caption+"\n", args...)
}

// digits shows three significant digits, with no exponent.
func digits(v float64) string {
	switch {
	case math.IsNaN(v):
		return ""
	case v == 0 || math.IsInf(v, 0):
		return fmt.Sprint(v)
	}
	return strconv.FormatFloat(v, 'f', max(0, 2-int(math.Floor(math.Log10(math.Abs(v))))), 64)
}

func times(v float64) string { return digits(v) + "×" }

func count(n int64) string { return humanize.Comma(n) }

func mebibytes(bytes int64) string { return count(bytes >> 20) }

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// ratio is how many times faster one job was. If the faster side failed, it is only an upper limit.
type ratio struct {
	name   string
	value  float64
	failed bool
}

func (r ratio) lost() bool { return r.failed || r.value < 1 }

func (r ratio) label() string {
	if r.failed {
		return "failed"
	}
	return times(r.value)
}

func (r ratio) cell() string {
	if r.lost() {
		return "**" + r.label() + "**"
	}
	return r.label()
}

func geometricMean(ratios []ratio) float64 {
	sum := 0.0
	for _, r := range ratios {
		sum += math.Log(r.value)
	}
	return math.Exp(sum / float64(len(ratios)))
}

func describe(ratios []ratio) string {
	if len(ratios) == 0 {
		return "no jobs were timed."
	}
	var losses []string
	least, mean := ratios[0], "a geometric mean of"
	for _, r := range ratios {
		if r.lost() {
			losses = append(losses, r.name)
		}
		if r.failed {
			mean = "a geometric mean of at most"
		}
		if r.value < least.value {
			least = r
		}
	}
	summary := fmt.Sprintf("%s %s over %d jobs; the least is %s, on %s.", mean, times(geometricMean(ratios)), len(ratios), times(least.value), least.name)
	if losses != nil {
		summary += " Slower or failed: " + text.List(losses, "and") + "."
	}
	return summary
}
