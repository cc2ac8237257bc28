package display

import (
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/batchlp/batchlp/jobs"
)

// Monitor shows a run on standard error. Reports of progress only update its memory; it draws on its
// own clock, so a job that ends quickly pays next to nothing.
type Monitor struct {
	style style

	mu      sync.Mutex
	running map[int]*activity
	ended   int
	ticker  *time.Timer
	closed  bool
}

// activity is the latest word from a running job.
type activity struct {
	jobs.Progress
	started time.Time
}

// style is one way to show a run. The Monitor makes one call at a time.
type style interface {
	// interval is the time between calls of tick, or 0 for none.
	interval() time.Duration
	tick(running []activity, ended int)
	start(jobs.Job)
	end(jobs.Outcome)
	warn(job, message string)
	fail(err error, code int)
	// clear removes whatever tick drew.
	clear()
}

func newMonitor(s style) *Monitor {
	m := &Monitor{style: s, running: map[int]*activity{}}
	m.mu.Lock()
	defer m.mu.Unlock()
	if s.interval() > 0 {
		m.ticker = time.AfterFunc(s.interval(), m.tick)
	}
	return m
}

func (m *Monitor) tick() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return
	}
	var running []activity
	for _, index := range slices.Sorted(maps.Keys(m.running)) {
		running = append(running, *m.running[index])
	}
	m.style.tick(running, m.ended)
	m.ticker.Reset(m.style.interval())
}

// Progress notes how far a job has come.
func (m *Monitor) Progress(p jobs.Progress) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.running[p.Index] == nil {
		m.running[p.Index] = &activity{started: time.Now()}
		m.style.start(p.Job)
	}
	m.running[p.Index].Progress = p
}

// Done shows a job's warnings and how it ended.
func (m *Monitor) Done(o jobs.Outcome) {
	m.Aside(func() {
		delete(m.running, o.Index)
		m.ended++
		for _, warning := range o.Warnings {
			m.style.warn(o.Name, warning)
		}
		m.style.end(o)
	})
}

// Warn shows a fault that does not change how a job, or the run if job is empty, ends.
func (m *Monitor) Warn(job string, err error) { m.Aside(func() { m.style.warn(job, err.Error()) }) }

// Fail shows why a run could not begin.
func (m *Monitor) Fail(err error, code int) { m.Aside(func() { m.style.fail(err, code) }) }

// Aside calls write with the live display out of the way.
func (m *Monitor) Aside(write func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.style.clear()
	write()
}

// Close ends the live display. Warn and Fail still work afterwards.
func (m *Monitor) Close() { m.Aside(func() { m.closed = true }) }
