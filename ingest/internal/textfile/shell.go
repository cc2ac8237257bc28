package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// This file reads what SQL shells print around a table: rules, boxes and a count of the rows.

// longRule is the fewest dashes that make a rule anywhere. Under a header, fewer do.
const longRule = 3

// ruleLength returns the longest run of dashes in a line that has nothing but those and joints, or 0.
func ruleLength(line []byte, delimiter byte) (longest int) {
	run := 0
	for _, c := range line {
		switch c {
		case '-', '=':
			run++
			longest = max(longest, run)
		case '+', '|', ':', ',', ';', ' ', '\t', delimiter:
			run = 0
		default:
			return 0
		}
	}
	return longest
}

func boxToASCII(r rune) rune {
	switch {
	case r == '─' || r == '━' || r == '═':
		return '-'
	case r == '│' || r == '┃' || r == '║':
		return '|'
	case r >= '─' && r <= '╿':
		return '+'
	}
	return r
}

var boxTop = regexp.MustCompile(`(?m)^[┌╭┏╔][─━═]`)

// isBoxed reports whether the table is drawn in a box, as DuckDB and SQLite do.
func isBoxed(start []byte) (bool, error) {
	head := start[:min(len(start), 1024)]
	if !boxTop.Match(head) {
		return false, nil
	}
	if bytes.HasPrefix(head, []byte("shape: (")) {
		return false, errors.New("line 1 starts a table as Polars prints it, with its numbers rounded; save it with write_csv or write_parquet")
	}
	return true, nil
}

const rowWords = `(?:rows?|row\(s\)|record\(s\)|zeilen?|lignes?|filas?|rig(?:a|he)|linhas?|registros?|rij(?:en)?|rad(?:er)?|wiersz\pL*|строк\pL*|行\pL*)`

var (
	// countForm has the number of rows in whichever of its groups is not empty.
	countForm = regexp.MustCompile(`(?i)^(?:\((\d+) ` + rowWords + `(?: \pL+)?\)$` +
		`|(\d[\d,]*) ` + rowWords + ` (?:selected|in set|produced|returned|fetched|retrieved)\b` +
		`|time taken: .*fetched:? (\d+) row)`)
	// These two could be ids, but for the rule under the header.
	boxCountForm = regexp.MustCompile(`^(\d+) rows?(?: +\d+ columns?)?$`)
	timingForm   = regexp.MustCompile(`^(?:Time|Time taken|Elapsed|Run Time|Completion time): `)
	// cutForm says that rows were left out, as a line of dots does in a box.
	cutForm = regexp.MustCompile(`^only showing top \d+ rows?$|\(\d+ shown\)|^·[·| ]*$`)
)

// footer is a line below the rows. Its count is −1 if it has none.
type footer struct {
	count int64
	cut   bool
}

func readFooter(line []byte, delimiter byte, ruled bool) (footer, bool) {
	line = bytes.Trim(line, " \t|"+string(rune(delimiter)))
	mayCount := len(line) > 0 && (line[0] == '(' || line[0] == 'T' || line[0]-'0' <= 9) && bytes.IndexByte(line, ' ') > 0
	if !mayCount && !ruled {
		return footer{}, false
	}
	parts := countForm.FindSubmatch(line)
	if parts == nil && ruled {
		parts = boxCountForm.FindSubmatch(line)
	}
	if parts != nil {
		count, err := strconv.ParseInt(strings.ReplaceAll(string(bytes.Join(parts[1:], nil)), ",", ""), 10, 64)
		return footer{count: count}, err == nil
	}
	cut := ruled && cutForm.Match(line)
	return footer{count: -1, cut: cut}, cut || ruled && timingForm.Match(line)
}

const exportAdvice = "have the shell write CSV instead"

// isFraming reports whether a line is a rule or a footer, and holds a footer against the rows above it.
func (f *file) isFraming(s *scanner, line []byte) (bool, error) {
	if length := ruleLength(line, f.delimiter); length < longRule && (length == 0 || string(line) != strings.TrimLeft(f.rule, " \t")) {
		footer, ok := readFooter(line, f.delimiter, f.rule != "")
		switch {
		case !ok:
			return false, nil
		case footer.cut:
			return true, fmt.Errorf("line %d, %.60q, shows that rows were left out; %s", s.line, line, exportAdvice)
		case footer.count >= 0 && footer.count != s.rows:
			return true, fmt.Errorf("line %d, %.60q, counts the rows above it, but there are %d; restore them, or remove that line", s.line, line, s.rows)
		case footer.count >= 0:
			s.rows = 0
		}
	}
	if s.framing == 0 {
		s.framing = s.line
	}
	return true, nil
}

// checkWhole refuses the cells that a shell has shortened to fit its frame.
func checkWhole(cells [][]byte, columns []int, line int64) error {
	for _, c := range columns {
		if bytes.HasSuffix(cells[c], []byte("...")) || bytes.HasSuffix(cells[c], []byte("…")) {
			return fmt.Errorf("line %d has %.60q, which looks cut short to fit its column; %s", line, cells[c], exportAdvice)
		}
	}
	return nil
}

// cutUnderRule splits a line where the rule has its gaps, for cells that are blank or hold spaces.
// It returns nil unless the line has gaps there too.
func cutUnderRule(line []byte, rule string) (cells [][]byte) {
	rule = strings.TrimRight(rule, " ")
	start, at := 0, 0
	for i := range len(rule) {
		if rule[i] == ' ' && at < len(line) && line[at] != ' ' {
			return nil
		}
		if rule[i] == ' ' && i > 0 && rule[i-1] != ' ' {
			cells, start = append(cells, bytes.TrimSpace(line[start:at])), at
		}
		_, size := utf8.DecodeRune(line[at:])
		at += size
	}
	return append(cells, bytes.TrimSpace(line[start:]))
}
