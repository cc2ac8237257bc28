package results_test

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/results"
)

// age makes every file below path as old as by.
func (f folder) age(path string, by time.Duration) {
	for name := range f.files(path) {
		must(f.t, os.Chtimes(f.URI(path+"/"+name), time.Time{}, time.Now().Add(-by)))
	}
}

func (f folder) prunes(keep int, want ...string) {
	f.t.Helper()
	got, err := f.Prune(f.t.Context(), keep)
	if must(f.t, err); !slices.Equal(got, want) {
		f.t.Fatalf("keep %d prunes %q, want %q", keep, got, want)
	}
}

const old, young = results.GracePeriod + time.Minute, results.GracePeriod - time.Minute

func TestPruneKeepsTheNewest(t *testing.T) {
	f := localFolder(t)
	var ids []string
	for range 4 {
		ids = append(ids, f.publish("result", solved, "primal", "dual").Run)
	}
	f.age("runs", young)
	f.prunes(1)
	f.age("runs", old)
	f.prunes(0)
	f.prunes(4)
	f.prunes(2, ids[1], ids[0])
	if folders, _ := os.ReadDir(f.URI("runs")); len(folders) != 2 || !slices.Equal(f.runs(), ids[2:]) {
		t.Errorf("%d folders are left, with the runs %q", len(folders), f.runs())
	}
	f.stands("result")
}

func TestPruneSparesWhatIsInUse(t *testing.T) {
	f := localFolder(t)
	f.publish("committed", solved, "primal")
	loser, vectors := draft("newer, but outranked", stopped, "primal")
	_, err := f.Publish(t.Context(), loser, vectors)
	must(t, err)
	superseded, vectors := draft("first checkpoint", stopped, "primal")
	must(t, f.SaveCheckpoint(t.Context(), superseded, vectors))
	checkpoint, vectors := draft("second checkpoint", stopped, "primal")
	must(t, f.SaveCheckpoint(t.Context(), checkpoint, vectors))
	f.age("runs", old)
	f.prunes(2, superseded.Run) // an unfinished run takes no place among those kept
	f.prunes(1, loser.Run)
	f.stands("committed")
	must(t, f.Intact(t.Context(), checkpoint))
}

func TestPruneLeavesOtherPeoplesFiles(t *testing.T) {
	const partial = ".batchlp-ABCDEFGHIJKLMNOPQRSTUVWXYZ.partial"
	f := localFolder(t)
	first := f.publish("first", solved, "primal").Run
	f.publish("second", solved, "primal")
	theirs := []string{"runs/notes.txt", "runs/mine/primal.parquet", "runs/" + first + "/report.html", "runs/" + first + "/old/primal.parquet"}
	leftOver := []string{"runs/" + first + "/" + partial, "latest/" + partial}
	for _, path := range slices.Concat(theirs, leftOver) {
		f.write(path, "x")
	}
	f.age("", old)
	f.prunes(1, first)
	f.prunes(1)
	files := f.files("")
	for _, path := range slices.Concat(theirs, leftOver) {
		if _, kept := files[path]; kept != slices.Contains(theirs, path) {
			t.Errorf("%s: kept is %v", path, kept)
		}
	}
}

// onFullDisk fails every write of a file with that ending. Deletes still work.
func (f folder) onFullDisk(ending string) folder {
	return open(f.t, fullStore{f.store, ending}, f.URI(""))
}

type fullStore struct {
	store.Store
	ending string
}

func (s fullStore) Put(ctx context.Context, uri string, body io.Reader, when store.Condition) error {
	if strings.HasSuffix(uri, s.ending) {
		return syscall.ENOSPC
	}
	return s.Store.Put(ctx, uri, body, when)
}

func TestAFailedWriteLeavesNoRun(t *testing.T) {
	f := localFolder(t)
	old := f.publish("old", solved, "primal")
	for _, ending := range []string{"/dual.parquet", "/certificate.json", f.URI("certificate.json")} {
		if _, err := f.onFullDisk(ending).tryPublish("new", solved, "primal", "dual"); !errors.Is(err, syscall.ENOSPC) || !slices.Equal(f.runs(), []string{old.Run}) {
			t.Errorf("with no room for %s: %v, and the runs %q", ending, err, f.runs())
		}
	}
	c, vectors := draft("saved", solved, "primal")
	if err := f.onFullDisk("checkpoint.json").SaveCheckpoint(t.Context(), c, vectors); err == nil || len(f.runs()) != 1 {
		t.Errorf("with no room for a checkpoint: %v, and the runs %q", err, f.runs())
	}
	f.stands("old")
}

func TestACommitThatMayHaveTakenEffectKeepsItsRun(t *testing.T) {
	server := testenv.FakeS3(t)
	onS3 := open(t, server.Store(), server.URI("out"))
	if _, err := onS3.onFullDisk("out/certificate.json").tryPublish("new", solved, "primal"); err == nil || len(onS3.runs()) != 1 {
		t.Errorf("%v, and the runs %q", err, onS3.runs())
	}
	f := localFolder(t)
	_, err := f.through(func(uri string, write func() error) error {
		if err := write(); err != nil || uri != f.URI("certificate.json") {
			return err
		}
		return errKilled
	}).tryPublish("new", solved, "primal")
	if err == nil || f.whole().Name != "new" {
		t.Error(err)
	}
}

func TestUnfinishedRunsArePrunedWithoutKeep(t *testing.T) {
	const killed = "20270301T020007Z-481516-9f3a61c2"
	f := localFolder(t)
	for range 2 { // before there is any result, and after
		f.write("runs/"+killed+"/primal.parquet", "x")
		f.prunes(0)
		f.age("runs", old)
		f.prunes(0, killed)
		f.publish("first", solved, "primal")
		f.publish("second", solved, "primal")
	}
}
