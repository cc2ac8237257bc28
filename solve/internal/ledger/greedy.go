package ledger

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/lp"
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
		if len(best) == 0 {
			return
		}
		for n := 0; n < len(best) && !par.Poll(n, r.stop); n++ {
			r.raiseForShortRows(int(best[n]))
		}
	}
	if r.anyShort() {
		for j := 0; j < len(r.x) && !par.Poll(j, r.stop); j++ {
			r.raiseForShortRows(j)
		}
		r.work += r.p.A.Nonzeros()
	}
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

// bestColumns finds for each short row the column with room that covers it most cheaply.
func (r *primalRepair) bestColumns() []int32 {
	a, worth := r.p.A, r.perRow
	best := make([]int32, a.Rows)
	for i := range worth {
		worth[i], best[i] = math.Inf(1), -1
		if r.shortfall(int32(i)) > 0 {
			worth[i] = 0
		}
	}
	for j := 0; j < len(r.x) && !par.Poll(j, r.stop); j++ {
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			i := a.Index[k]
			if worth[i] > math.MaxFloat64 {
				continue
			}
			if w := a.At(k) / r.price(j); w > worth[i] && r.room(j) > 0 {
				worth[i], best[i] = w, int32(j)
			}
		}
	}
	r.work += a.Nonzeros()
	return slices.DeleteFunc(best, func(j int32) bool { return j < 0 })
}

// price is what a unit of column j costs: its cost when minimising, else the most load that it adds to a row.
func (r *primalRepair) price(j int) float64 {
	if r.p.Goal == lp.Minimize {
		return r.p.Cost[j]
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
		if spare := limit*(1-crumb) - r.activity[i]; spare < room*a.At(k) && a.At(k) > 0 {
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

// fill raises every column that earns as far as there is room, those in use first.
func (r *primalRepair) fill() {
	for j := range r.inUse {
		r.raise(int(j), r.room(int(j)))
	}
	for j := 0; j < len(r.x) && !par.Poll(j, r.stop); j++ {
		if r.p.Cost[j] > 0 && r.x[j] == 0 {
			r.raise(j, r.room(j))
		}
	}
}

// trim lowers every column as far as its rows can spare.
func (r *primalRepair) trim() {
	// Taking from a large activity loses its last digits, so that much of it is not on offer.
	const kept = 1 - 1e-13
	a, spare := r.p.A, r.perRow
	for i, lower := range r.p.RowLower {
		spare[i] = math.Inf(1)
		if lower > 0 {
			spare[i] = kept*r.activity[i] - r.floor*lower
		}
	}
	trimmed := false
	for col := range r.inUse {
		j := int(col)
		cut := r.x[j]
		for k := a.Start[j]; k < a.Start[j+1] && cut > 0; k++ {
			if s := spare[a.Index[k]]; s < cut*a.At(k) && a.At(k) > 0 {
				cut = s / a.At(k)
			}
		}
		if cut > crumb*r.x[j] {
			r.x[j] -= cut
			a.AddColumn(j, -cut, spare)
			trimmed = true
		}
	}
	if trimmed {
		r.recount()
	}
}

func (r *primalRepair) recount() {
	clear(r.activity)
	for j := range r.inUse {
		r.add(int(j), r.x[j])
	}
}
