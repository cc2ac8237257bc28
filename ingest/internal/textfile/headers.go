package textfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

// This file recognises the headers of R and pandas that do not name every column.

// hasRowNames reports whether the header is one cell short, as R leaves it above the rows' quoted names.
// Where the header has the ids, those names must be R's own numbers: decimal commas would add a cell too.
func (o opening) hasRowNames(keys []string) bool {
	if len(o.records) < 2 || !o.records[0].quoted {
		return false
	}
	top, seen, full := o.records[0], map[string]bool{}, false
	for _, r := range o.records[1:] {
		if !r.quoted || len(r.cells) != len(top.cells)+1 || seen[r.cells[0]] || top.hasAll(keys) && !isDigits(r.cells[0]) {
			return false
		}
		seen[r.cells[0]], full = true, full || r.width() == len(r.cells)
	}
	return full
}

func isDigits(cell string) bool { return cell != "" && strings.Trim(cell, "0123456789") == "" }

// weighNumberedHeader decides about a first line of 0,1,2, which pandas writes for columns without names,
// and which could also be a row.
func (l *layout) weighNumberedHeader(o opening, hints Hints) {
	top, rest := o.records[0], o.records[1:]
	numbers, indexed := top.cells[:top.width()], top.cells[0] == ""
	if indexed && len(numbers) > 0 {
		numbers = numbers[1:]
	}
	for c, cell := range numbers {
		if cell != strconv.Itoa(c) {
			return
		}
	}
	if top.first != l.skip+1 || len(rest) == 0 || top.width() < 2 {
		return
	}
	line := fmt.Sprintf("line %d, %.80q,", top.first, strings.Join(top.cells, string(l.delimiter)))
	const fix = "if it is pandas' header, put the columns' names in its place; if it is a row, add a line of names above it"
	switch {
	case indexed && l.positional && (len(numbers) > 1 || len(hints.Keys) > 1):
		l.doubt = fmt.Errorf("%s is pandas' header for an index and columns without names; list them all with names: [...]", line)
	case indexed, isSpelledOtherwise(rest, len(numbers)):
		l.skip, l.warnings = top.last, append(l.warnings, line+" is skipped as pandas' header; to be sure of the columns, put their names in its place")
	case isOutOfPlace(top, rest, len(hints.Keys)):
		l.doubt = fmt.Errorf("%s could be a header or a row; %s", line, fix)
	case l.positional && l.delimiter != blanks && (len(numbers) > 2 || len(hints.Keys) < 2 || !leadsEdges(rest)):
		l.doubt = fmt.Errorf("%s could be a header or a row; %s, or list the columns with names: [...]", line, fix)
	case len(numbers) > 2 || l.delimiter == ',' || l.delimiter == ';':
		l.warnings = append(l.warnings, line+" is read as a row; "+fix)
	}
}

// isSpelledOtherwise reports whether some column has only words, or floats that show their point even when whole.
// Whatever wrote those would not have put a bare digit above them.
func isSpelledOtherwise(rows []record, width int) bool {
	for c := 0; c < width && len(rows) > 1; c++ {
		var sample column.Sample
		bare, whole := false, false
		for _, r := range rows {
			if c < len(r.cells) {
				sample.Add([]byte(r.cells[c]), column.Latest)
				bare, whole = bare || isDigits(r.cells[c]), whole || strings.HasSuffix(r.cells[c], ".0")
			}
		}
		if !bare && (whole || sample.Words == len(rows)) {
			return true
		}
	}
	return false
}

// leadsEdges reports whether 0,1 looks like the first of these edges: they have the id 0 too, or carry on a path.
func leadsEdges(rest []record) bool {
	isPath := true
	for i, r := range rest {
		if slices.Contains(r.cells, "0") {
			return true
		}
		isPath = isPath && slices.Equal(r.cells[:r.width()], []string{strconv.Itoa(i + 1), strconv.Itoa(i + 2)})
	}
	return isPath
}

// isOutOfPlace reports whether the first line's ids come again, or alone break the order of the rest.
func isOutOfPlace(top record, rest []record, ids int) bool {
	ids = min(ids, top.width())
	columns := columnsOf(append([]record{top}, rest...), ids)
	pairs := make([][]float64, len(rest)+1)
	for _, values := range columns {
		for i, value := range values {
			pairs[i] = append(pairs[i], value)
		}
	}
	return slices.ContainsFunc(pairs[1:], func(pair []float64) bool { return slices.Equal(pair, pairs[0]) }) ||
		len(rest) > 2 && slices.IsSortedFunc(pairs[1:], slices.Compare) && slices.Compare(pairs[0], pairs[1]) > 0
}
