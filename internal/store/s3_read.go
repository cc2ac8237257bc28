package store

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
)

func (s *s3Store) Read(ctx context.Context, obj Object, offset, length int64) (io.ReadCloser, error) {
	at, err := locate(obj.URI)
	if err != nil {
		return nil, err
	}
	if length, err = clampRange(obj, offset, length); err != nil {
		return nil, err
	}
	r := &objectRange{ctx: ctx, store: s, at: at, obj: obj, offset: offset, left: length, backoff: backoff{retryPolicy: s.policy}}
	if length > 0 {
		if err := r.open(); err != nil {
			return nil, classify(ctx, "read", obj.URI, err)
		}
	}
	return r, nil
}

// objectRange streams part of an object, and asks again from where it was when a body fails.
type objectRange struct {
	ctx          context.Context
	store        *s3Store
	at           location
	obj          Object
	offset, left int64
	backoff      backoff
	body         io.ReadCloser
	err          error
}

func (r *objectRange) open() error {
	known := r.store.quirksOf(r.at)
	get := func(bare bool, option s3Option) (*s3.GetObjectOutput, error) {
		return r.store.client.GetObject(r.ctx, &s3.GetObjectInput{
			Bucket: &r.at.bucket, Key: &r.at.key, IfMatch: etagOf(r.obj.Version, bare),
			Range: new(fmt.Sprintf("bytes=%d-%d", r.offset, r.offset+r.left-1)),
		}, option)
	}
	return r.store.resume(r.ctx, r.at, &r.backoff, func(option s3Option) error {
		bare := known.bareETags.Load()
		out, err := get(bare, option)
		if !bare && statusOf(err) == http.StatusPreconditionFailed {
			if head, failed := r.store.head(r.ctx, r.at); failed == nil && versionOf(head.ETag) == r.obj.Version {
				known.bareETags.Store(true)
				out, err = get(true, option)
			}
		}
		switch statusOf(err) {
		case http.StatusPreconditionFailed, http.StatusNotFound, http.StatusRequestedRangeNotSatisfiable:
			return ErrChanged
		}
		if err != nil {
			return err
		}
		if err := r.align(out); err != nil {
			out.Body.Close()
			return err
		}
		r.body = out.Body
		return nil
	})
}

// align makes sure that the body's next byte is the one wanted, even from a store that ignores
// If-Match or Range.
func (r *objectRange) align(out *s3.GetObjectOutput) error {
	if out.ETag != nil && versionOf(out.ETag) != r.obj.Version {
		return ErrChanged
	}
	if out.ContentRange == nil {
		if size := aws.ToInt64(out.ContentLength); size != r.obj.Size {
			return fmt.Errorf("the reply has no range and %d of the object's %d bytes", size, r.obj.Size)
		}
		_, err := io.CopyN(io.Discard, out.Body, r.offset)
		return err
	}
	if !strings.HasPrefix(*out.ContentRange, fmt.Sprintf("bytes %d-", r.offset)) {
		return fmt.Errorf("asked for bytes from %d and got %q", r.offset, *out.ContentRange)
	}
	return nil
}

func (r *objectRange) Read(p []byte) (int, error) {
	for r.err == nil && r.left > 0 {
		n, err := r.body.Read(p[:min(int64(len(p)), r.left)])
		if n > 0 || err == nil {
			// An error that came with these bytes comes again on the next call.
			r.offset += int64(n)
			r.left -= int64(n)
			r.backoff = backoff{retryPolicy: r.store.policy}
			return n, nil
		}
		r.body.Close()
		if err = r.backoff.wait(r.ctx, fmt.Errorf("the body broke off at byte %d: %w", r.offset, err)); err == nil {
			err = r.open()
		}
		if err != nil {
			r.err = classify(r.ctx, "read", r.obj.URI, err)
		}
	}
	if r.err != nil {
		return 0, r.err
	}
	return 0, io.EOF
}

func (r *objectRange) Close() error {
	if r.body == nil {
		return nil
	}
	return r.body.Close()
}
