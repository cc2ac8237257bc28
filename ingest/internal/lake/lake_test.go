package lake

import (
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake/laketest"
)

func TestWhereMeansAValueOfTheTablesType(t *testing.T) {
	for _, c := range []struct{ stored, table, text, want string }{
		{"integer", "double", "1.5", ""},
		{"integer", "double", "2.50e1", "25"},
		{"integer", "double", "NaN", ""},
		{"byte", "long", "300", "300"},
		{"float", "double", "0.5", "0.5"},
		{"float", "double", "0.1", ""},
		{"float", "double", "0.10000000149011612", "0.1"},
		{"float", "float", "0.1", "0.1"},
		{"long", "decimal(22,2)", "7.00", "7"},
		{"long", "decimal(22,2)", "7.25", ""},
		{"decimal(5,1)", "decimal(7,3)", "1.500", "1.5"},
		{"decimal(5,1)", "decimal(7,3)", "1.25", ""},
		{"date", "timestamp_ntz", "2026-01-05 00:00:00", "2026-01-05"},
		{"date", "timestamp_ntz", "2026-01-05 06:00:00", ""},
	} {
		stored, table := TypeNamed(c.stored), &File{Schema: []Field{{Type: TypeNamed(c.table)}}}
		value, possible, err := table.Wanted(&column.File{Columns: []column.Column{{Type: stored}}}, 0, c.text)
		if c.want == "" && c.stored == "float" { // It is looked for, but is no float.
			possible = float64(float32(value.Float)) == value.Float
		}
		if want, _ := stored.Parse(c.want); err != nil || possible != (c.want != "") || possible && !stored.Equal(want, value) {
			t.Errorf("%q of a %s that was a %s is %+v (%v, %v), want %q", c.text, c.table, c.stored, value, possible, err, c.want)
		}
	}
}

// vectorOfRuns has one container, with runs that are each a start and a length less one.
func vectorOfRuns(runs ...uint16) []byte {
	const runCookie = 12347
	data := append(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(nil, bitmapMagic), 1), 0, 0, 0, 0)
	data = append(binary.LittleEndian.AppendUint32(data, runCookie), 1, 0, 0, 0, 0)
	data, _ = binary.Append(data, binary.LittleEndian, append([]uint16{uint16(len(runs) / 2)}, runs...))
	return data
}

func TestParseVector(t *testing.T) {
	for _, c := range []struct {
		data        []byte
		cardinality int64
		want        string
	}{
		{vectorOfRuns(1, 1, 7, 0), 3, "{1,2,7}"},
		{vectorOfRuns(), 0, "{}"},
		{vectorOfRuns(1, 1, 7, 0), 4, "has 3 rows where the log says 4"},
		{vectorOfRuns(7, 0, 1, 1), 3, "out of order"},
		{vectorOfRuns(1, 3, 2, 0), 5, "out of order"},
		{vectorOfRuns(1, 1, 7, 0)[:30], 3, "cannot be decoded"},
		{[]byte("another format"), 0, "not a portable"},
	} {
		deleted, err := ParseVector(c.data, c.cardinality)
		if err == nil && deleted.String() != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, %v; want %s", deleted, err, c.want)
		}
	}
	if deleted, err := ParseVector(vectorOfRuns(65535, 1), 2); err == nil && deleted.Validate() != nil {
		t.Error("a run past its container's end gives a malformed bitmap")
	}
}

func TestAVectorOfManyRuns(t *testing.T) {
	want := roaring.New()
	for position := range uint32(1 << 22) {
		if position%33 < 8 {
			want.Add(position)
		}
	}
	want.RunOptimize()
	bitmap, _ := want.ToBytes()
	got, err := ParseVector(append(vectorOfRuns()[:16], bitmap...), int64(want.GetCardinality()))
	if err != nil || !got.Equals(want) {
		t.Error(err)
	}
}

func TestFindStaysWithinReach(t *testing.T) {
	files := laketest.Files{"/t/a": "x", "/elsewhere/b": "x", "s3://b/c": "x"}
	for _, c := range []struct{ root, path, want string }{
		{"/t", "./a", "/t/a"},
		{"/t", "file://localhost/elsewhere/b", "/elsewhere/b"},
		{"/t", "s3a://b/c", "s3://b/c"},
		{"/t", "gone", "66: /t/gone & vacuumed"},
		{"/t", "hdfs://host/a", "65: out of reach"},
		{"s3://b/t", "file:/t/a", "65: out of reach"},
	} {
		folder := &Folder{Store: files, Root: c.root}
		found, err := folder.Find(t.Context(), folder.URI(c.path))
		laketest.Expect(t, found.URI, nil, err, c.want)
	}
}

func TestEachKeepsTheOrderAndGivesTheFirstError(t *testing.T) {
	words := strings.Fields(strings.Repeat("a bb ccc ", 20))
	lengths, err := Each(words, func(word string) (int, error) { return len(word), nil })
	if err != nil || !slices.Equal(lengths, slices.Repeat([]int{1, 2, 3}, 20)) {
		t.Error(lengths, err)
	}
	if _, err := Each(words[1:], func(word string) (int, error) { return 0, errors.New(word) }); err == nil || err.Error() != "bb" {
		t.Error(err)
	}
}
