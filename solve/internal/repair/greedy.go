package repair

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
)

// cheapPatches bounds the passes that look for each short row's best column.
const cheapPatches = 3

// patch raises columns with room until no row is short, or no column can help.
func (r *primalRepair) patch() {
	for range cheapPatches {
		if r.stop() || !r.anyShort() {
			return
		}
		best := r.bestColumns()
		if r.p.Split.All(len(best) == 0) {
			return
		}
		r.raiseEach(best, r.raiseForShortRows)
	}
	if r.anyShort() {
		r.p.Split.InTurn(r.activity, func() {
			for j := 0; j < len(r.x) && !par.Poll(j, r.stop); j++ {
				r.raiseForShortRows(j)
			}
		})
		r.work += r.p.A.Nonzeros()
	}
}

func (r *primalRepair) raiseEach(cols []int32, raise func(j int)) {
	r.p.Split.InTurn(r.activity, func() {
		for n := 0; n < len(cols) && !par.Poll(n, r.stop); n++ {
			raise(int(cols[n]))
		}
	})
}

// shortfall is what row i lacks, or 0 if that is within tolerance.
func (r *primalRepair) shortfall(i int32) float64 {
	target := r.floor * r.p.RowLower[i]
	if lack := target - r.activity[i]; lack > rowTolerance*target {
		return lack
	}
	return 0
}

func (r *primalRepair) anyShort() bool {
	low, high := r.ratios()
	return low < 1-rowTolerance && high <= 1+rowTolerance
}

// bestColumns lists the columns with room that cover some short row most cheaply.
func (r *primalRepair) bestColumns() []int32 {
	a, short, worth := r.p.A, make([]bool, len(r.activity)), make([]greatest, len(r.activity))
	r.eachRow(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			short[i] = r.shortfall(int32(i)) > 0
		}
	})
	// A column that is best for a row is so among those before it, whichever of them have been seen.
	leaders := r.appendColumns(nil, func(found []int32, lo, hi int) []int32 {
		for j := lo; j < hi; j++ {
			leads := false
			for k := a.Start[j]; k < a.Start[j+1]; k++ {
				if i := a.Index[k]; short[i] {
					if w := a.At(k) / r.price(j); w > 0 && w >= worth[i].value() && r.room(j) > 0 {
						worth[i].raise(w, r.pool != nil)
						leads = true
					}
				}
			}
			if leads {
				found = append(found, int32(j))
			}
		}
		return found
	})
	r.work += a.Nonzeros()
	overAllRanks(r.p.Split, worth)
	return slices.DeleteFunc(leaders, func(j int32) bool {
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			if i := a.Index[k]; short[i] && a.At(k) > 0 && a.At(k)/r.price(int(j)) == worth[i].value() {
				return false
			}
		}
		return true
	})
}

// price is what a unit of column j costs: its cost when minimising, else the most load that it adds to a row.
func (r *primalRepair) price(j int) float64 {
	if r.p.Pays() {
		return r.p.Weight[j]
	}
	a, load := r.p.A, 0.0
	for k := a.Start[j]; k < a.Start[j+1]; k++ {
		load = max(load, a.At(k)/r.p.RowUpperAt(int(a.Index[k])))
	}
	return load
}

// room is how far column j can rise before it or one of its rows meets an upper bound.
func (r *primalRepair) room(j int) float64 {
	room := r.p.UpperAt(j) - r.x[j]
	if r.p.RowUpper == nil {
		return room
	}
	a := r.p.A
	for k := a.Start[j]; k < a.Start[j+1] && room > 0; k++ {
		i := a.Index[k]
		limit := r.ceiling * r.p.RowUpper[i]
		if spare := limit*(1-negligible) - r.activity[i]; spare < room*a.At(k) && a.At(k) > 0 {
			room = spare / a.At(k)
		}
	}
	return room
}

func (r *primalRepair) raiseForShortRows(j int) {
	a, need := r.p.A, 0.0
	for k := a.Start[j]; k < a.Start[j+1]; k++ {
		if lack := r.shortfall(a.Index[k]); lack > 0 && a.At(k) > 0 {
			need = max(need, lack/a.At(k))
		}
	}
	if need > 0 {
		r.raise(j, min(need, r.room(j)))
	}
}

func (r *primalRepair) raise(j int, step float64) {
	if !(step > 0 && isFinite(step)) {
		return
	}
	if r.x[j] == 0 {
		// A column that scaling zeroed is still listed, and is told from a new one by its place.
		if _, listed := slices.BinarySearch(r.support[:r.loaded], int32(j)); !listed {
			r.support = append(r.support, int32(j))
		}
	}
	r.x[j] = min(r.x[j]+step, r.p.UpperAt(j))
	r.add(j, step)
}

// fill raises every column that earns as far as there is room, those in use first. Room only shrinks,
// so the many columns that have none are ruled out side by side.
func (r *primalRepair) fill() {
	raise := func(j int) { r.raise(j, r.room(j)) }
	r.raiseEach(r.screen(func(j int) bool { return r.room(j) > 0 }), raise)
	r.raiseEach(r.appendColumns(nil, func(found []int32, lo, hi int) []int32 {
		for j := lo; j < hi; j++ {
			if r.p.Weight[j] > 0 && r.x[j] == 0 && r.room(j) > 0 {
				found = append(found, int32(j))
			}
		}
		return found
	}), raise)
}

// screen returns the support, less any columns that fail a test which, once failed, stays so.
func (r *primalRepair) screen(passes func(j int) bool) []int32 {
	if r.pool == nil && r.p.Split.Group == nil {
		return r.support
	}
	work := r.work
	defer func() { r.work = work }() // The count of work must not depend on the threads.
	return slices.Concat(inSupport(r, func(cols []int32) []int32 {
		return slices.DeleteFunc(slices.Clone(cols), func(j int32) bool { return !passes(int(j)) })
	})...)
}

// trim lowers every column as far as its rows can spare.
func (r *primalRepair) trim() {
	// Taking from a large activity loses its last digits, so that much of it is not on offer.
	const kept = 1 - 1e-13
	a, spare := r.p.A, r.perRow
	r.eachRow(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if spare[i] = math.Inf(1); r.p.HasLower(i) {
				spare[i] = kept*r.activity[i] - r.floor*r.p.RowLower[i]
			}
		}
	})
	cutOf := func(j int) float64 {
		cut := r.x[j]
		for k := a.Start[j]; k < a.Start[j+1] && cut > 0; k++ {
			if s := spare[a.Index[k]]; s < cut*a.At(k) && a.At(k) > 0 {
				cut = s / a.At(k)
			}
		}
		return cut
	}
	cols, trimmed := r.screen(func(j int) bool { return cutOf(j) > 0 }), false
	r.p.Split.InTurn(spare, func() {
		for n := 0; n < len(cols) && !par.Poll(n, r.stop); n++ {
			if j, cut := int(cols[n]), cutOf(int(cols[n])); cut > negligible*r.x[j] {
				r.x[j] -= cut
				a.AddColumn(j, -cut, spare)
				trimmed = true
			}
		}
	})
	if r.p.Split.Any(trimmed) {
		r.recount()
	}
}
