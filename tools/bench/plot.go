package main

import (
	"cmp"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"
)

const (
	plotWidth           = 760
	plotLeft, plotRight = 150, 60
	plotTop, plotBottom = 64, 48
	barPitch, barHeight = 22, 14
	winColour           = "#2563a8"
	lossColour          = "#c8371e"
)

// plot draws a bar for each ratio on a logarithmic axis, from 1×: wins to the right, losses to the left.
func plot(title string, ratios []ratio) string {
	sorted := slices.SortedStableFunc(slices.Values(ratios), func(a, b ratio) int { return cmp.Compare(b.value, a.value) })
	// The axis always reaches below 1×, so that an empty left side shows that nothing was lost.
	lo := min(-1, math.Floor(math.Log10(sorted[len(sorted)-1].value/2)))
	hi := max(1, math.Ceil(math.Log10(sorted[0].value)))
	x := func(v float64) float64 { return plotLeft + (math.Log10(v)-lo)/(hi-lo)*(plotWidth-plotLeft-plotRight) }
	bottom := float64(plotTop + barPitch*len(sorted))

	var c canvas
	fmt.Fprintf(&c, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %g" width="%[1]d" font-family="sans-serif" font-size="12">`+"\n", plotWidth, bottom+plotBottom)
	fmt.Fprintf(&c, "<title>%s</title>\n"+`<rect width="100%%" height="100%%" fill="#fff"/>`+"\n", html.EscapeString(title))
	c.text(12, 24, "start", `font-size="15" font-weight="bold"`, title)
	for decade := lo; decade <= hi; decade++ {
		v := math.Pow(10, decade)
		c.rule(x(v), bottom, `stroke="#ddd"`)
		c.text(x(v), bottom+16, "middle", `fill="#555"`, fmt.Sprintf("%g×", v))
	}
	c.text(x(1)-8, bottom+36, "end", fill(lossColour), "← batchlp is slower")
	c.text(x(1)+8, bottom+36, "start", fill(winColour), "batchlp is faster →")
	mean := geometricMean(sorted)
	c.rule(x(mean), bottom, `stroke="#888" stroke-dasharray="4 3"`)
	c.text(x(mean), plotTop-12, "middle", `fill="#555"`, "geometric mean "+times(mean))
	for k, r := range sorted {
		c.bar(r, float64(plotTop+barPitch*k), x(1), x(r.value))
	}
	c.rule(x(1), bottom, `stroke="#222"`)
	return c.String() + "</svg>\n"
}

type canvas struct{ strings.Builder }

func fill(colour string) string { return `fill="` + colour + `"` }

func (c *canvas) text(x, y float64, anchor, style, words string) {
	fmt.Fprintf(c, `<text x="%.1f" y="%.1f" text-anchor="%s" %s>%s</text>`+"\n", x, y, anchor, style, html.EscapeString(words))
}

func (c *canvas) rule(x, bottom float64, style string) {
	fmt.Fprintf(c, `<line x1="%.1f" x2="%.1[1]f" y1="%d" y2="%g" %s/>`+"\n", x, plotTop-6, bottom, style)
}

func (c *canvas) bar(r ratio, top, from, to float64) {
	const halo = ` stroke="#fff" stroke-width="3" paint-order="stroke"`
	colour, baseline := winColour, top+barHeight-3
	if r.lost() {
		colour = lossColour
	}
	c.text(plotLeft-10, baseline, "end", fill("#222"), r.name)
	fmt.Fprintf(c, `<rect x="%.1f" y="%g" width="%.1f" height="%d" %s/>`+"\n", min(from, to), top, math.Abs(to-from), barHeight, fill(colour))
	if to < from {
		c.text(to-5, baseline, "end", fill(colour)+halo, r.label())
	} else {
		c.text(to+5, baseline, "start", fill(colour)+halo, r.label())
	}
}
