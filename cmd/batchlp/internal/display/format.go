// Package display shows a run to people and to log collectors: progress, summaries and the
// termination message. Whatever came from the user is escaped on its way to a terminal.
package display

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/solve/certify"
)

const none = "-"

func isKnown[F ~float64](x F) bool { return !math.IsNaN(float64(x)) && !math.IsInf(float64(x), 0) }

// Number shows eight significant digits, which tell an objective from its bound at any epsilon.
func Number[F ~float64](x F) string {
	if !isKnown(x) {
		return none
	}
	short := strconv.FormatFloat(float64(x), 'g', 8, 64)
	if size := math.Abs(float64(x)); size >= 1e8 && size < 1e15 {
		return strconv.FormatFloat(float64(x), 'f', 0, 64)
	}
	return short
}

func percent[F ~float64](fraction F) string {
	switch {
	case !isKnown(fraction):
		return none
	case fraction < certify.Rounding:
		return "0%"
	case fraction >= 1 && fraction < 1e4:
		return fmt.Sprintf("%.0f%%", 100*fraction)
	}
	return strconv.FormatFloat(100*float64(fraction), 'g', 3, 64) + "%"
}

func seconds(s float64) string {
	switch {
	case s < 0.9995:
		return fmt.Sprintf("%.0f ms", 1000*s)
	case s < 100:
		return fmt.Sprintf("%.1f s", s)
	}
	return time.Duration(s * float64(time.Second)).Round(time.Second).String()
}

func size(bytes int64) string { return humanize.IBytes(uint64(bytes)) }

func count[N int | int64](n N, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return humanize.Comma(int64(n)) + " " + many
}

// location shortens a path below the working folder.
func location(uri string) string {
	if here, err := os.Getwd(); err == nil && !store.IsS3(uri) && here != "/" {
		if below, err := filepath.Rel(here, uri); err == nil && filepath.IsLocal(below) {
			return below
		}
	}
	return uri
}

func message(err error) string { return text.Redact(err.Error()) }

const labelWidth = 11

// block is a heading with labelled lines below it.
type block struct{ strings.Builder }

func (b *block) heading(format string, args ...any) {
	b.WriteString(text.Printable(fmt.Sprintf(format, args...)) + "\n")
}

func (b *block) line(label, format string, args ...any) {
	b.heading("  %-*s %s", labelWidth, label, fmt.Sprintf(format, args...))
}
