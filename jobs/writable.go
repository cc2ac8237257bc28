package jobs

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/store"
)

// checkWritable finds out before a long solve, not after it, that the result could not be stored.
func (j *job) checkWritable(ctx context.Context) error {
	if store.IsS3(j.settings.Output) {
		return j.checkBucket(ctx)
	}
	folder, err := nearestFolder(j.settings.Output)
	if err := j.ranks.Agree(err); err != nil || j.ranks == nil {
		return err
	}
	// The probe is in a folder that exists, so that it leaves no new one behind.
	probe, err := ranks.FromFirst(j.ranks, func() (string, error) {
		file, err := os.CreateTemp(folder, writeProbe+"-*")
		if err != nil {
			return "", cannotWrite(folder, err)
		}
		return file.Name(), file.Close()
	})
	if j.ranks.First() && probe != "" {
		defer os.Remove(probe)
	}
	if err != nil {
		return err
	}
	return j.checkShared(ctx, probe)
}

const writeProbe = ".write-check"

// checkBucket writes, as only that meets every obstacle: a store may test a condition before it asks for a KMS key.
func (j *job) checkBucket(ctx context.Context) error {
	own := store.Join(j.settings.Output, writeProbe)
	if j.ranks != nil {
		own += "-" + rand.Text() // No other rank or job may delete it before it has been looked for.
	}
	err := j.store.Put(ctx, own, strings.NewReader("batchlp\n"), store.Condition{})
	if err == nil {
		defer func() { _ = j.store.Delete(ctx, own) }() // A job can do without the right to delete.
	}
	if err := j.ranks.Agree(err); err != nil {
		return fmt.Errorf("the output cannot be written: %w", err)
	}
	return j.checkShared(ctx, string(ranks.Broadcast(j.ranks, 0, []byte(own))))
}

func (j *job) checkShared(ctx context.Context, probe string) error {
	return store.CheckShared(ctx, j.ranks, j.store, probe, "the output "+j.settings.Output)
}

// nearestFolder returns the nearest part of a local path that exists, which must be a folder to write in.
func nearestFolder(output string) (string, error) {
	folder := filepath.Clean(output)
	info, err := os.Stat(folder)
	for errors.Is(err, os.ErrNotExist) || errors.Is(err, unix.ENOTDIR) {
		folder = filepath.Dir(folder)
		info, err = os.Stat(folder)
	}
	if err == nil && !info.IsDir() {
		return "", fault.Usage.Errorf("the output %s must be a folder, and %s is a file; choose another output", output, folder)
	}
	if err == nil {
		err = unix.Access(folder, unix.W_OK|unix.X_OK)
	}
	if err != nil {
		return "", cannotWrite(folder, err)
	}
	return folder, nil
}

func cannotWrite(folder string, err error) error {
	return fault.Denied.Errorf("the output cannot be written: %s: %w; choose another with --output", folder, err)
}
