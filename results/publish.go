package results

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/solve/certify"
)

// maxRounds bounds the loops that start again when a rival has committed meanwhile.
const maxRounds = 30

// Publish writes the vectors and c to a new run folder, commits it and mends latest/. A result with
// vectors supersedes the checkpoint. It sets c's Run, Created, Outputs and Seconds.Write.
//
// It returns the certificate that then stands. That is c, unless c is stopped and a finished result
// with the same Fingerprint is committed, which stays. If the certificate comes with an error, it is
// committed but latest/ may lag until the next Mend.
func (o *Output) Publish(ctx context.Context, c *Certificate, vectors []Vector) (*Certificate, error) {
	if err := o.writeRun(ctx, certificateName, c, vectors); err != nil {
		return nil, err
	}
	return ranks.FromFirst(o.ranks, func() (*Certificate, error) { return o.alone().publishRun(ctx, c) })
}

func (o *Output) publishRun(ctx context.Context, c *Certificate) (*Certificate, error) {
	data, err := encode(c)
	if err != nil {
		return nil, err
	}
	if err := o.put(ctx, runPath(c.Run, certificateName), data, store.Condition{}); err != nil {
		o.discard(ctx, c.Run)
		return nil, err
	}
	standing, err := o.commit(ctx, c, data)
	if err != nil {
		o.discardUnnamed(ctx, certificateName, c.Run)
		return nil, err
	}
	if len(standing.Outputs) > 0 {
		o.dropCheckpoint(ctx)
	}
	if err := o.Mend(ctx); err != nil {
		return standing, fmt.Errorf("the result is committed, but %s is not up to date: %w", o.URI(latestFolder), err)
	}
	return standing, nil
}

// commit replaces certificate.json by compare-and-swap, so that each decision rests on what it replaces.
func (o *Output) commit(ctx context.Context, c *Certificate, data []byte) (*Certificate, error) {
	for round := range maxRounds {
		current, unchanged, err := o.current(ctx, certificateName)
		if err != nil {
			return nil, err
		}
		if current != nil && current.Run == c.Run {
			return c, nil // the last attempt took effect, and only its reply was lost
		}
		if current != nil && outranks(current, c) {
			if err := o.Intact(ctx, current); err == nil {
				return current, nil
			} else if !isAbsentOrBroken(err) {
				return nil, err
			}
		}
		// A process that slept for longer than GracePeriod may have had its files pruned.
		for _, file := range c.Outputs {
			if _, err := o.locate(ctx, file); isAbsentOrBroken(err) {
				return nil, fault.Temporary.Errorf("%s was removed before it could be committed; try again", o.URI(file.Path))
			} else if err != nil {
				return nil, err
			}
		}
		if err = o.put(ctx, certificateName, data, unchanged); err == nil {
			return c, nil
		} else if !errors.Is(err, store.ErrConflict) {
			return nil, err
		}
		time.Sleep(rand.N(time.Duration(round+1) * 5 * time.Millisecond))
	}
	return nil, fault.Temporary.Errorf("%s kept changing while this run tried to commit; try again", o.URI(certificateName))
}

func outranks(committed, c *Certificate) bool {
	return c.Status == certify.Stopped && committed.Status != certify.Stopped && committed.Fingerprint == c.Fingerprint
}

// current returns the certificate that is about to be replaced, nil if it is absent or damaged, and the
// condition that it is still there. It refuses a file that is another program's.
func (o *Output) current(ctx context.Context, name string) (*Certificate, store.Condition, error) {
	uri := o.URI(name)
	data, obj, err := store.ReadFile(ctx, o.store, uri, maxCertificateBytes)
	if fault.KindOf(err) == fault.Missing {
		return nil, store.Condition{Absent: true}, nil
	}
	if err != nil {
		return nil, store.Condition{}, err
	}
	c, err := decode(uri, data)
	if err != nil && json.Valid(data) && !bytes.Contains(data, []byte(`"batchlp.certificate`)) {
		return nil, store.Condition{}, fault.Usage.Errorf("%s was not written by batchlp; move it or choose another output", uri)
	}
	return c, store.Condition{Version: obj.Version}, nil
}

// SaveCheckpoint writes the vectors to a new run folder and c to checkpoint.json, for the next attempt
// to start from. The committed result and latest/ stay as they are. It sets the fields that Publish does.
func (o *Output) SaveCheckpoint(ctx context.Context, c *Certificate, vectors []Vector) error {
	if err := o.writeRun(ctx, checkpointName, c, vectors); err != nil {
		return err
	}
	return o.ranks.OnFirst(func() error {
		data, err := encode(c)
		if err != nil {
			return err
		}
		if err = o.put(ctx, checkpointName, data, store.Condition{}); err != nil {
			o.discardUnnamed(ctx, checkpointName, c.Run)
		}
		return err
	})
}

// dropCheckpoint ignores failure, since a checkpoint is only ever a starting point.
func (o *Output) dropCheckpoint(ctx context.Context) {
	if _, err := o.Checkpoint(ctx); err == nil {
		_ = o.store.Delete(ctx, o.URI(checkpointName))
	}
}
