package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

// This file refuses text that could be read as a list of pairs, but would then be another problem.

var (
	lpFormat    = regexp.MustCompile(`(?is)\A(\s*\\[^\n]*\n)*\s*(min|max)(imi[sz]e|imum)?[\s:].*\n\s*(subject\s+to|such\s+that|s\.?t\.?)[\s:]`)
	mpsFormat   = regexp.MustCompile(`(?m)^ROWS\s*\n\s+[NGLE]\s+\S`)
	saysTwoSets = regexp.MustCompile(`(?i)^%\s*bip\b|\b(bipartite|two-mode)\b`)
	deniesIt    = regexp.MustCompile(`(?i)\b(non|not|projection|projected)\b|bipartite\W+(no|false)\b`)
)

func checkIsNoModel(start []byte) error {
	switch head := start[:min(len(start), sampleBytes/4)]; {
	case lpFormat.Match(head):
		return errors.New("it is a model in the CPLEX LP format; name it model.lp, and turn it into a job with batchlp import")
	case mpsFormat.Match(head):
		return errors.New("it is an MPS model; turn it into a job with batchlp import")
	}
	return nil
}

// checkIsNotBipartite reads the comments at the top, where KONECT and others say so.
func checkIsNotBipartite(start []byte) error {
	s := &scanner{data: start, atEnd: true, newline: newlineOf(start)}
	for line, err := s.nextLine(); err == nil; line, err = s.nextLine() {
		switch line = bytes.TrimSpace(line); {
		case len(line) == 0:
		case line[0] != '%' && line[0] != '#', banner.Match(line) && bytes.Contains(line, []byte(" symmetric")):
			return nil
		case saysTwoSets.Match(line) && !deniesIt.Match(line):
			return bipartiteError(s.line, fmt.Sprintf("says %.60q", line))
		}
	}
	return nil
}

func bipartiteError(line int64, says string) error {
	return fmt.Errorf("line %d %s, so the graph is bipartite and each column has its own ids, which this kind of problem would merge; "+
		"use problem: allocation, or give the two sides different ids in a plain list of edges", line, says)
}

// bare is the start of a file that has no header.
type bare struct {
	top  record
	rest []record
	// lines counts those below top, blank ones too, and whole says that rest has all of the file's records.
	lines int64
	whole bool
	graph bool
}

// checkBare refuses what the start of a file shows to be no list of pairs. If the first line could be one of
// counts, it returns the check to make once the rows are counted.
func (l *layout) checkBare(start []byte, whole bool, hints Hints) (*countsCheck, error) {
	var best opening
	for _, delimiter := range []byte{l.delimiter, blanks, ','} { // A lone count has no delimiter to find.
		best = l.readOpening(start, delimiter, sampleRows)
		if slices.ContainsFunc(best.records, func(r record) bool { return r.width() > 1 }) {
			break
		}
	}
	if len(best.records) < 2 || !best.records[0].isNumbers() {
		return nil, nil
	}
	b := bare{top: best.records[0], rest: best.records[1:], whole: whole && len(best.records) < sampleRows, graph: hints.Graph}
	b.lines = int64(bytes.Count(bytes.TrimSuffix(start, []byte{l.newline}), []byte{l.newline})) + 1 - b.top.last
	sizes, isCounts := counts(b.top.cells[:b.top.width()])
	check := &countsCheck{top: b.top}
	switch {
	case isCounts && b.isMETIS(sizes):
		return nil, fmt.Errorf("line %d has counts and each line below lists neighbours, so it is a METIS graph; write one edge a line, "+
			`as awk '!/^%%/ && n++ {for (i = 1; i <= NF; i++) print n-1, $i}' does for one without weights`, b.top.first)
	case isCounts && len(sizes) <= 4 && len(b.rest) > 1 && b.widths() == 1 && b.rest[0].width() != len(sizes) && len(b.rest[0].cells) != len(b.top.cells):
		return nil, check.refusal()
	case l.positional && b.widths() == 1 && b.isMatrix():
		return nil, fmt.Errorf("it looks like a matrix written out in full, not a list of its entries; %s. If it is a list, give it a header or names",
			column.Unpivot)
	case isCounts && b.widths() == 1 && b.rest[0].width() > 1:
		check.rows = b.promisedRows(sizes)
		if b.isSortedBelow(sizes) {
			l.warnings = append(l.warnings, fmt.Sprintf("line %d is read as a row, but may be a line of counts; if so, remove it", b.top.first))
		}
	}
	return check, nil
}

// widths counts the different numbers of cells below the first line.
func (b bare) widths() int {
	seen := map[int]bool{}
	for _, r := range b.rest {
		seen[len(r.cells)] = true
	}
	return len(seen)
}

// isMETIS looks for n and m, and then n lines that hold each of the m edges twice.
func (b bare) isMETIS(sizes []int64) bool {
	if len(sizes) < 2 || len(sizes) > 4 {
		return false
	}
	var cells, largest int64
	for _, r := range b.rest {
		numbers, ok := counts(r.cells[:r.width()])
		if !ok {
			return false
		}
		cells, largest = cells+int64(len(numbers)), max(largest, slices.Max(numbers))
	}
	if !b.whole {
		return b.widths() > 2
	}
	lineEach := int64(len(b.rest)) <= sizes[0] && sizes[0] <= b.lines
	return lineEach && len(b.rest) > 1 && (b.widths() > 1 || cells == 2*sizes[1] && largest == sizes[0] && b.listsNeighbours())
}

// listsNeighbours reports whether the vertices that the first line names have lines that name the first.
func (b bare) listsNeighbours() bool {
	neighbours, _ := counts(b.rest[0].cells[:b.rest[0].width()])
	return !slices.ContainsFunc(neighbours, func(v int64) bool {
		return v < 2 || v <= int64(len(b.rest)) && !slices.Contains(b.rest[v-1].cells, "1")
	})
}

// columnsOf returns the numbers by column, with NaN for other cells.
func columnsOf(records []record, width int) [][]float64 {
	columns := make([][]float64, width)
	for _, r := range records {
		for c := range columns {
			value := math.NaN()
			if c < len(r.cells) {
				if n, err := column.ParseNumber([]byte(r.cells[c]), column.Point); err == nil {
					value = n
				}
			}
			columns[c] = append(columns[c], value)
		}
	}
	return columns
}

// isMatrix weighs what sets a full matrix apart from a list whose first two columns are ids.
func (b bare) isMatrix() bool {
	// No list of pairs is wider than widestList, and the columns of a matrix have their largest values within alike of each other.
	const widestList, alike = 8, 10
	width := b.top.width()
	if width < 3 {
		return false
	}
	columns := columnsOf(append([]record{b.top}, b.rest...), width)
	height := len(columns[0])
	// pandas heads the columns with their numbers, and the rows' labels with nothing.
	numbered, binary, hollow, sparse := true, true, height == width, true
	var peaks []float64
	for c, values := range columns {
		numbered = numbered && values[0] == float64(c)
		binary = binary && !slices.ContainsFunc(values[1:], func(v float64) bool { return v != 0 && v != 1 }) && (numbered || values[0] <= 1)
		hollow = hollow && values[c] == 0
		sparse = sparse && slices.Contains(values, 0)
		peaks = append(peaks, slices.Max(values))
	}
	isFraction := func(v float64) bool { return math.Abs(v-math.Trunc(v)) > 0 }
	const binaryPairs = 4
	switch {
	case hollow, b.top.cells[0] == "" && b.rest[0].cells[0] != "", binary && (width > 3 || height > binaryPairs || slices.Contains(columns[2], 0)):
		return true
	case slices.ContainsFunc(columns[0], isFraction) && slices.ContainsFunc(columns[1], isFraction):
		return true
	case width == 3:
		return false
	}
	return width > widestList || slices.Max(peaks) <= alike*slices.Min(peaks) &&
		(sparse || !slices.IsSorted(columns[0]) && !slices.IsSorted(columns[1]) && !slices.ContainsFunc(columns[2:], isConstant))
}

func isConstant(values []float64) bool { return slices.Min(values) == slices.Max(values) }

// promisedRows returns the numbers of rows that the first line would promise, on each reading of it as counts
// that the ids bear out.
func (b bare) promisedRows(sizes []int64) (rows []int64) {
	// holds reports whether n could count the ids in those columns.
	holds := func(n int64, columns ...int) bool {
		distinct, numbered := map[string]bool{}, true
		for _, r := range b.rest {
			for _, c := range columns {
				id, err := strconv.ParseInt(r.cells[c], 10, 64)
				distinct[r.cells[c]], numbered = true, numbered && err == nil && id <= n
			}
		}
		return int64(len(distinct)) == n || int64(len(distinct)) < n && (numbered || !b.whole)
	}
	if len(sizes) == 3 && holds(sizes[0], 0) && holds(sizes[1], 1) {
		rows = append(rows, sizes[2])
	}
	for n := 0; n < 2 && len(sizes) >= 2 && (b.graph || len(sizes) == 2); n++ {
		if holds(sizes[n], 0, 1) {
			rows = append(rows, sizes[1-n])
		}
	}
	if b.graph && len(sizes) >= 2 && holds(sizes[0], 0, 1) && b.listsBothWays() {
		rows = append(rows, 2*sizes[1])
	}
	return rows
}

func (b bare) listsBothWays() bool {
	first := b.rest[0].cells
	return !b.whole || slices.ContainsFunc(b.rest, func(r record) bool { return r.cells[0] == first[1] && r.cells[1] == first[0] })
}

// isSortedBelow reports whether the first line alone is out of order, with ids as large as any.
func (b bare) isSortedBelow(sizes []int64) bool {
	ids := columnsOf(b.rest, 2)
	return len(sizes) > 1 && len(b.rest) > 2 && slices.IsSorted(ids[0]) && ids[0][0] < float64(sizes[0]) &&
		slices.Max(ids[0]) <= float64(sizes[0]) && slices.Max(ids[1]) <= float64(max(sizes[0], sizes[1]))
}

// countsCheck refuses a first line that counts the rows below it, as it could as well be one of them.
type countsCheck struct {
	top  record
	rows []int64
}

func (c *countsCheck) check(rows int64) error {
	if below := rows - 1; c != nil && below > 1 && slices.Contains(c.rows, below) {
		return c.refusal()
	}
	return nil
}

func (c *countsCheck) refusal() error {
	return fmt.Errorf("line %d, %.80q, looks like a line of counts; remove it or start it with #, or add a header line if it is a row like the others",
		c.top.first, strings.Join(c.top.cells, " "))
}
