package store

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"

	"github.com/batchlp/batchlp/internal/fault"
)

// s3Store is the Store of S3 and its look-alikes.
type s3Store struct {
	client      *s3.Client
	credentials markedCredentials
	policy      retryPolicy
	encryption  types.ServerSideEncryption
	kmsKey      *string
	// buckets maps a bucket's name to its *quirks.
	buckets sync.Map
}

// quirks is what a bucket's refusals have shown of it.
type quirks struct {
	// region is set once S3 has said that the configured one is wrong.
	region atomic.Pointer[string]
	// bareETags is for some versions of Ceph, and for Spaces, where no quoted ETag matches.
	bareETags atomic.Bool
	// noMD5 is for directory buckets, which do not implement Content-MD5.
	noMD5 atomic.Bool
}

func (s *s3Store) quirksOf(at location) *quirks {
	known, _ := s.buckets.LoadOrStore(at.bucket, new(quirks))
	return known.(*quirks)
}

// location is a parsed s3:// URI.
type location struct {
	uri, bucket, key string
}

func locate(uri string) (location, error) {
	bucket, key, err := splitS3(uri)
	return location{uri, bucket, key}, err
}

func (l location) isFolder() bool { return l.key == "" || strings.HasSuffix(l.key, "/") }

func (s *s3Store) Stat(ctx context.Context, uri string) (Object, error) {
	at, err := locate(uri)
	if err != nil {
		return Object{}, err
	}
	if at.isFolder() {
		return Object{}, fault.Missing.Errorf("%s is a folder, not a file", uri)
	}
	head, err := s.head(ctx, at)
	if err != nil {
		return Object{}, classify(ctx, "read", uri, err)
	}
	return newObject(uri, head.ContentLength, head.ETag, head.LastModified), nil
}

func (s *s3Store) head(ctx context.Context, at location) (head *s3.HeadObjectOutput, err error) {
	err = s.retry(ctx, at, func(option s3Option) error {
		head, err = s.client.HeadObject(ctx, &s3.HeadObjectInput{Bucket: &at.bucket, Key: &at.key}, option)
		if status := statusOf(err); status == http.StatusBadRequest || status == http.StatusForbidden {
			// The reply to HEAD has no body, so it takes a GET to learn the reason.
			out, reason := s.client.GetObject(ctx, &s3.GetObjectInput{Bucket: &at.bucket, Key: &at.key, Range: new("bytes=0-0")}, option)
			if reason == nil {
				out.Body.Close()
			} else if statusOf(reason) != http.StatusRequestedRangeNotSatisfiable {
				return reason
			}
			// The cause has passed, as when the refusal set the SDK's clock right.
			head, err = s.client.HeadObject(ctx, &s3.HeadObjectInput{Bucket: &at.bucket, Key: &at.key}, option)
		}
		if err == nil && (head.ContentLength == nil || head.ETag == nil) {
			return errors.New("the reply lacks the object's size or ETag")
		}
		return err
	})
	return head, err
}

func newObject(uri string, size *int64, etag *string, modified *time.Time) Object {
	return Object{URI: uri, Size: aws.ToInt64(size), Version: versionOf(etag), Modified: aws.ToTime(modified)}
}

func versionOf(etag *string) string {
	return strings.Trim(strings.TrimPrefix(aws.ToString(etag), "W/"), `"`)
}

func etagOf(version string, bare bool) *string {
	if bare {
		return &version
	}
	return new(`"` + version + `"`)
}

func (s *s3Store) List(ctx context.Context, folder string) ([]Object, error) {
	at, err := locate(Join(folder, ""))
	if err != nil {
		return nil, err
	}
	// URL encoding lets through the keys that XML cannot carry.
	input := &s3.ListObjectsV2Input{Bucket: &at.bucket, Prefix: &at.key, EncodingType: types.EncodingTypeUrl}
	var objects []Object
	for {
		var page *s3.ListObjectsV2Output
		err := s.retry(ctx, at, func(option s3Option) (err error) {
			if page, err = s.client.ListObjectsV2(ctx, input, option); err != nil {
				return err
			}
			return checkPage(page, input.ContinuationToken)
		})
		if err == nil {
			objects, err = appendPage(objects, at.bucket, page)
		}
		if err != nil {
			return nil, classify(ctx, "list", folder, err)
		}
		if !aws.ToBool(page.IsTruncated) {
			sortByURI(objects) // directory buckets list in no order
			return slices.CompactFunc(objects, func(a, b Object) bool { return a.URI == b.URI }), nil
		}
		input.ContinuationToken = page.NextContinuationToken
	}
}

// checkPage keeps a broken reply from passing for the end of a listing, which would drop parts of a table.
func checkPage(page *s3.ListObjectsV2Output, token *string) error {
	if page.IsTruncated == nil && page.Name == nil {
		return errors.New("the reply is not a listing")
	}
	if next := aws.ToString(page.NextContinuationToken); aws.ToBool(page.IsTruncated) && (next == "" || next == aws.ToString(token)) {
		return errors.New("the listing is cut short and does not say how to go on")
	}
	return nil
}

func appendPage(objects []Object, bucket string, page *s3.ListObjectsV2Output) (_ []Object, err error) {
	for _, entry := range page.Contents {
		key := aws.ToString(entry.Key)
		if page.EncodingType == types.EncodingTypeUrl {
			if key, err = url.QueryUnescape(key); err != nil {
				return nil, fmt.Errorf("the listing has a badly encoded key: %w", err)
			}
		}
		if !strings.HasSuffix(key, "/") {
			objects = append(objects, newObject(s3Scheme+bucket+"/"+key, entry.Size, entry.ETag, entry.LastModified))
		}
	}
	return objects, nil
}

func (s *s3Store) Delete(ctx context.Context, uri string) error {
	at, err := locate(uri)
	if err != nil {
		return err
	}
	err = s.retry(ctx, at, func(option s3Option) error {
		_, err := s.client.DeleteObject(ctx, &s3.DeleteObjectInput{Bucket: &at.bucket, Key: &at.key}, option)
		return err
	})
	if err == nil || statusOf(err) == http.StatusNotFound {
		return nil
	}
	return classify(ctx, "delete", uri, err)
}
