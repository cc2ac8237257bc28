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
	picks  []int32
	kept   Rows
}

func (s *sieve) sift(rows *Rows) *Rows {
	for i, at := range s.at {
		s.tested[i] = rows.Vectors[at]
	}
	s.keep = Resize(s.keep, rows.Len)
	for i := range s.keep {
		s.keep[i] = true
	}
	s.test(rows, s.tested, s.keep)
	kept := &s.kept
	if !slices.Contains(s.keep, false) {
		whole := *rows
		whole.Vectors = rows.Vectors[:len(kept.Vectors)]
		return &whole
	}
	s.picks = s.picks[:0]
	for i, keep := range s.keep {
		if keep {
			s.picks = append(s.picks, int32(i))
		}
	}
	kept.Len, kept.from, kept.picks = len(s.picks), rows, s.picks
	for c := range kept.Vectors {
		kept.Vectors[c].pick(&rows.Vectors[c], s.picks)
	}
	return kept
}

// pick makes v some of the values of another vector.
func (v *Vector) pick(from *Vector, picks []int32) {
	v.Reset(from.Layout)
	switch from.Layout {
	case InInts:
		v.Ints = gather(v.Ints, from.Ints, picks)
	case InFloats:
		v.Floats = gather(v.Floats, from.Floats, picks)
	case InDict:
		v.Indexes, v.Dict = gather(v.Indexes, from.Indexes, picks), from.Dict
	case InBytes:
		for _, i := range picks {
			v.AppendBytes(from.Bytes(int(i)))
		}
	}
	if v.Len = len(picks); len(from.Nulls) > 0 {
		v.Nulls = gather(v.Nulls, from.Nulls, picks)
	}
}
