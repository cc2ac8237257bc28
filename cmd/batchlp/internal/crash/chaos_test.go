//go:build minio

package crash_test

import (
	"net/http"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

func TestKills(t *testing.T) {
	newRig(t).inLanes(t, *kills, func(l *lane, trials int) {
		old, _ := l.verified()
		for trials > 0 && !l.t.Failed() {
			next, killed := l.otherThan(old), false
			l.t.Run("kill", func(t *testing.T) { killed = l.kill(t, next) })
			now, inStep := l.verified()
			switch {
			case now.Run != old.Run && now.Name != next.name:
				l.t.Fatalf("after %s was run over %s, the result is of %s", next.name, old.Name, now.Name)
			case !killed && (now.Run == old.Run || !inStep):
				l.t.Fatalf("%s ended well, but left %s committed and latest/ in step: %v", next.name, now.Name, inStep)
			case !killed:
				l.count("ended before the kill", 1)
			case now.Run == old.Run:
				l.count("killed: old result", 1)
			default:
				l.count("killed: new result", 1)
			}
			if !inStep {
				l.mend(now)
			}
			if old = now; killed {
				trials--
			}
		}
	})
}

// kill signals a run at a random moment and reports whether that ended it. A moment is a few
// milliseconds after one of the run's requests, so that a slow machine spreads the kills as a fast one
// does. Most moments come after the first write, where there is something to break.
func (l *lane) kill(t *testing.T, j job) bool {
	due, counting := make(chan struct{}), l.random.IntN(4) == 0
	requestsLeft := 1 + l.random.IntN(24)
	p := l.start(t, j, l.faulty(t, func(r *http.Request) {
		if counting = counting || writesRun(r); counting {
			if requestsLeft--; requestsLeft == 0 {
				close(due)
			}
		}
	}))
	delay := time.Duration(l.random.IntN(5000)) * time.Microsecond
	signal := []syscall.Signal{syscall.SIGKILL, syscall.SIGKILL, syscall.SIGKILL, syscall.SIGTERM}[l.random.IntN(4)]
	go func() {
		select {
		case <-due:
			time.Sleep(delay)
			_ = p.Process.Signal(signal) // it may have ended
		case <-t.Context().Done():
		}
	}()
	_ = p.Wait()
	code := p.ProcessState.ExitCode()
	if !slices.Contains([]int{j.exit, -1, 128 + int(syscall.SIGTERM)}, code) {
		t.Errorf("%s ended with %v:\n%s", j.name, p.ProcessState, &p.log)
	}
	return code != j.exit
}

func writesRun(r *http.Request) bool {
	return r.Method == http.MethodPut && strings.Contains(r.URL.Path, "/runs/")
}

// mend reruns the committed job, which must leave the result alone and bring latest/ in step.
func (l *lane) mend(c *results.Certificate) {
	l.t.Run("rerun", func(t *testing.T) { l.finish(l.start(t, l.jobOf(c), l.faulty(t, func(*http.Request) {}))) })
	if now, inStep := l.verified(); now.Run != c.Run || !inStep {
		l.t.Fatalf("a rerun turned %s into %s, with latest/ in step: %v", c.Run, now.Run, inStep)
	}
	l.count("latest/ mended by a rerun", 1)
}

func TestRaces(t *testing.T) {
	r := newRig(t)
	// A commit that is held for its rivals looks like a stall, and must outlast them on a busy machine.
	t.Setenv("BATCHLP_STALL_TIMEOUT", "3s")
	stopped := make(map[string]results.Certificate)
	for _, j := range r.jobs {
		stopped[j.name] = r.newLane(t, "template", 0).stoppedAtOnce(j)
	}
	r.inLanes(t, *races, func(l *lane, trials int) {
		old, _ := l.verified()
		for range trials {
			first, second := l.otherThan(old), l.otherThan(old)
			l.t.Run("race", func(t *testing.T) { l.race(t, first, second, stopped[first.name]) })
			now, inStep := l.verified()
			if !inStep || (now.Name != first.name && now.Name != second.name) {
				l.t.Fatalf("%s raced %s, and left %s with latest/ in step: %v", first.name, second.name, now.Name, inStep)
			}
			if first == second && now.Status == certify.Stopped {
				l.t.Fatalf("a stopped result of %s replaced a finished one", first.name)
			}
			l.count("race won by: "+string(now.Status), 1)
			old = now
		}
	})
}

// stoppedAtOnce returns the true certificate of an attempt at j that ran out of time with no vectors.
func (l *lane) stoppedAtOnce(j job) results.Certificate {
	l.finish(l.start(l.t, j, l.server.Endpoint))
	c, _ := l.verified()
	null := c.IntegerGap
	c.Status, c.Blame = certify.Stopped, nil
	c.Objective, c.Bound, c.Gap, c.LowerRatio, c.UpperRatio, c.Violation = null, null, null, null, null, null
	return *c
}

// race runs two processes and publishes a stopped result, each behind its own proxy. All three are held
// at their first commit until the others have come as far, so they all set out to replace one version.
func (l *lane) race(t *testing.T, first, second job, stopped results.Certificate) {
	var arrivals, rivals sync.WaitGroup
	atCommit := func() (arrive func(), endpoint string) {
		arrivals.Add(1)
		arrive = sync.OnceFunc(arrivals.Done)
		return arrive, l.faulty(t, func(r *http.Request) {
			if r.Method == http.MethodPut && strings.HasSuffix(r.URL.Path, "/certificate.json") && !writesRun(r) {
				arrive()
				arrivals.Wait()
			}
		})
	}
	arrive, endpoint := atCommit()
	for _, j := range []job{first, second} {
		arrive, endpoint := atCommit()
		p := l.start(t, j, endpoint)
		rivals.Go(func() {
			defer arrive()
			l.finish(p)
		})
	}
	output, err := results.Open(store.New(store.Config{Endpoint: endpoint}), l.output.URI(""))
	if err == nil {
		_, err = output.Publish(t.Context(), &stopped, nil)
	}
	arrive()
	rivals.Wait()
	must(t, err)
}
