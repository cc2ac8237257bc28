package textfile

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

// marks is what the first rows of a column show of how it writes numbers.
type marks struct {
	// bare is by numbers, signed by amounts such as 14,50 €, and worded by those such as 2,5 kg.
	bare, signed, worded column.Notation
	// thousands is a cell such as 1.200, and exponent an integer such as 1e+05, if there is one.
	thousands, exponent string
}

func (m *marks) see(cell []byte) {
	if m.exponent == "" && bytes.ContainsAny(cell, "eE") {
		if _, plain, _ := column.ParseInteger(cell, column.Latest); plain {
			m.exponent = string(cell)
		}
	}
	notation := column.NotationOf(cell)
	if m.bare |= notation; notation != 0 {
		return
	}
	if notation, sure := column.AmountNotation(cell); sure {
		m.signed |= notation
	} else {
		m.worded |= notation
	}
	if m.thousands == "" && column.MayBeThousands(cell) {
		m.thousands = string(cell)
	}
}

// sample describes the columns from the first rows, and counts those. What is wrong with a row is left for
// reading to report.
func (f *file) sample(s *scanner, hints Hints, described *column.File) (rows int) {
	columns, shown := make([]column.Column, len(f.names)), make([]marks, len(f.names))
	isVertex := make([]bool, len(f.names))
	for c, name := range f.names {
		isVertex[c] = hints.Graph && c > 0 && column.Find(hints.Keys, name) >= 0
	}
	for ; rows < sampleRows; rows++ {
		cells, err := f.next(s, func(line []byte) (bool, error) {
			return !f.header || isProse(line) || len(s.splitPlain(line)) != len(f.names), nil
		})
		if err != nil {
			break
		}
		for c, cell := range cells {
			columns[c].Sample.Add(cell, f.edition)
			shown[c].see(cell)
			f.hashIDs = f.hashIDs || isVertex[c] && startsWithHash(cell)
		}
		for _, c := range s.literal {
			if c < len(cells) && f.edition == column.Latest {
				columns[c].Sample.NullWord = string(cells[c])
			}
		}
	}
	for c := range columns {
		f.numeric[c] = columns[c].Sample.Numeric()
	}
	usual, earlier := f.usualNotation(shown, f.edition), f.usualNotation(shown, column.SecondEdition)
	for c, name := range f.names {
		notation := shown[c].bare
		if notation == 0 {
			notation = usual
			if usual == column.Comma && earlier != usual && shown[c].thousands != "" {
				described.Revisions = append(described.Revisions,
					fmt.Sprintf("earlier releases read %s in column %q as a fraction, not as thousands", shown[c].thousands, name))
			}
		}
		if exponent := shown[c].exponent; exponent != "" && f.edition != column.FirstEdition && column.Find(hints.Keys, name) >= 0 {
			described.Revisions = append(described.Revisions, fmt.Sprintf("the first release read the id %s in column %q as a string", exponent, name))
		}
		columns[c].Name, columns[c].Type = name, column.Type{Kind: column.Text, Notation: notation, Edition: f.edition}
		columns[c].Index = name == "" || name == "Unnamed: 0" || f.edition == column.Latest && c < 2 && strings.HasPrefix(name, "Unnamed: ")
	}
	if f.hashIDs && !f.header && f.edition == column.Latest {
		described.Revisions = append(described.Revisions, "earlier releases took the lines whose first id starts with # for comments")
	}
	described.Columns = columns
	return rows
}

// usualNotation is for a column that shows no decimal mark of its own. It follows the others, and then the delimiter.
func (f *file) usualNotation(shown []marks, edition column.Edition) column.Notation {
	var sure, unsure column.Notation
	for c, m := range shown {
		if f.numeric[c] {
			sure |= m.bare
		}
		if edition == column.Latest {
			sure, unsure = sure|m.signed, unsure|m.bare|m.worded
		}
	}
	if sure == 0 && unsure&column.Comma == 0 && f.delimiter != ';' {
		return column.LikelyPoint
	}
	return sure
}
