package young

import "github.com/batchlp/batchlp/solve/internal/method"

const (
	// reportWork is how much work a sequential algorithm saves up between calls to the scheduler.
	reportWork = 1 << 16
	// Offers are at least offerPasses passes over the matrix apart, and a run's work grows by
	// offerGrowth between them. So they cost a bounded share, and come at most that share late.
	offerPasses = 40
	offerGrowth = 0.3
)

// meter counts work for the scheduler and remembers when it has said to stop.
// Each rank reports its own work, and the counts here are those of all.
type meter struct {
	*method.Env
	// pass is the work of one pass over the problem.
	pass int64
	// work is the total so far, and budget, if positive, the total at which to stop.
	work, budget         int64
	owedWork, owedRounds int64
	stopped              bool
}

// spend reports work and returns whether to go on.
func (m *meter) spend(work, rounds int64) bool {
	m.work += m.Ranks.Total(work)
	if !m.stopped {
		m.stopped = !m.Spend(m.owedWork+work, m.owedRounds+rounds) || m.budget > 0 && m.work >= m.budget
	}
	m.owedWork, m.owedRounds = 0, 0
	return !m.stopped
}

// resume says whether to go on after a stop, which the time that the last offer took may have shown to be early.
func (m *meter) resume() bool {
	m.stopped = !m.Spend(0, 0)
	return !m.stopped
}

// afford reports whether so much work fits the budget, and stops the run if not.
func (m *meter) afford(work int64) bool {
	m.stopped = m.stopped || m.budget > 0 && m.work+work > m.budget
	return !m.stopped
}

// tally is spend for steps so small that they are reported in batches.
func (m *meter) tally(work, rounds int64) bool {
	m.work += work
	m.owedWork += work
	m.owedRounds += rounds
	return m.owedWork < reportWork && !m.stopped || m.spend(0, 0)
}

// nextOffer returns the total work at which a run that began at the given total should offer again.
func (m *meter) nextOffer(began int64) int64 {
	return m.work + max(offerPasses*m.pass, int64(offerGrowth*float64(m.work-began)))
}

// scaleFinite multiplies v by factor and reports whether the result is finite on every rank.
func (m *meter) scaleFinite(v []float64, factor float64) bool {
	return m.Ranks.All(scaleFinite(v, factor))
}
