package show

import (
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/solve/certify"
)

// changesTo turns another result's tables into those of what differs from r's.
func (r *result) changesTo(ctx context.Context, after []table, names []arrowmat.Vector, o Options) ([]table, error) {
	before, err := r.tables(ctx, names, o)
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

// changes holds before in memory, and streams after. A row that one side lacks counts as 0 there, and
// those that after lacks come last.
func changes(before, after table) (table, error) {
	t := table{name: after.name, idHeads: after.idHeads, which: "that changed", order: "most changed"}
	var was, is []int
	for _, head := range []string{valueHead, activityHead, priceHead} {
		if b, a := slices.Index(before.valueHeads, head), slices.Index(after.valueHeads, head); b >= 0 && a >= 0 {
			was, is, t.valueHeads = append(was, b), append(is, a), append(t.valueHeads, head+"_before", head)
		}
	}
	if len(was) == 1 {
		t.valueHeads = append(t.valueHeads, "change")
	}
	var keys []string
	var old []float64
	position := map[string]int32{}
	err := before.each(func(r row) error {
		id := key(r.ids)
		position[id], keys, old = int32(len(keys)), append(keys, id), appendPicked(old, r.values, was)
		return nil
	})
	t.each = func(visit func(row) error) error {
		matched, zeros := make([]bool, len(keys)), make([]float64, len(was))
		oldAt := func(i int) []float64 { return old[i*len(was):][:len(was)] }
		var now []float64
		err := after.each(func(r row) error {
			from := zeros
			if i, ok := position[key(r.ids)]; ok {
				from, matched[i] = oldAt(int(i)), true
			}
			now = appendPicked(now[:0], r.values, is)
			return visitIfChanged(visit, r.ids, from, now)
		})
		for i, id := range keys {
			if !matched[i] && err == nil {
				err = visitIfChanged(visit, idsOf(id), oldAt(i), zeros)
			}
		}
		return err
	}
	return t, err
}

func appendPicked(to, values []float64, columns []int) []float64 {
	for _, c := range columns {
		to = append(to, values[c])
	}
	return to
}

func visitIfChanged(visit func(row) error, ids []string, from, to []float64) error {
	r := row{ids: ids}
	for c := range from {
		if change := math.Abs(to[c] - from[c]); change > certify.Rounding*max(math.Abs(from[c]), math.Abs(to[c])) {
			r.rank[c] = change
		}
	}
	if r.rank == [3]float64{} {
		return nil
	}
	for c := range from {
		r.values = append(r.values, from[c], to[c])
	}
	if len(from) == 1 {
		r.values = append(r.values, to[0]-from[0])
	}
	return visit(r)
}

// key puts each id after its length, which keeps ("a b", "c") apart from ("a", "b c").
func key(ids []string) string {
	joined := make([]byte, 0, 64)
	for _, id := range ids {
		joined = append(append(strconv.AppendInt(joined, int64(len(id)), 10), ':'), id...)
	}
	return string(joined)
}

func idsOf(key string) (ids []string) {
	for key != "" {
		length, rest, _ := strings.Cut(key, ":")
		n, _ := strconv.Atoi(length)
		ids, key = append(ids, rest[:n]), rest[n:]
	}
	return ids
}
