package show

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/solve/certify"
)

// changesTo turns another result's tables into those of what differs from r's.
func (r *result) changesTo(ctx context.Context, after []table, names []arrowmat.Vector, o Options) ([]table, error) {
	before, err := r.tables(ctx, slices.DeleteFunc(slices.Clone(names), func(name arrowmat.Vector) bool { return name != names[0] && !r.has(name) }), o)
	if err != nil {
		return nil, err
	}
	var tables []table
	for _, now := range after {
		i := slices.IndexFunc(before, func(t table) bool { return t.name == now.name && len(t.idHeads) == len(now.idHeads) })
		if i < 0 {
			continue
		}
		t, err := changes(before[i], now)
		if err != nil {
			return nil, err
		}
		if t.valueHeads != nil {
			tables = append(tables, t)
		}
	}
	if tables == nil {
		return nil, fault.Usage.Errorf("--against: %s has nothing of the same shape to compare; name another result of the same kind of problem", r.uri)
	}
	return tables, nil
}

// changes holds in memory the rows of before, and those of after that differ. A row that one side lacks counts as 0 there.
func changes(before, after table) (table, error) {
	t := table{name: after.name, idHeads: after.idHeads, which: "that changed", order: "most changed"}
	var was, is []int
	for _, head := range []string{"value", activityHead, priceHead} {
		if b, a := slices.Index(before.valueHeads, head), slices.Index(after.valueHeads, head); b >= 0 && a >= 0 {
			was, is, t.valueHeads = append(was, b), append(is, a), append(t.valueHeads, head+"_before", head)
		}
	}
	if len(was) == 0 {
		return t, nil
	}
	withChange := len(was) == 1
	if withChange {
		t.valueHeads = append(t.valueHeads, "change")
	}
	var old, changed []row
	position := map[string]int{}
	err := before.each(func(r row) error {
		position[key(r.ids)], old = len(old), append(old, r.clone())
		return nil
	})
	if err != nil {
		return t, err
	}
	compare := func(ids []string, from, to []float64) {
		r, differs := row{ids: ids}, false
		for c := range was {
			b, a := from[was[c]], to[is[c]]
			if r.values = append(r.values, b, a); math.Abs(a-b) > certify.Rounding*max(math.Abs(a), math.Abs(b)) {
				r.rank[c], differs = math.Abs(a-b), true
			}
		}
		if withChange {
			r.values = append(r.values, r.values[1]-r.values[0])
		}
		if differs {
			changed = append(changed, r.clone())
		}
	}
	zeros := make([]float64, max(len(before.valueHeads), len(after.valueHeads)))
	err = after.each(func(r row) error {
		from, id := zeros, key(r.ids)
		if i, ok := position[id]; ok {
			from, old[i].ids = old[i].values, nil
		}
		compare(r.ids, from, r.values)
		return nil
	})
	for _, r := range old {
		if r.ids != nil {
			compare(r.ids, r.values, zeros)
		}
	}
	slices.SortStableFunc(changed, highestFirst)
	return t.holding(changed), err
}

// key keeps ("a b", "c") apart from ("a", "b c").
func key(ids []string) string {
	var joined []byte
	for _, id := range ids {
		joined = append(append(strconv.AppendInt(joined, int64(len(id)), 10), ':'), id...)
	}
	return string(joined)
}
