package jobs

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// checkWritable finds out before a long solve, not after it, that the result could not be stored.
func checkWritable(ctx context.Context, st store.Store, output string) error {
	if !store.IsS3(output) {
		return checkLocalFolder(output)
	}
	// Only a real write meets every obstacle: a store may test a condition before it asks for a KMS key.
	probe := store.Join(output, ".write-check")
	if err := st.Put(ctx, probe, strings.NewReader("batchlp\n"), store.Condition{}); err != nil {
		return fmt.Errorf("the output cannot be written: %w", err)
	}
	_ = st.Delete(ctx, probe) // A job can do without the right to delete.
	return nil
}

// checkLocalFolder looks at the nearest part of the path that exists.
func checkLocalFolder(output string) error {
	folder := filepath.Clean(output)
	info, err := os.Stat(folder)
	for errors.Is(err, os.ErrNotExist) || errors.Is(err, unix.ENOTDIR) {
		folder = filepath.Dir(folder)
		info, err = os.Stat(folder)
	}
	if err == nil && !info.IsDir() {
		return fault.Usage.Errorf("the output %s must be a folder, and %s is a file; choose another output", output, folder)
	}
	if err == nil {
		err = unix.Access(folder, unix.W_OK|unix.X_OK)
	}
	if err != nil {
		return fault.Denied.Errorf("the output cannot be written: %s: %w; choose another with --output", folder, err)
	}
	return nil
}
