package young

const (
	// dualMargin keeps an offered dual clear of its constraints after rounding.
	dualMargin = 1 - 1e-10
	// hopefulProof is how near to a proof of infeasibility prices must come for repair to be worth trying.
	hopefulProof = 0.8
)

// offers turns a run's iterates into vectors for the scheduler. It does not steer the run.
type offers struct {
	*run
	trail trail
	// best is the phase that proved most, which is the one that the paper's analysis speaks for.
	// The sum of recent phases is nearly always better, since their swings cancel.
	best, sum  prices
	bestBound  float64
	bestIsNew  bool
	phases     int
	began, due int64
}

func newOffers(r *run) *offers {
	o := &offers{run: r, best: r.now.blank(), sum: r.now.blank(), began: r.work, due: r.nextOffer(r.work)}
	if r.Earns() {
		o.bestBound = inf
	}
	return o
}

// note records the end of a phase at which no ratio is under lambda.
func (o *offers) note(lambda float64) {
	unit := o.packs.weight
	switch o.form {
	case covering:
		unit = 1
	case packing:
		unit = lambda
	}
	o.sum.add(o.Pool, &o.now, lambda/unit, 1/unit)
	o.phases++
	if bound := o.proven(&o.now, lambda); o.tighter(bound, o.bestBound) {
		o.best.clear()
		o.best.add(o.Pool, &o.now, lambda/unit, 1/unit)
		o.bestBound, o.bestIsNew = bound, true
	}
}

func (o *offers) make() {
	if o.stopped {
		return
	}
	if o.phases > 0 {
		o.offerDual(&o.sum, o.leastRatio(&o.sum))
	}
	if o.bestIsNew && (o.Costless || o.tighter(o.bestBound, o.ownBound())) {
		o.offerDual(&o.best, 1)
	}
	o.trail.offer(&o.meter, o.x, o.level())
	o.sum.clear()
	o.phases, o.bestIsNew, o.due = 0, false, o.nextOffer(o.began)
}

// makeLast offers what a run that was cut short has found since its last offer.
func (o *offers) makeLast() {
	var y []float64
	if o.Hurried() && o.phases > 0 {
		y = o.dual(&o.best, dualMargin)
	}
	o.offerIfHurried(o.x, o.limit, y)
}

// offerIfHurried offers x/limit, which it overwrites, and y if that is not nil.
func (m *meter) offerIfHurried(x []float64, limit float64, y []float64) {
	if !m.Hurried() {
		return
	}
	if m.scaleFinite(x, 1/limit) {
		m.Offer(x, nil)
	}
	if y != nil {
		m.Offer(nil, y)
	}
}

func (o *offers) offerDual(p *prices, lambda float64) {
	if o.stopped || o.Costless && o.proven(p, lambda) < hopefulProof {
		return
	}
	if y := o.dual(p, lambda*dualMargin); y != nil {
		o.Offer(nil, y)
		o.spend(0, 0)
	}
}

// trail offers a growing primal vector, both whole and without its early part. The early part was
// bought while the weights were still far from the prices, and holds most of a run's error.
type trail struct {
	// marks are the last two offers, the older first.
	marks [2]mark
}

// mark is a primal vector and its level: the load by which it must be divided.
type mark struct {
	x     []float64
	level float64
}

func (t *trail) offer(m *meter, x []float64, level float64) {
	scratch := make([]float64, len(x))
	offerSince := func(from mark) {
		copy(scratch, x)
		for j, early := range from.x {
			scratch[j] -= early
		}
		if !m.stopped && level > from.level && m.scaleFinite(scratch, 1/(level-from.level)) {
			m.Offer(scratch, nil)
			m.spend(0, 0)
		}
	}
	if offerSince(mark{}); t.marks[0].x != nil {
		offerSince(t.marks[0])
	}
	copy(scratch, x)
	t.marks = [2]mark{t.marks[1], {scratch, level}}
}
