package solve

import (
	"iter"
	"math"

	"github.com/batchlp/batchlp/solve/internal/method/pdhg"
	"github.com/batchlp/batchlp/solve/internal/stage"
)

// methods are the algorithms for one presolved problem.
type methods struct {
	nonzeros             int64
	parallel, sequential func(stage.Env)
	open                 func(stage.Env) (x, y []float64)
	refine               func(stage.Env, pdhg.Incumbent, pdhg.Start)
	// finish, if set, is a method that ends in a finite number of steps.
	finish finisher
	// relax, if set, lets the answer spend slack.
	relax func()
}

// finisher is called before the opening, after each offer, and once refinement has given up.
type finisher interface {
	first()
	offered(x, y []float64)
	last(x, y []float64)
}

// run applies the chosen algorithm. start gives a fresh copy of the warm start, with nil for a part that it lacks.
func (d *driver) run(m methods, start func() (x, y []float64)) {
	b := &warmIncumbent{driver: d, methods: m, start: start}
	if d.options.Algorithm == Auto {
		if m.finish != nil {
			m.finish.first()
		}
		if d.Spend(0, 0) {
			d.auto(m, b)
		}
		b.offerStart()
		return
	}
	algorithm := m.parallel
	if d.options.Algorithm == Sequential {
		algorithm = m.sequential
	}
	if b.offerStart(); d.Spend(0, 0) {
		d.enter(string(d.options.Algorithm))
		algorithm(d.env())
	}
}

// auto opens with the parallel algorithm and refines its result. Once refinement stalls, the parallel
// algorithm at full accuracy gets a fixed share of the work, so its bound on work holds for the whole.
func (d *driver) auto(m methods, b *warmIncumbent) {
	x, y := b.start()
	warm := x != nil && y != nil
	if !warm {
		d.enter(stageOpen)
		openX, openY := m.open(d.env())
		if x == nil {
			x = openX
		}
		if y == nil {
			y = openY
		}
	}
	if d.guess = refiningGuess; !d.Spend(0, 0) {
		if !d.Late() {
			b.offer(x, y)
		}
		if !d.Spend(0, 0) {
			return
		}
	}
	f := &fallback{driver: d, algorithm: m.parallel, relax: m.relax, watch: newStallWatch(m.nonzeros)}
	defer f.close()
	d.enter(stageRefine)
	d.onSpend = f.afterRefining
	m.refine(d.env(), b, pdhg.Start{Primal: x, Dual: y, Warm: warm})
	d.onSpend = nil
	if m.finish != nil {
		m.finish.last(x, y)
	}
	if d.running() && !d.options.Exact {
		if m.relax != nil {
			m.relax()
		}
		f.advance(math.MaxInt64)
	}
}

// warmIncumbent offers the start itself once the first offer has proved not to be enough. Alone it seldom is
// either, but where only costs have changed it keeps every bound, which new iterates may take long to do.
type warmIncumbent struct {
	*driver
	methods methods
	start   func() (x, y []float64)
	offered bool
}

func (b *warmIncumbent) Offer(x, y []float64) {
	b.offer(x, y)
	b.offerStart()
	if b.methods.finish != nil {
		b.methods.finish.offered(x, y)
	}
}

func (b *warmIncumbent) offer(x, y []float64) {
	if b.methods.relax != nil && b.Hurried() {
		b.methods.relax()
	}
	b.driver.Offer(x, y)
}

func (b *warmIncumbent) offerStart() {
	if b.offered || b.ended || b.Done() {
		return
	}
	b.offered = true
	if x, y := b.start(); x != nil || y != nil {
		defer b.suspend(stageWarm)()
		b.offer(x, y)
	}
}

const (
	// Refinement has stalled when stallPasses passes over the matrix leave more than stallShare of the distance.
	stallPasses = 10000
	stallShare  = 0.9
	// The search for an answer that keeps every limit has stalled after slackAfter times as many.
	slackAfter = 4
	// refineShare is how many nonzeros refinement touches for each one of the fallback's, which cost more time.
	refineShare = 8
	// roundCost, in nonzeros, stands for the fixed cost of a round, which is all that a tiny problem has.
	roundCost = 200
)

// stallWatch tells a stall from progress by counted work, so that runs repeat exactly.
type stallWatch struct {
	window, spent int64
	distance      float64
	stalled       bool
}

func newStallWatch(nonzeros int64) stallWatch {
	return stallWatch{window: stallPasses * (nonzeros + roundCost), distance: math.Inf(1)}
}

func (w *stallWatch) observe(cost int64, distance float64) bool {
	w.spent += cost
	if distance < stallShare*w.distance {
		w.distance, w.spent = distance, 0
	}
	w.stalled = w.stalled || w.spent > w.window
	return w.stalled
}

// fallback runs an algorithm a slice at a time, suspended inside its calls to Spend.
type fallback struct {
	*driver
	algorithm func(stage.Env)
	relax     func()
	watch     stallWatch
	credit    int64
	resume    func() (struct{}, bool)
	stop      func()
}

func (f *fallback) afterRefining(work, rounds int64) {
	if cost := work + rounds*roundCost; f.watch.observe(cost, f.Distance()) && !f.options.Exact {
		if f.relax != nil && f.watch.spent > slackAfter*f.watch.window {
			f.relax()
		}
		f.onSpend = nil
		f.advance(cost / refineShare)
		f.enter(stageRefine)
		f.onSpend = f.afterRefining
	}
}

func (f *fallback) advance(credit int64) {
	if f.credit = min(f.credit, 0) + credit; f.credit <= 0 {
		return
	}
	f.enter(stageFallback)
	if f.resume == nil {
		f.resume, f.stop = iter.Pull(func(suspend func(struct{}) bool) {
			env := f.env()
			env.Ledger = &rationed{fallback: f, suspend: suspend}
			f.algorithm(env)
		})
	}
	f.resume()
}

func (f *fallback) close() {
	if f.stop != nil {
		f.stop()
	}
}

// rationed is the ledger as the fallback sees it.
type rationed struct {
	*fallback
	suspend func(struct{}) bool
}

// Spend implements stage.Ledger.
func (r *rationed) Spend(work, rounds int64) bool {
	work += r.TakeWork()
	r.credit -= r.ranks.Total(work) + rounds*roundCost
	return r.driver.Spend(work, rounds) && (r.credit > 0 || r.suspend(struct{}{}) && r.running())
}
