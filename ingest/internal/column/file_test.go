package column_test

import (
	"bytes"
	"testing"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/column/columntest"
)

// fileOf has one column, and one batch of its values.
func fileOf(c column.Column, values column.Vector) *column.File {
	return &column.File{Columns: []column.Column{c}, Rows: int64(values.Len), Split: func(columns []int) []column.Piece {
		return []column.Piece{{Read: func(_ column.Source, emit func(*column.Rows) error) error {
			return emit(&column.Rows{Len: values.Len, Vectors: []column.Vector{values}[:len(columns)]})
		}}}
	}}
}

func expectRows(t *testing.T, f *column.File, want string, columns ...int) {
	t.Helper()
	if got, err := columntest.Rows(nil, f, columns...); got != want || err != nil {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestIntegersOf128Bits(t *testing.T) {
	var values column.Vector
	values.SetFixed(append(append(make([]byte, 8), 0x40, 0, 0, 0, 0, 0, 0, 0), bytes.Repeat([]byte{0xff}, 32)...), 16)
	values.Nulls = []bool{false, false, true}
	for kind, want := range map[column.Kind]string{
		column.Int:  "1180591620717411303424; -1; null",
		column.Uint: "1180591620717411303424; 340282366920938463463374607431768211455; null",
	} {
		f := fileOf(column.Column{Type: column.Type{Kind: column.Binary, Bits: 128}, Meaning: column.Meaning{Wide: kind}}, values)
		f.Restore()
		expectRows(t, f, want)
	}
}

func TestACounterNumbersTheRowsThatAreKept(t *testing.T) {
	f := fileOf(column.Column{Name: "cost", Type: column.Type{Kind: column.Int}}, column.Vector{Len: 4, Ints: []int64{5, 0, 7, 8}})
	f.ReadPandasIndex([]byte(`{"index_columns": [{"kind": "range", "name": "id", "start": 10, "stop": 17, "step": 2}]}`))
	f.Restore()
	expectRows(t, f, "10; 12; 14; 16", 1)
	f.Keep([]int{0}, func(_ *column.Rows, tested []column.Vector, keep []bool) {
		for i, cost := range tested[0].Ints {
			keep[i] = cost > 0
		}
	})
	expectRows(t, f, "10 5; 14 7; 16 8", 1, 0)
}

func TestSparksIntervalsAreDurations(t *testing.T) {
	f := fileOf(column.Column{Name: "trip", Type: column.Type{Kind: column.Int}}, column.Vector{})
	f.ReadFrameTypes(nil, []byte(`{"fields": [{"name": "stops", "type": {"type": "array"}}, {"name": "trip", "type": "interval day to second"}]}`))
	if f.Restore(); f.Columns[0].Type != column.Duration {
		t.Errorf("got the type %v", f.Columns[0].Type)
	}
}

// countingSource counts the reads of a file.
type countingSource struct {
	columntest.Source
	reads int
}

func (s *countingSource) ReadAt(p []byte, offset int64) (int, error) {
	s.reads++
	return s.Source.ReadAt(p, offset)
}

func TestPrefetchJoinsNeighbours(t *testing.T) {
	src := &countingSource{Source: bytes.Repeat([]byte("0123456789"), 10_000)}
	ranges := []column.Range{{Offset: 90_001, Size: 3}, {Offset: 7, Size: 4}, {Offset: 105, Size: 2}}
	var fetched column.Prefetch
	if err := fetched.Load(src, append([]column.Range(nil), ranges...)); err != nil || src.reads != 2 {
		t.Fatalf("%d reads, %v", src.reads, err)
	}
	for i, want := range []string{"123", "7890", "56"} {
		if got := string(fetched.Get(ranges[i])); got != want {
			t.Errorf("%v is %q", ranges[i], got)
		}
	}
	if fetched.Load(src, []column.Range{{Offset: 99_999, Size: 2}}) == nil {
		t.Error("a range past the end was accepted")
	}
}
