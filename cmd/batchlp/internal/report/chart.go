package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

// A chart is drawn in percentages of its box, from the top left, so that it fits any width.
type chart struct {
	Title  string
	Lines  []line
	XTicks []tick
	YTicks []tick
}

type line struct {
	Name, Class, Path string
	// End marks the final value, unless the line is only a guide.
	End *point
}

type point struct{ X, Y float64 }

type tick struct {
	At    float64
	Label string
}

// An axis maps values from low to high onto 0 to 100.
type axis struct{ low, high float64 }

// place keeps far-off values just outside the box, where they are clipped.
func (a axis) place(v float64) float64 {
	return math.Round(100*min(max(100*(v-a.low)/(a.high-a.low), -10), 110)) / 100
}

func (a axis) fromTop(v float64) float64 { return axis{a.high, a.low}.place(v) }

func (a axis) including(v float64) axis { return axis{min(a.low, v), max(a.high, v)} }

// marks returns about five round values on the axis.
func (a axis) marks() []float64 {
	rough := (a.high - a.low) / 5
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough {
			step *= factor
			break
		}
	}
	var marks []float64
	first := math.Ceil(a.low / step)
	for i := range 7 {
		if v := (first + float64(i)) * step; v <= a.high {
			marks = append(marks, v)
		}
	}
	return marks
}

// progress plots the objective and bound, and then the gap between them.
func (e *evidence) progress() section {
	c := e.certificate
	history := append(slices.Clone(c.History), results.Progress{Seconds: c.Seconds.Solve, Objective: c.Objective, Bound: c.Bound, Gap: c.Gap})
	if e.reading.Misses() {
		return section{} // The optimum need not lie between such an objective and the bound.
	}
	for i, p := range history {
		// An objective past the final bound was that of an answer outside the limits.
		if past := float64(c.Bound - p.Objective); (past > 0) != e.words.maximise && math.Abs(past) > certify.Rounding*math.Abs(float64(c.Bound)) {
			history[i].Objective, history[i].Gap = results.Figure(math.NaN()), results.Figure(math.NaN())
		}
	}
	objective := series(history, func(p results.Progress) float64 { return float64(p.Objective) })
	bound := series(history, func(p results.Progress) float64 { return float64(p.Bound) })
	if e.words.measure == "" || len(objective)+len(bound) == 0 || len(c.History) == 0 {
		return section{}
	}
	x := axis{0, 1e-6}
	for _, p := range history {
		x.high = max(x.high, p.Seconds)
	}
	y := valueAxis(objective, bound)
	values := newChart(capital(e.words.measure), x)
	for _, v := range y.marks() {
		values.YTicks = append(values.YTicks, tick{y.fromTop(v), shortNumber(v)})
	}
	values.plot("Answer", "answer", objective, x, y)
	values.plot("Proven "+e.words.pick("floor", "ceiling"), "bound", bound, x, y)
	s := section{Title: "How the search closed in", Charts: []chart{values}, Intro: fmt.Sprintf(
		"The best possible %s always lies between the two lines. The search ends once they ", e.words.measure)}
	if c.Epsilon == 0 {
		s.Intro += "meet."
	} else {
		s.Intro += "are within " + tolerance(c.Epsilon) + " of each other."
	}
	if len(objective) > 0 && objective[0].X > x.high/10 {
		s.Intro += " The first usable answer came after " + duration(objective[0].X) + "."
	}
	if gaps := series(history, func(p results.Progress) float64 { return float64(p.Gap) }); len(gaps) > 1 {
		s.Charts = append(s.Charts, gapChart(gaps, c.Epsilon, x))
	}
	return s
}

// series returns the known values of one figure, thinned to what a chart can show.
func series(history []results.Progress, figure func(results.Progress) float64) []point {
	const most = 500
	var points []point
	stride := 1 + len(history)/most
	for i, p := range history {
		if v := figure(p); finite(v) && (len(history)-1-i)%stride == 0 {
			points = append(points, point{p.Seconds, v})
		}
	}
	slices.SortStableFunc(points, func(a, b point) int { return cmp.Compare(a.X, b.X) })
	return points
}

// valueAxis spans the lines, except for wild early values, which would flatten the rest.
func valueAxis(lines ...[]point) axis {
	y := axis{math.Inf(1), math.Inf(-1)}
	for _, points := range lines {
		if len(points) > 0 {
			y = y.including(points[len(points)-1].Y)
		}
	}
	size := cmp.Or(max(math.Abs(y.low), math.Abs(y.high)), 1)
	near := axis{y.low - size/2, y.high + size/2}
	for _, p := range slices.Concat(lines...) {
		if near.low <= p.Y && p.Y <= near.high {
			y = y.including(p.Y)
		}
	}
	margin := max((y.high-y.low)/6, size/1e3)
	if y.low >= 0 {
		return axis{max(0, y.low-margin), y.high + margin}
	}
	return axis{y.low - margin, y.high + margin}
}

// gapChart has a logarithmic scale, with a line of its own at the bottom for a gap of 0.
func gapChart(gaps []point, epsilon float64, x axis) chart {
	y, closed := axis{math.Inf(1), math.Inf(-1)}, false
	for _, p := range append(slices.Clone(gaps), point{Y: epsilon}) {
		if p.Y > certify.Rounding {
			y = y.including(math.Log10(p.Y))
		} else {
			closed = true
		}
	}
	if y.low > y.high {
		y = axis{-2, -2}
	}
	// Early gaps of over 1,000% would flatten the rest.
	y = axis{math.Floor(y.low - 0.1), math.Ceil(min(y.high, max(y.low, 1)) + 0.1)}
	c, least, step := newChart("Distance apart", x), y.low, math.Ceil((y.high-y.low)/6)
	if closed {
		y.low -= step
		c.YTicks = []tick{{y.fromTop(y.low), "0%"}}
	}
	for power := least; power <= y.high; power += step {
		c.YTicks = append(c.YTicks, tick{y.fromTop(power), shortNumber(100*math.Pow(10, power)) + "%"})
	}
	level := func(gap float64) float64 {
		if gap > certify.Rounding {
			return math.Log10(gap)
		}
		return y.low
	}
	for i := range gaps {
		gaps[i].Y = level(gaps[i].Y)
	}
	c.plot("Gap", "answer", gaps, x, y)
	c.Lines = append(c.Lines, line{Name: "Target", Class: "target", Path: fmt.Sprintf("M0 %vH100", y.fromTop(level(epsilon)))})
	return c
}

func newChart(title string, x axis) chart {
	c := chart{Title: title}
	// Marks are round in the unit that their labels have.
	seconds, unit := 1.0, " s"
	switch {
	case x.high < 1:
		seconds, unit = 0.001, " ms"
	case x.high >= 7200:
		seconds, unit = 3600, " h"
	case x.high >= 120:
		seconds, unit = 60, " min"
	}
	for _, v := range (axis{0, x.high / seconds}).marks() {
		c.XTicks = append(c.XTicks, tick{x.place(v * seconds), number(v) + unit})
	}
	return c
}

// plot draws steps, since each value was the best known until the next.
func (c *chart) plot(name, class string, points []point, x, y axis) {
	if len(points) == 0 {
		return
	}
	var path strings.Builder
	var at point
	for i, p := range points {
		at = point{x.place(p.X), y.fromTop(p.Y)}
		if i == 0 {
			fmt.Fprintf(&path, "M%v %v", at.X, at.Y)
		} else {
			fmt.Fprintf(&path, "H%vV%v", at.X, at.Y)
		}
	}
	c.Lines = append(c.Lines, line{name, class, path.String(), &at})
}

// shortNumber fits beside an axis.
func shortNumber(v float64) string {
	switch size := math.Abs(v); {
	case size >= 1e15:
	case size >= 1e12:
		return digits(v/1e12, 6) + "T"
	case size >= 1e9:
		return digits(v/1e9, 6) + "B"
	case size >= 1e6:
		return digits(v/1e6, 6) + "M"
	}
	return digits(v, 6)
}
