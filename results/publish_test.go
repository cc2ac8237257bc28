package results_test

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

const solved, stopped, infeasible = certify.Solved, certify.Stopped, certify.Infeasible

var errKilled = errors.New("killed")

func TestPublishLaysOutTheFolder(t *testing.T) {
	f := localFolder(t)
	if _, err := f.Committed(t.Context()); fault.KindOf(err) != fault.Missing {
		t.Fatalf("an empty output gives %v", err)
	}
	first := f.publish("first", solved, "primal", "dual")
	f.stands("first")
	want := results.File{
		Path: "runs/" + first.Run + "/dual.parquet", Rows: 1, Bytes: 10,
		SHA256: "c7c6e6852edfa8a66b120bc316a115479aa00a4abbbee7ed01a88d8edbd0b19e",
	}
	if got := f.whole().Outputs["dual"]; got != want {
		t.Errorf("the dual is %+v, want %+v", got, want)
	}
	if files := f.files(""); len(files) != 6 || files["certificate.json"] != files["runs/"+first.Run+"/certificate.json"] {
		t.Errorf("the folder holds %q", files)
	}

	f.publish("second", infeasible, "dual")
	f.stands("second")
	earlier, err := f.Run(t.Context(), first.Run)
	must(t, err)
	must(t, f.Intact(t.Context(), earlier))
}

func TestMovedOutputOpens(t *testing.T) {
	f := localFolder(t)
	f.publish("result", solved, "primal")
	moved := filepath.Join(t.TempDir(), "else where")
	must(t, os.Rename(f.URI(""), moved))
	open(t, f.store, moved).stands("result")
	server := testenv.FakeS3(t)
	open(t, server.Store(), server.Upload(t, moved, "copy")).stands("result")
}

func TestKilledAtEveryWrite(t *testing.T) {
	outcomes := make(map[string]int)
	for allowed, finished := int32(0), false; !finished; allowed++ {
		f := localFolder(t)
		f.publish("old", solved, "primal", "dual", "integer")
		var writes atomic.Int32
		_, err := f.through(func(_ string, write func() error) error {
			if writes.Add(1) > allowed {
				return errKilled
			}
			return write()
		}).tryPublish("new", solved, "primal", "dual")
		if finished = err == nil; !finished && !errors.Is(err, errKilled) {
			t.Fatal(err)
		}
		label := f.whole().Name
		outcomes[label]++
		must(t, f.Mend(t.Context()))
		f.stands(label)
	}
	// Two vectors and two certificates make the commit; two copies and a delete follow it.
	if want := map[string]int{"old": 4, "new": 4}; !maps.Equal(outcomes, want) {
		t.Errorf("the outcomes are %v, want %v", outcomes, want)
	}
}

func TestFailedVectorCommitsNothing(t *testing.T) {
	f := localFolder(t)
	f.publish("old", solved, "primal")
	c, _ := draft("new", solved)
	_, err := f.Publish(t.Context(), c, []results.Vector{{Name: "primal", Write: func(w io.Writer) (int64, error) {
		_, _ = w.Write(make([]byte, 1<<20))
		return 0, errKilled
	}}})
	if !errors.Is(err, errKilled) || len(f.runs()) != 1 {
		t.Errorf("got %v and the runs %q", err, f.runs())
	}
	f.stands("old")
}

func TestWhatStoppedMayReplace(t *testing.T) {
	for name, c := range map[string]struct {
		earlier     certify.Status
		fingerprint string
		damaged     bool
		winner      string
	}{
		"solved":                  {solved, "same", false, "earlier"},
		"infeasible":              {infeasible, "same", false, "earlier"},
		"stopped":                 {stopped, "same", false, "later"},
		"solved for other inputs": {solved, "other", false, "later"},
		"solved but damaged":      {solved, "same", true, "later"},
	} {
		t.Run(name, func(t *testing.T) {
			f := localFolder(t)
			earlier := f.publish("earlier", c.earlier, "dual")
			if c.damaged {
				f.remove(earlier.Outputs["dual"].Path)
			}
			later, vectors := draft("later", stopped, "primal", "dual")
			later.Fingerprint = c.fingerprint
			standing, err := f.Publish(t.Context(), later, vectors)
			if must(t, err); standing.Name != c.winner {
				t.Errorf("Publish says that %q stands", standing.Name)
			}
			f.stands(c.winner)
		})
	}
}

// A whole rival run is slipped in before each write of ours in turn.
func TestRivalBeforeEveryWrite(t *testing.T) {
	for _, ours := range []certify.Status{solved, stopped} {
		for _, empty := range []bool{true, false} {
			for turn := range int32(4) {
				f := localFolder(t)
				if !empty {
					f.publish("old", stopped, "primal")
				}
				var writes atomic.Int32
				f.through(func(_ string, write func() error) error {
					if writes.Add(1) == turn+1 {
						if _, err := f.tryPublish("rival", solved, "primal", "integer"); err != nil {
							return err
						}
					}
					return write()
				}).publish("ours", ours, "primal")
				if committedFirst := turn == 3; ours == stopped || committedFirst {
					f.stands("rival")
				} else {
					f.stands("ours")
				}
			}
		}
	}
}

func TestRaces(t *testing.T) {
	server := testenv.FakeS3(t)
	for _, root := range []string{t.TempDir(), server.URI("races")} {
		for round := range 8 {
			f := open(t, server.Store(), store.Join(root, fmt.Sprint(round)))
			var rivals sync.WaitGroup
			for rival := range 4 {
				label, status, names := fmt.Sprint("stopped ", rival), stopped, []string{"primal", "ray"}
				if rival == round%4 {
					label, status, names = "solved", solved, []string{"primal", "dual"}
				}
				rivals.Go(func() {
					if _, err := f.tryPublish(label, status, names...); err != nil {
						t.Error(err)
					}
				})
			}
			rivals.Wait()
			f.stands("solved")
		}
	}
}

func TestCommitWhoseReplyWasLost(t *testing.T) {
	f := localFolder(t)
	commits := 0
	f.through(func(uri string, write func() error) error {
		if err := write(); err != nil || uri != f.URI("certificate.json") {
			return err
		}
		commits++
		return store.ErrConflict
	}).publish("ours", solved, "primal")
	if f.stands("ours"); commits != 1 {
		t.Errorf("committed %d times", commits)
	}
}

func TestPrunedRunIsNotCommitted(t *testing.T) {
	f := localFolder(t)
	f.publish("old", solved, "primal")
	_, err := f.through(func(uri string, write func() error) error {
		if store.Base(uri) == "certificate.json" {
			_ = os.Remove(store.Join(store.Dir(uri), "primal.parquet"))
		}
		return write()
	}).tryPublish("slow", solved, "primal")
	if f.stands("old"); fault.KindOf(err) != fault.Temporary {
		t.Errorf("got %v", err)
	}
}

func TestMend(t *testing.T) {
	f := localFolder(t)
	c := f.publish("result", solved, "primal", "dual")
	must(t, f.through(func(uri string, _ func() error) error { return fmt.Errorf("wrote %s for nothing", uri) }).Mend(t.Context()))

	f.write("latest/primal.parquet", "RESULT PRIMAL")
	f.write("latest/ray.parquet", "stale")
	f.write("latest/mine.parquet", "a user's file")
	f.remove("latest/dual.parquet")
	must(t, f.Mend(t.Context()))
	f.remove("latest/mine.parquet")
	f.stands("result")

	f.write(c.Outputs["dual"].Path, "RESULT DUAL")
	f.remove("latest/dual.parquet")
	if err := f.Mend(t.Context()); fault.KindOf(err) != fault.Data || len(f.files("latest")) != 1 {
		t.Errorf("an altered vector gives %v and the copies %q", err, f.files("latest"))
	}
}

func TestCheckpoint(t *testing.T) {
	f := localFolder(t)
	f.publish("old", solved, "primal")
	c, vectors := draft("interrupted", stopped, "primal", "dual")
	must(t, f.SaveCheckpoint(t.Context(), c, vectors))
	f.stands("old")
	c, _ = draft("got nowhere", stopped)
	c.Fingerprint = "other"
	_, err := f.Publish(t.Context(), c, nil)
	must(t, err)
	saved, err := f.Checkpoint(t.Context())
	must(t, err)
	if must(t, f.Intact(t.Context(), saved)); saved.Name != "interrupted" || len(saved.Outputs) != 2 {
		t.Errorf("the checkpoint is %+v", saved)
	}
	f.publish("new", solved, "primal")
	if _, err := f.Checkpoint(t.Context()); fault.KindOf(err) != fault.Missing {
		t.Errorf("after a commit the checkpoint gives %v", err)
	}
}

func TestCertificateThatIsNotOurs(t *testing.T) {
	for content, replaced := range map[string]bool{
		"":                            true,
		`{"format": "batchlp.certifi`: true,
		`{"format": "batchlp.certificate/1", "gap": "none"}`: true,
		`{"issuer": "someone else"}`:                         false,
	} {
		f := localFolder(t)
		f.write("certificate.json", content)
		if _, err := f.Committed(t.Context()); fault.KindOf(err) != fault.Data {
			t.Errorf("reading %q gives %v", content, err)
		}
		_, err := f.tryPublish("new", solved, "primal")
		if replaced {
			f.stands("new")
		} else if files := f.files(""); fault.KindOf(err) != fault.Usage || len(files) != 1 || files["certificate.json"] != content {
			t.Errorf("publishing over %q gives %v and leaves %q", content, err, files)
		}
	}
}

func TestPathsStayInsideTheOutput(t *testing.T) {
	f := localFolder(t)
	c := f.publish("result", solved, "primal")
	file := c.Outputs["primal"]
	file.Path = "../" + store.Base(f.URI("")) + "/" + file.Path
	c.Outputs["primal"] = file
	if err := f.Intact(t.Context(), c); fault.KindOf(err) != fault.Data {
		t.Errorf("a path with .. gives %v", err)
	}
	if _, err := f.Run(t.Context(), ".."); fault.KindOf(err) != fault.Data {
		t.Errorf("the run .. gives %v", err)
	}
}
