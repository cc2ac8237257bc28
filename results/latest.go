package results

import (
	"context"
	"errors"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/store"
)

// Mend makes latest/ hold copies of the committed vectors and no other vector. It writes nothing where
// that is so already. Call it even when there is nothing to solve: the last run may have been killed
// between its commit and its copies.
func (o *Output) Mend(ctx context.Context) error {
	return o.ranks.OnFirst(func() error { return o.alone().mend(ctx) })
}

func (o *Output) mend(ctx context.Context) error {
	c, err := o.Committed(ctx)
	if fault.KindOf(err) == fault.Missing {
		return nil
	}
	if err != nil {
		return err
	}
	for range maxRounds {
		copyErr := o.copyToLatest(ctx, c)
		// If a rival has committed meanwhile, these copies may have overwritten its own.
		now, err := o.Committed(ctx)
		if err != nil {
			return err
		}
		if now.Run == c.Run {
			return copyErr
		}
		c = now
	}
	return fault.Temporary.Errorf("%s kept changing while this run made its copies; try again", o.URI(certificateName))
}

func (o *Output) copyToLatest(ctx context.Context, c *Certificate) error {
	folder := o.URI(latestFolder)
	listed, err := o.store.List(ctx, folder)
	if err != nil {
		return err
	}
	copies := make(map[string]store.Object)
	for _, obj := range listed {
		if name, _ := store.Rel(folder, obj.URI); isVectorFile(name) {
			copies[strings.TrimSuffix(name, vectorSuffix)] = obj
		}
	}
	var group errgroup.Group
	for name, file := range c.Outputs {
		if kind.IsOutput(name) {
			group.Go(func() error { return o.refresh(ctx, copies[name], store.Join(folder, name+vectorSuffix), file) })
		}
	}
	err = group.Wait()
	for name, obj := range copies {
		if _, wanted := c.Outputs[name]; !wanted {
			err = errors.Join(err, o.store.Delete(ctx, obj.URI))
		}
	}
	return err
}

// refresh copies file to uri unless the object that is there, if any, has its content.
func (o *Output) refresh(ctx context.Context, there store.Object, uri string, file File) error {
	if there.URI != "" && o.checkContent(ctx, there, file) == nil {
		return nil
	}
	source, err := o.locate(ctx, file)
	if err != nil {
		return err
	}
	body, err := o.openChecked(ctx, source, file)
	if err != nil {
		return err
	}
	defer body.Close()
	return o.store.Put(ctx, uri, body, store.Condition{})
}
