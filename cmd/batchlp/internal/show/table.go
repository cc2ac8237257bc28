package show

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/ingest"
)

// A table can be read any number of times, and need not be in memory.
type table struct {
	// name is that of the output behind it.
	name                string
	idHeads, valueHeads []string
	// remarks says that the rows have one.
	remarks bool
	// which tells how the rows were picked, and order how they are ranked, to end "… rows".
	which, order string
	// each visits the rows in order of id. It may reuse a row's slices.
	each func(visit func(row) error) error
}

type row struct {
	ids []string
	// values is NaN where a cell is empty.
	values []float64
	remark string
	// rank decides which rows a cut list keeps: the highest, by the first element that differs.
	rank [3]float64
}

func (r row) clone() row {
	r.ids, r.values = slices.Clone(r.ids), slices.Clone(r.values)
	for i, id := range r.ids {
		r.ids[i] = strings.Clone(id) // an id may point into a whole batch
	}
	return r
}

func highestFirst(a, b row) int { return slices.CompareFunc(b.rank[:], a.rank[:], cmp.Compare) }

// vector streams one output from its file.
func (r *result) vector(ctx context.Context, name arrowmat.Vector) (table, error) {
	t := table{name: string(name), valueHeads: []string{valueHead}, order: "largest"}
	file, err := r.output.Vector(ctx, r.Certificate, t.name)
	if err != nil {
		return t, err
	}
	columns, err := ingest.OpenVector(ctx, r.store, file)
	if err != nil {
		return t, err
	}
	for _, binding := range columns.Bindings[:len(columns.Bindings)-1] {
		t.idHeads = append(t.idHeads, binding.Column)
	}
	t.each = func(visit func(row) error) error {
		values := make([]float64, 1)
		return arrowmat.ScanVector(ctx, r.store, file, func(ids []string, value float64) error {
			values[0] = value
			return visit(row{ids: ids, values: values, rank: [3]float64{math.Abs(value)}})
		})
	}
	return t, nil
}

func (t table) where(keep func(row) bool, which string) table {
	all := t.each
	t.which, t.each = which, func(visit func(row) error) error {
		return all(func(r row) error {
			if !keep(r) {
				return nil
			}
			return visit(r)
		})
	}
	return t
}

func (t table) holding(rows []row) table {
	t.each = func(visit func(row) error) error {
		for _, r := range rows {
			if err := visit(r); err != nil {
				return err
			}
		}
		return nil
	}
	return t
}

// cut keeps the limit's highest rows, in memory for at most twice as many, and counts those that it drops.
// Rows that all fit stay in their order. A limit of 0 keeps all.
func (t table) cut(limit int) (kept table, dropped int64, err error) {
	if limit == 0 {
		return t, 0, nil
	}
	var top []row
	var seen int64
	trimmed := false
	trim := func() {
		slices.SortStableFunc(top, highestFirst)
		top, trimmed = top[:limit], true
	}
	err = t.each(func(r row) error {
		if seen++; !trimmed || highestFirst(r, top[limit-1]) < 0 {
			if top = append(top, r.clone()); len(top)-limit == limit {
				trim()
			}
		}
		return nil
	})
	if seen > int64(limit) {
		trim()
	}
	return t.holding(top), seen - int64(len(top)), err
}
