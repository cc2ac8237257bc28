package report

import (
	"math"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/batchlp/batchlp/internal/text"
)

const (
	// absent stands for a figure that does not apply.
	absent = "–"
	// longestText keeps the page small whatever the ids and messages.
	longestText = 400
)

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// digits rounds to that many significant digits, but keeps every digit before the point.
func digits(v float64, significant int) string {
	size := math.Abs(v)
	switch {
	case !finite(v):
		return absent
	case v == 0:
		return "0"
	case size < 1e-7 || size >= 1e15:
		return strconv.FormatFloat(v, 'g', significant, 64)
	}
	decimals := max(0, significant-1-int(math.Floor(math.Log10(size))))
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'f', decimals, 64), 64)
	return humanize.Commaf(rounded)
}

func number(v float64) string { return digits(v, 4) }

// distinct formats two numbers with enough digits to tell them apart, unless they are all but equal.
func distinct(a, b float64) (string, string) {
	significant := 6
	for significant < 10 && digits(a, significant) == digits(b, significant) {
		significant++
	}
	return digits(a, significant), digits(b, significant)
}

func percent(fraction float64) string {
	if !finite(fraction) {
		return absent
	}
	return digits(100*fraction, 2) + "%"
}

// percentAtMost rounds up, so that a promise made with it stays true.
func percentAtMost(fraction float64) string {
	if !(fraction > 0) || !finite(fraction) {
		return percent(fraction)
	}
	unit := min(0.01, math.Pow(10, math.Floor(math.Log10(fraction))-1))
	return percent(math.Ceil(fraction/unit-1e-9) * unit)
}

// tolerance shows the user's own ε, which is never rounded.
func tolerance(epsilon float64) string { return digits(100*epsilon, 12) + "%" }

// goal is what a job with that ε asked for.
func goal(epsilon float64) string {
	if epsilon == 0 {
		return "the optimum"
	}
	return tolerance(epsilon)
}

func duration(seconds float64) string {
	switch {
	case seconds < 1e-4:
		return "< 0.1 ms"
	case seconds < 1:
		return digits(1000*seconds, 2) + " ms"
	case seconds < 120:
		return digits(seconds, 3) + " s"
	case seconds < 7200:
		return digits(seconds/60, 3) + " min"
	}
	return digits(seconds/3600, 3) + " h"
}

// A noun is what a problem calls one of its things, and several.
type noun struct{ one, many string }

func (n noun) count(c int64) string {
	if c == 1 {
		return "1 " + n.one
	}
	return humanize.Comma(c) + " " + n.many
}

func (n noun) title() string { return capital(n.one) }

func capital(s string) string {
	if s == "" || s[0] < 'a' || s[0] > 'z' {
		return s
	}
	return strings.ToUpper(s[:1]) + s[1:]
}

// plain readies a user's text for the page, where the template escapes it. Invisible characters,
// which could reorder the text around them, are spelled out.
func plain(s string) string {
	if s == "" {
		return `""`
	}
	if runes := []rune(s); len(runes) > longestText {
		s = string(runes[:longestText*3/4]) + "…" + string(runes[len(runes)-longestText/4:])
	}
	return text.Printable(s)
}
