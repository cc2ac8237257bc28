package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
	"golang.org/x/sync/errgroup"

	"github.com/batchlp/batchlp/internal/fault"
)

const (
	partSize = 8 << 20
	// S3 takes maxParts. Those after evenParts grow, as some stores refuse parts of unequal size.
	maxParts, evenParts = 10_000, 4_000
	partsInFlight       = 3
	abortTimeout        = 10 * time.Second
)

// sizeOfPart doubles with each thousand parts past evenParts, so an object may have nearly 1 TiB.
func sizeOfPart(index int) int64 {
	if index < evenParts {
		return partSize
	}
	return partSize << (1 + (min(index, maxParts-1)-evenParts)/1000)
}

func largestObject() (bytes int64) {
	for index := range maxParts {
		bytes += sizeOfPart(index)
	}
	return bytes
}

func (u *upload) sendInParts(ctx context.Context, first []byte) error {
	var id *string
	err := u.retry(ctx, u.at, func(option s3Option) error {
		out, err := u.client.CreateMultipartUpload(ctx, &s3.CreateMultipartUploadInput{
			Bucket: &u.at.bucket, Key: &u.at.key, ContentType: u.contentType, Metadata: u.metadata,
			ServerSideEncryption: u.encryption, SSEKMSKeyId: u.kmsKey,
		}, option)
		if err != nil {
			return err
		}
		if id = out.UploadId; id == nil {
			return errors.New("the reply has no upload id")
		}
		return nil
	})
	if err != nil {
		return err
	}
	parts, err := u.sendParts(ctx, id, first)
	if err == nil {
		err = u.complete(ctx, id, parts)
	}
	if err != nil {
		u.abort(ctx, id)
	}
	return err
}

func (u *upload) sendParts(ctx context.Context, id *string, data []byte) ([]types.CompletedPart, error) {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(partsInFlight)
	// The capacity keeps the parts in place while goroutines fill them in.
	parts := make([]types.CompletedPart, 0, maxParts)
	var readErr error
	for len(data) > 0 && readErr == nil && ctx.Err() == nil {
		if len(parts) == maxParts {
			u.source.err = fault.Data.Errorf("cannot write %s: it is past the limit of %d GiB", u.at.uri, largestObject()>>30)
			readErr = u.source.err
			break
		}
		parts = append(parts, types.CompletedPart{PartNumber: new(int32(len(parts) + 1))})
		part, content := &parts[len(parts)-1], data
		group.Go(func() error { return u.sendPart(ctx, id, part, content) })
		size := sizeOfPart(len(parts))
		next := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
		_, readErr = next.ReadFrom(io.LimitReader(u.source, size))
		data = next.Bytes()
	}
	cut := ctx.Err() // read before Wait, which cancels ctx
	return parts, cmp.Or(group.Wait(), readErr, cut)
}

func (u *upload) sendPart(ctx context.Context, id *string, part *types.CompletedPart, data []byte) error {
	return u.sendChecked(ctx, data, func(md5 *string, options ...s3Option) error {
		out, err := u.client.UploadPart(ctx, &s3.UploadPartInput{
			Bucket: &u.at.bucket, Key: &u.at.key, UploadId: id, PartNumber: part.PartNumber,
			Body: bytes.NewReader(data), ContentMD5: md5,
		}, options...)
		if err == nil {
			part.ETag = out.ETag
		}
		return err
	})
}

func (u *upload) complete(ctx context.Context, id *string, parts []types.CompletedPart) error {
	return u.finish(ctx, func(ifMatch, ifNoneMatch *string) error {
		return u.retry(ctx, u.at, func(option s3Option) error {
			out, err := u.client.CompleteMultipartUpload(ctx, &s3.CompleteMultipartUploadInput{
				Bucket: &u.at.bucket, Key: &u.at.key, UploadId: id, IfMatch: ifMatch, IfNoneMatch: ifNoneMatch,
				MultipartUpload: &types.CompletedMultipartUpload{Parts: parts},
			}, option)
			if err == nil && out.ETag == nil {
				return errors.New("the reply does not confirm the upload")
			}
			return err
		})
	})
}

// abort frees the parts of a failed upload, even when ctx has ended. If that fails too, only a
// lifecycle rule on the bucket can.
func (u *upload) abort(ctx context.Context, id *string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), abortTimeout)
	defer cancel()
	_ = u.retry(ctx, u.at, func(option s3Option) error {
		_, err := u.client.AbortMultipartUpload(ctx, &s3.AbortMultipartUploadInput{Bucket: &u.at.bucket, Key: &u.at.key, UploadId: id}, option)
		return err
	})
}
