package column

import (
	"cmp"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Duration is the type of lengths of time, whose stored numbers are in a unit that nobody chose.
var Duration = Unsupported("duration")

// UnnamedIndex is the name that pandas stores an index under if it has none.
const UnnamedIndex = "__index_level_0__"

// Restore gives each column the type and values that its Meaning asks for, and makes a column of the Counter.
func (f *File) Restore() {
	for i := range f.Columns {
		switch c := &f.Columns[i]; {
		case c.Meaning.Duration && c.Type.Kind == Int:
			c.Type = Duration
		case c.Meaning.Period != "" && c.Type.Kind == Int:
			label := periodLabel(c.Meaning.Period)
			if label == nil {
				c.Type = Unsupported(fmt.Sprintf("period[%.20s]", c.Meaning.Period))
				continue
			}
			f.Revisions = append(f.Revisions, fmt.Sprintf("earlier releases read each period in column %q as the number that pandas stores for it", c.Name))
			f.spell(i, Type{Kind: String}, func(text []byte, v *Vector, row int) []byte { return label(text, v.Ints[row]) })
		case c.Meaning.Wide != Other && c.Type.Kind == Binary && c.Type.Bits == 128:
			f.Revisions = append(f.Revisions, fmt.Sprintf("earlier releases read the 128-bit integers in column %q as bytes", c.Name))
			c.Sample.Numbers = 1
			signed := c.Meaning.Wide == Int
			f.spell(i, Type{Kind: Text, Notation: Point}, func(text []byte, v *Vector, row int) []byte { return appendWide(text, v.Bytes(row), signed) })
		}
	}
	if f.Counter != nil && f.Named(f.Counter.Name) == nil {
		f.addCounter(*f.Counter)
	}
}

// rewrite passes each batch through an edit, which newEdit makes for each reading of a piece.
func rewrite(pieces []Piece, newEdit func() func(*Rows)) []Piece {
	for p, piece := range pieces {
		pieces[p].Read = func(src Source, emit func(*Rows) error) error {
			edit, edited := newEdit(), new(Rows)
			return piece.Read(src, func(rows *Rows) error {
				vectors := append(edited.Vectors[:0], rows.Vectors...)
				*edited = *rows
				edited.Vectors = vectors
				edit(edited)
				return emit(edited)
			})
		}
	}
	return pieces
}

// spell makes column c give its values as text.
func (f *File) spell(c int, typ Type, appendValue func(text []byte, v *Vector, row int) []byte) {
	split := f.Split
	f.Columns[c].Type, f.Columns[c].Narrow, f.Columns[c].Bounded = typ, nil, false
	f.Split = func(columns []int) []Piece {
		at := slices.Index(columns, c)
		if at < 0 {
			return split(columns)
		}
		return rewrite(split(columns), func() func(*Rows) {
			var (
				spelled Vector
				text    []byte
			)
			return func(rows *Rows) {
				stored := &rows.Vectors[at]
				spelled.Reset(InBytes)
				for row := range rows.Len {
					if text = text[:0]; !stored.IsNull(row) {
						text = appendValue(text, stored, row)
					}
					spelled.AppendBytes(text)
				}
				spelled.Nulls = append(spelled.Nulls, stored.Nulls...)
				rows.Vectors[at] = spelled
			}
		})
	}
}

func (f *File) addCounter(counter Counter) {
	split, c := f.Split, len(f.Columns)
	f.Columns = append(f.Columns, Column{
		Name: cmp.Or(counter.Name, UnnamedIndex), Type: Type{Kind: Int, Bits: 64}, Index: true,
		Min: float64(min(counter.Start, counter.Stop)), Max: float64(max(counter.Start, counter.Stop)), Bounded: true,
	})
	f.Split = func(columns []int) []Piece {
		at := slices.Index(columns, c)
		if at < 0 {
			return split(columns)
		}
		return rewrite(split(slices.Delete(slices.Clone(columns), at, at+1)), func() func(*Rows) {
			var numbers []int64
			return func(rows *Rows) {
				numbers = Resize(numbers, rows.Len)
				for i := range numbers {
					numbers[i] = counter.Start + (rows.First+int64(i))*counter.Step
				}
				rows.Vectors = slices.Insert(rows.Vectors, at, Vector{Len: rows.Len, Ints: numbers})
			}
		})
	}
}

func appendWide(text, littleEndian []byte, signed bool) []byte {
	var bigEndian [16]byte
	copy(bigEndian[:], littleEndian)
	slices.Reverse(bigEndian[:])
	n := new(big.Int).SetBytes(bigEndian[:])
	if signed && bigEndian[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), 128))
	}
	return n.Append(text, 10)
}

// frequencyForm has a multiple, which changes no label, a unit, and the month or day that ends each period.
var frequencyForm = regexp.MustCompile(`^\d*([A-Za-z]+)(?:-([A-Z]{3}))?$`)

// periodLabel returns how pandas prints the periods of a frequency, which it counts from 1970, or nil.
func periodLabel(frequency string) func(text []byte, ordinal int64) []byte {
	parts := frequencyForm.FindStringSubmatch(frequency)
	if parts == nil {
		return nil
	}
	every := func(seconds int64, layout string) func([]byte, int64) []byte {
		return func(text []byte, n int64) []byte { return time.Unix(n*seconds, 0).UTC().AppendFormat(text, layout) }
	}
	day := every(int64(Day/time.Second), time.DateOnly)
	switch parts[1] {
	case "Y", "A":
		return func(text []byte, n int64) []byte { return strconv.AppendInt(text, 1970+n, 10) }
	case "Q":
		return func(text []byte, n int64) []byte { return fmt.Appendf(text, "%dQ%d", 1970+n>>2, n&3+1) }
	case "M":
		return func(text []byte, n int64) []byte {
			return time.Date(1970, time.Month(1+n), 1, 0, 0, 0, 0, time.UTC).AppendFormat(text, "2006-01")
		}
	case "W":
		// The week numbered 1 ends on the first such day from Sunday, 4 January 1970.
		if at := strings.Index("SUN MON TUE WED THU FRI SAT", cmp.Or(parts[2], "SUN")); at >= 0 {
			return func(text []byte, n int64) []byte {
				last := 7*n - 4 + int64(at/4)
				return day(append(day(text, last-6), '/'), last)
			}
		}
	case "D":
		return day
	case "h", "H":
		return every(3600, "2006-01-02 15:04")
	case "min", "T":
		return every(60, "2006-01-02 15:04")
	case "s", "S":
		return every(1, time.DateTime)
	}
	return nil
}
