package arrowmat

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/batchlp/batchlp/arrowmat/internal/ids"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/solve/lp"
)

// ReadVector reads a vector file into its field of into. The file must have exactly one finite value for
// each id; an assignment, at most one for each pair of a known client and facility. Anything else is
// a fault.Data error. The Activity has no field, and must be that of the Primal that into has already.
// On ranks each reads the whole file and keeps its own part, and all get the same error.
func (m *Model) ReadVector(ctx context.Context, st store.Store, file store.Object, name Vector, into *lp.Vectors) error {
	_, err := m.readVector(ctx, st, file, name, into, true)
	return err
}

// MatchVector is ReadVector for the result of an earlier version of the problem. It skips ids that are
// gone and leaves new ones 0. It returns how many of the file's rows matched, on any rank.
func (m *Model) MatchVector(ctx context.Context, st store.Store, file store.Object, name Vector, into *lp.Vectors) (int64, error) {
	return m.readVector(ctx, st, file, name, into, false)
}

// ScanVector calls row for each row of a vector file, in order, with its ids as text. It needs no Model.
// The slice is reused between calls.
func ScanVector(ctx context.Context, st store.Store, file store.Object, row func(ids []string, value float64) error) error {
	table, err := ingest.OpenVector(ctx, st, file)
	if err != nil {
		return err
	}
	var types []ingest.IDType
	for _, binding := range table.Bindings[:len(table.Bindings)-1] {
		types = append(types, binding.IDs)
	}
	texts := make([]string, len(types))
	return scanRows(ctx, table, types, func(r *vectorRow) error { return row(r.texts(texts), r.value) })
}

// vectorRow is the row at hand of a vector file.
type vectorRow struct {
	batch   *ingest.Batch
	columns []ids.Column
	index   int
	value   float64
}

func (r *vectorRow) texts(into []string) []string {
	for c := range r.columns {
		into[c] = r.columns[c].Text(r.index)
	}
	return into
}

func (r *vectorRow) errorf(problem string) error {
	return fault.Data.Errorf("%s: the id %q %s", r.batch.Place(r.index), strings.Join(r.texts(make([]string, len(r.columns))), " - "), problem)
}

func scanRows(ctx context.Context, table *ingest.Table, types []ingest.IDType, visit func(*vectorRow) error) error {
	row := &vectorRow{columns: make([]ids.Column, len(types))}
	return table.Scan(ctx, 1, types, func() ingest.Consumer {
		return func(batch *ingest.Batch) error {
			row.batch = batch
			for c := range row.columns {
				row.columns[c] = ids.ColumnOf(batch.Record.Column(c))
			}
			for row.index, row.value = range batch.Record.Column(len(types)).(*array.Float64).Float64Values() {
				if err := visit(row); err != nil {
					return err
				}
			}
			return nil
		}
	})
}

// vectorFile matches the rows of a file to an output's positions.
type vectorFile struct {
	*output
	table  *ingest.Table
	ranks  *ranks.Group
	strict bool
	// matched counts the rows that have been given a place, on any rank.
	matched int64
}

func (m *Model) readVector(ctx context.Context, st store.Store, file store.Object, name Vector, into *lp.Vectors, strict bool) (int64, error) {
	o, err := m.output(name)
	if err != nil {
		return 0, err
	}
	table, err := ingest.OpenVector(ctx, st, file)
	if err := agree(m.ranks, err); err != nil {
		return 0, err
	}
	f := &vectorFile{output: o, table: table, ranks: m.ranks, strict: strict}
	switch values, shares := Vector(o.Holds).field(into); {
	case shares != nil:
		*shares, err = f.readShares(ctx)
	case values != nil:
		whole := make([]float64, o.whole)
		if o.count < o.whole {
			copy(whole, *values) // the other part may have been read
		}
		if err = f.readValues(ctx, whole[o.offset:][:o.count]); err == nil {
			*values = whole
		}
	default:
		err = agree(m.ranks, f.compare(ctx, m.Activity(into.Primal)))
	}
	return f.matched, err
}

// Rows returns the number of rows in the file of one of v's Outputs, over all ranks.
func (m *Model) Rows(name Vector, v *lp.Vectors) int {
	if _, shares := name.field(v); shares != nil {
		return len(*shares)
	}
	if o, err := m.output(name); err == nil {
		return o.total
	}
	return 0
}

// idTypes returns nil if the file's ids cannot be the axis's.
func (f *vectorFile) idTypes() []ingest.IDType {
	if len(f.table.Bindings) != len(f.keys)+1 {
		return nil
	}
	var types []ingest.IDType
	for c, k := range f.keys {
		binding := f.table.Bindings[c]
		merged, err := k.ids.Merge(binding.IDs)
		if err != nil || merged.IsString() != k.dictionary.IsString() || f.strict && binding.Column != k.name {
			return nil
		}
		types = append(types, merged)
	}
	return types
}

// scan calls place with the positions of each row's ids. It reports whether they are the problem's.
func (f *vectorFile) scan(ctx context.Context, place func(row *vectorRow, at [2]int32) (bool, error)) error {
	types := f.idTypes()
	if types == nil && f.strict {
		var wanted []string
		for _, k := range f.keys {
			wanted = append(wanted, k.name)
		}
		return fault.Data.Errorf("%s does not have the id columns of this problem, which are %q with the types of the inputs", f.table.Objects[0].URI, wanted)
	} else if types == nil {
		return nil
	}
	var at [2]int32
	return scanRows(ctx, f.table, types, func(row *vectorRow) (err error) {
		if ranges := f.keys[0].ranges; ranges != nil && ranges.Owner(&row.columns[0], row.index) != f.ranks.Rank() {
			return nil
		}
		known := true
		for c, k := range f.keys {
			if position := k.dictionary.Find(&row.columns[c], row.index, int(at[c])); position >= 0 {
				at[c] = int32(position)
			} else {
				known = false
			}
		}
		if known {
			known, err = place(row, at)
		}
		switch {
		case err != nil:
			return err
		case known:
			f.matched++
		case f.strict:
			return row.errorf("is not in the problem")
		}
		return nil
	})
}

// readValues fills values, which has a place for each position. The share of an edge that goes to its
// source is mirrored where the edge is listed the other way round.
func (f *vectorFile) readValues(ctx context.Context, values []float64) error {
	fill(values, math.NaN())
	position := -1
	err := f.scan(ctx, func(row *vectorRow, at [2]int32) (bool, error) {
		value := row.value
		if position = f.find(at, position+1); position < 0 {
			return false, nil
		}
		if f.FromSource && at[0] > at[1] {
			value = 1 - value
		}
		if !math.IsNaN(values[position]) {
			return false, row.errorf("has a second value")
		}
		values[position] = value
		return true, nil
	})
	if err := agree(f.ranks, err); err != nil {
		return err
	}
	if f.keys[0].ranges != nil {
		f.matched = f.ranks.Total(f.matched)
	}
	return agree(f.ranks, f.settleMissing(values))
}

// settleMissing is for the values that the file has left NaN.
func (f *vectorFile) settleMissing(values []float64) error {
	for position, value := range values {
		if !math.IsNaN(value) {
			continue
		}
		if f.strict {
			return fault.Data.Errorf("%s has no value for the id %s, and has only %d of %d in all",
				f.table.Objects[0].URI, spell(f.keys, f.at(position), (*ids.Dictionary).Quoted), f.matched, f.total)
		}
		values[position] = 0
	}
	return nil
}

// sumRounding is the relative amount by which one processor's sum may differ from another's.
const sumRounding = 1e-9

// compare requires the file to hold the sums that the primal gives.
func (f *vectorFile) compare(ctx context.Context, sums []float64) error {
	uri := f.table.Objects[0].URI
	if sums == nil {
		return fault.Data.Errorf("%s cannot be checked without a primal", uri)
	}
	values := make([]float64, f.count)
	if err := f.readValues(ctx, values); err != nil {
		return err
	}
	for i, sum := range sums {
		if !(math.Abs(values[i]-sum) <= sumRounding*math.Abs(sum)) {
			return fault.Data.Errorf("%s has %v for the id %s, but the primal gives %v", uri, values[i], spell(f.keys, f.at(i), (*ids.Dictionary).Quoted), sum)
		}
	}
	return nil
}

func (f *vectorFile) readShares(ctx context.Context) ([]lp.Share, error) {
	shares := []lp.Share{}
	err := f.scan(ctx, func(row *vectorRow, at [2]int32) (bool, error) {
		shares = append(shares, lp.Share{Client: at[0], Facility: at[1], Value: row.value})
		return true, nil
	})
	if err != nil {
		return nil, err
	}
	byPair := func(a, b lp.Share) int {
		return cmp.Or(cmp.Compare(a.Client, b.Client), cmp.Compare(a.Facility, b.Facility))
	}
	slices.SortFunc(shares, byPair)
	for i := 1; i < len(shares); i++ {
		if s := shares[i]; byPair(shares[i-1], s) == 0 {
			return nil, fault.Data.Errorf("%s has two values for the pair %s",
				f.table.Objects[0].URI, spell(f.keys, [2]int32{s.Client, s.Facility}, (*ids.Dictionary).Quoted))
		}
	}
	return shares, nil
}
