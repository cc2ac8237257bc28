package ids

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"pgregory.net/rapid"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
)

func integers(values ...int64) arrow.Array {
	b := array.NewInt64Builder(memory.DefaultAllocator)
	b.AppendValues(values, nil)
	return b.NewArray()
}

func words(values ...string) arrow.Array {
	b := array.NewBinaryBuilder(memory.DefaultAllocator, arrow.BinaryTypes.Binary)
	b.AppendStringValues(values, nil)
	return b.NewArray()
}

func unlimited() *budget.Budget { return budget.New(math.MaxInt64, 0) }

// number gives each column to an encoder of its own, and returns the positions of all their rows.
func number(t *testing.T, columns ...arrow.Array) (*Dictionary, []int32, error) {
	set := NewInterner(unlimited(), columns[0].DataType().ID() == arrow.BINARY, 0)
	lists := make([][]int32, len(columns))
	for c, column := range columns {
		lists[c] = make([]int32, column.Len())
		if err := set.Encoder().Encode(column, lists[c]); err != nil {
			return nil, nil, err
		}
	}
	d, err := set.Finish(t.Context(), 2, lists...)
	return d, slices.Concat(lists...), err
}

func dictionaryOf(t *testing.T, column arrow.Array) *Dictionary {
	d, _, err := number(t, column)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// checkOrder holds the dictionary, its packed form and the ranks' ranges against a plain sort.
func checkOrder[T int64 | string](t *testing.T, r *rapid.T, values []T, columnOf func(...T) arrow.Array) {
	half := rapid.IntRange(1, len(values)-1).Draw(r, "half")
	d, positions, err := number(t, columnOf(values[:half]...), columnOf(values[half:]...))
	sorted := slices.Compact(slices.Sorted(slices.Values(values)))
	if err != nil || d.Len() != len(sorted) || d.Digest() != dictionaryOf(t, columnOf(sorted...)).Digest() {
		r.Fatalf("got %+v, %v", d, err)
	}
	column := ColumnOf(columnOf(values...))
	var keys []string
	for row, value := range values {
		want, _ := slices.BinarySearch(sorted, value)
		if int(positions[row]) != want || d.Find(&column, row, 0) != want || d.Text(want) != fmt.Sprint(value) {
			r.Fatalf("%v is at %d and found at %d, want %d", value, positions[row], d.Find(&column, row, 0), want)
		}
		keys = append(keys, column.sortKey(row))
	}
	unpacked, rest := Unpack(d.Pack(nil, 0, d.Len()), d.Len())
	if !array.Equal(unpacked, columnOf(sorted...)) || len(rest) > 0 {
		r.Fatalf("packing gave %v", unpacked)
	}
	ranges, held := Cut(keys, 3, d.IsString())
	owned := make([][]int32, 3)
	ranges.Deal(&column, len(values), owned)
	for rank, rows := range owned {
		if len(rows) != held[rank] {
			r.Fatalf("rank %d has %d rows, want %d", rank, len(rows), held[rank])
		}
		for _, row := range rows {
			if slices.ContainsFunc(slices.Concat(owned[:rank]...), func(earlier int32) bool { return values[earlier] >= values[row] }) {
				r.Fatalf("%v is out of order on rank %d", values[row], rank)
			}
		}
	}
}

func TestIntegersAreNumberedInOrder(t *testing.T) {
	id := rapid.OneOf(rapid.Int64Range(-3, 70), rapid.Int64Range(1<<20-2, 1<<20+2), rapid.Int64())
	rapid.Check(t, func(r *rapid.T) { checkOrder(t, r, rapid.SliceOfN(id, 2, 200).Draw(r, "ids"), integers) })
}

func TestStringsAreNumberedInOrder(t *testing.T) {
	id := rapid.StringMatching(`(warehouse-number-)?[abé\x00]{1,9}`)
	rapid.Check(t, func(r *rapid.T) { checkOrder(t, r, rapid.SliceOfN(id, 2, 200).Draw(r, "ids"), words) })
}

func TestNoIntegerHoldsBothSigns(t *testing.T) {
	b := array.NewUint64Builder(memory.DefaultAllocator)
	b.Append(math.MaxUint64)
	if _, _, err := number(t, integers(-1), b.NewArray()); !errors.Is(err, ErrSigns) {
		t.Errorf("got %v", err)
	}
}

func TestIDsGetATypeThatHoldsThem(t *testing.T) {
	types, millis := arrow.PrimitiveTypes, &arrow.TimestampType{Unit: arrow.Millisecond}
	for _, c := range []struct {
		ids    arrow.Array
		wanted arrow.DataType
		want   string
	}{
		{integers(127, -128), types.Int8, "int8 [-128 127]"},
		{integers(128), types.Int8, "int64 [128]"},
		{integers(-1), types.Uint32, "int64 [-1]"},
		{integers(1<<24 + 1), types.Float32, "int64 [16777217]"},
		{words("\xff"), arrow.BinaryTypes.String, `binary ["\xff"]`},
		{words("no UUID"), &arrow.FixedSizeBinaryType{ByteWidth: 16}, `utf8 ["no UUID"]`},
		{words("1970-01-03", "1969-12-31 00:00:00"), types.Date32, "date32 [-1 2]"},
		{words("1970-01-01 00:00:01"), types.Date32, `utf8 ["1970-01-01 00:00:01"]`},
		{words("1969-12-31 23:59:59.5+00:00"), millis, "timestamp [-500]"},
		{words("1970-01-01 00:00:00.0005"), millis, `utf8 ["1970-01-01 00:00:00.0005"]`},
	} {
		d := dictionaryOf(t, c.ids)
		typ := d.Fit(c.wanted)
		if got := fmt.Sprint(typ.Name(), " ", d.Array(typ, []int32{0, 1}[:d.Len()])); got != c.want {
			t.Errorf("%v as %v gave %s", c.ids, c.wanted, got)
		}
	}
}

func TestTwins(t *testing.T) {
	for _, c := range []struct {
		a, b  string
		twins bool
	}{{"OSLO", "Oslo", true}, {"a  b", "a b\u200b", true}, {"e\u0301", "é", true}, {"a b", "ab", false}} {
		d := dictionaryOf(t, words(c.a, "other", c.b))
		first, second, found := d.Twins(unlimited())
		if found != c.twins || FirstAlike(d.FoldedHashes(1)).Found != c.twins || found && d.Text(first)+d.Text(second) != c.a+c.b {
			t.Errorf("%q and %q gave %d, %d, %v", c.a, c.b, first, second, found)
		}
	}
}

func TestTalliesMergeAndErrOnTheHighSide(t *testing.T) {
	const distinct = 300_000
	var tallies [2]Tally
	for i := range 2 * distinct {
		tallies[i%2].Add(mix(uint64(i*2/3%distinct)), len(strconv.Itoa(distinct)))
	}
	tallies[0].Merge(tallies[1].Encode())
	if count, bytes := tallies[0].AtMost(); count < distinct || count > 1.2*distinct || bytes < 6*distinct {
		t.Errorf("got %d ids of %d bytes", count, bytes)
	}
}
