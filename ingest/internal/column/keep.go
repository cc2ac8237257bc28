package column

import "slices"

// Test clears keep[i] for each row that is to be left out. Tested has the vectors that it asked for.
type Test func(rows *Rows, tested []Vector, keep []bool)

// Keep makes the file give only the rows that pass a test of some columns. It leaves Rows and Exact to the caller.
func (f *File) Keep(tested []int, test Test) {
	split := f.Split
	f.Split = func(columns []int) []Piece {
		all := slices.Clone(columns)
		at := make([]int, len(tested))
		for i, c := range tested {
			if at[i] = slices.Index(all, c); at[i] < 0 {
				at[i], all = len(all), append(all, c)
			}
		}
		pieces := split(all)
		for p, piece := range pieces {
			pieces[p].Read = func(src Source, emit func(*Rows) error) error {
				s := sieve{test: test, at: at, tested: make([]Vector, len(at)), kept: Rows{Vectors: make([]Vector, len(columns))}}
				return piece.Read(src, func(rows *Rows) error {
					if rows = s.sift(rows); rows.Len == 0 {
						return nil
					}
					return emit(rows)
				})
			}
		}
		return pieces
	}
}

// sieve holds the buffers of one piece.
type sieve struct {
	test Test
	// at says where in a batch each tested vector is.
	at     []int
	tested []Vector
	keep   []bool
	kept   Rows
}

func (s *sieve) sift(rows *Rows) *Rows {
	for i, at := range s.at {
		s.tested[i] = rows.Vectors[at]
	}
	s.keep = append(s.keep[:0], keepAll[:rows.Len]...)
	s.test(rows, s.tested, s.keep)
	kept := &s.kept
	kept.Len, kept.from, kept.runs = 0, rows, kept.runs[:0]
	for lo := 0; lo < rows.Len; {
		n := slices.Index(s.keep[lo:], false)
		if n < 0 {
			n = rows.Len - lo
		}
		if n > 0 {
			kept.Len, kept.runs = kept.Len+n, append(kept.runs, run{lo, lo + n})
		}
		lo += n + 1
	}
	if kept.Len == rows.Len {
		whole := *rows
		whole.Vectors = rows.Vectors[:len(kept.Vectors)]
		return &whole
	}
	for c := range kept.Vectors {
		kept.Vectors[c].pick(&rows.Vectors[c], kept.runs)
		kept.Vectors[c].Len = kept.Len
	}
	return kept
}

var keepAll = slices.Repeat([]bool{true}, BatchRows)

// run is rows lo to hi of a batch.
type run struct{ lo, hi int }

// pick gives v some of the values of another vector.
func (v *Vector) pick(from *Vector, runs []run) {
	v.Reset(from.Layout)
	switch from.Layout {
	case InInts:
		v.Ints = appendRuns(v.Ints, from.Ints, runs)
	case InFloats:
		v.Floats = appendRuns(v.Floats, from.Floats, runs)
	case InDict:
		v.Indexes, v.Dict = appendRuns(v.Indexes, from.Indexes, runs), from.Dict
	case InBytes:
		for _, r := range runs {
			for i := r.lo; i < r.hi; i++ {
				if v.AppendBytes(from.Bytes(i)); from.IsLiteral(i) {
					v.MarkLiteral(v.Len - 1)
				}
			}
		}
	}
	if len(from.Nulls) > 0 {
		v.Nulls = appendRuns(v.Nulls, from.Nulls, runs)
	}
}

func appendRuns[T bool | int32 | int64 | float64](dst, src []T, runs []run) []T {
	for _, r := range runs {
		dst = append(dst, src[r.lo:r.hi]...)
	}
	return dst
}
