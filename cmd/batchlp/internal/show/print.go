package show

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/display"
	"github.com/batchlp/batchlp/internal/text"
)

// widestColumn keeps one long id from pushing every row's figures off the screen.
const widestColumn = 48

func (t table) heads() []string {
	heads := slices.Concat(t.idHeads, t.valueHeads)
	if t.remarks {
		heads = append(heads, "state")
	}
	return heads
}

// writeTables aligns each table's columns, for which it reads the table twice.
func writeTables(w io.Writer, tables []table, limit int) error {
	out := bufio.NewWriter(w)
	for _, whole := range tables {
		t, dropped, err := whole.cut(limit)
		if err != nil {
			return err
		}
		count, widths := int64(0), make([]int, len(t.heads()))
		measure := func(cells []string) {
			for c, cell := range cells {
				widths[c] = max(widths[c], min(widestColumn, utf8.RuneCountInString(cell)))
			}
		}
		heads := t.heads()
		for c, head := range heads {
			heads[c] = text.Printable(head)
		}
		measure(heads)
		if err := t.each(func(r row) error { count++; measure(t.cells(r)); return nil }); err != nil {
			return err
		}
		if count == 0 {
			fmt.Fprintf(out, "\n%s: %s\n", t.name, strings.TrimSpace("no rows "+t.which))
			continue
		}
		write := func(cells []string) error {
			_, err := out.WriteString(t.aligned(cells, widths))
			return err
		}
		fmt.Fprint(out, "\n"+t.aligned(heads, widths))
		if err := t.each(func(r row) error { return write(t.cells(r)) }); err != nil {
			return err
		}
		if dropped > 0 {
			fmt.Fprintf(out, "(the %s %s of %s; --limit 0 or --csv prints all)\n",
				humanize.Comma(count), t.order, strings.TrimSpace(humanize.Comma(count+dropped)+" rows "+t.which))
		}
	}
	return out.Flush()
}

func (t table) cells(r row) []string {
	cells := make([]string, 0, len(r.ids)+len(r.values)+1)
	for _, id := range r.ids {
		cells = append(cells, text.Printable(id))
	}
	for _, v := range r.values {
		cells = append(cells, display.Number(v))
	}
	if t.remarks {
		cells = append(cells, r.remark)
	}
	return cells
}

// aligned sets figures to the right and text to the left.
func (t table) aligned(cells []string, widths []int) string {
	var line strings.Builder
	for c, cell := range cells {
		width := -widths[c]
		if k := c - len(t.idHeads); k >= 0 && k < len(t.valueHeads) {
			width = -width
		}
		fmt.Fprintf(&line, "%*s  ", width, cell)
	}
	return strings.TrimRight(line.String(), " ") + "\n"
}

// writeCSV writes one header. Several tables, which are families of constraints with one id column each,
// are told apart by a first column that holds their own id's heading.
func writeCSV(w io.Writer, tables []table, o Options) error {
	out := bufio.NewWriter(w)
	warn := sync.OnceFunc(func() {
		o.Warn("control characters in ids are spelt out, as in \\x1b, since a terminal would obey them; the Parquet files have the ids as they are")
	})
	quote := func(cell string) string {
		shown := disarmed(cell)
		if shown != cell {
			warn()
		}
		if o.Terminal {
			shown = text.Printable(shown)
		}
		return csvText(shown)
	}
	heads, several := tables[0].heads(), len(tables) > 1
	if several {
		heads = append([]string{"constraint", "id"}, heads[1:]...)
	}
	for c, head := range heads {
		heads[c] = quote(head)
	}
	fmt.Fprintln(out, strings.Join(heads, ","))
	for _, whole := range tables {
		t, _, err := whole.cut(o.Limit)
		if err != nil {
			return err
		}
		err = t.each(func(r row) error {
			line := out.AvailableBuffer()
			if several {
				line = append(append(line, quote(t.idHeads[0])...), ',')
			}
			for _, id := range r.ids {
				line = append(append(line, quote(id)...), ',')
			}
			for _, v := range r.values {
				line = append(appendExact(line, v), ',')
			}
			if t.remarks {
				line = append(append(line, r.remark...), ',')
			}
			line[len(line)-1] = '\n'
			_, err := out.Write(line)
			return err
		})
		if err != nil {
			return err
		}
	}
	return out.Flush()
}

// appendExact leaves a cell empty for no value or no bound.
func appendExact(line []byte, v float64) []byte {
	switch size := math.Abs(v); {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return line
	case size == 0:
		return append(line, '0')
	case size >= 1e-5 && size < 1e15:
		return strconv.AppendFloat(line, v, 'f', -1, 64)
	}
	return strconv.AppendFloat(line, v, 'g', -1, 64)
}

// disarmed spells out what a terminal would obey, which a pipe or a file may yet reach. Line breaks stay.
func disarmed(cell string) string {
	if utf8.ValidString(cell) && !strings.ContainsFunc(cell, text.IsCommand) {
		return cell
	}
	var out strings.Builder
	for len(cell) > 0 {
		r, size := utf8.DecodeRuneInString(cell)
		switch {
		case size == 1 && 0x80 <= cell[0] && cell[0] < 0xa0: // a control character in Latin-1
			fmt.Fprintf(&out, `\x%02x`, cell[0])
		case text.IsCommand(r) && !strings.HasPrefix(cell, "\r\n"):
			out.WriteString(text.Printable(cell[:size]))
		default:
			out.WriteString(cell[:size])
		}
		cell = cell[size:]
	}
	return out.String()
}

var negativeInteger = regexp.MustCompile(`^-\d+$`)

// csvText disarms a cell that a spreadsheet would run as a formula, and quotes one that it could split.
func csvText(cell string) string {
	visible := strings.TrimLeftFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) })
	if first, _ := utf8.DecodeRuneInString(visible); strings.ContainsRune("=+-@＝＋－＠", first) && !negativeInteger.MatchString(cell) {
		cell = "'" + cell
	}
	if cell == "" || strings.ContainsAny(cell, ",;\t\"\r\n") || strings.TrimSpace(cell) != cell {
		return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	return cell
}
