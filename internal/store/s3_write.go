package store

import (
	"bytes"
	"context"
	"crypto/md5"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"io"
	"net/http"
	"path"

	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go/middleware"

	"github.com/batchlp/batchlp/internal/fault"
)

// tokenKey names the metadata by which a Put knows its own object when the reply was lost.
const tokenKey = "batchlp-put"

// upload is one Put.
type upload struct {
	*s3Store
	at          location
	known       *quirks
	source      *sourceReader
	when        Condition
	contentType *string
	metadata    map[string]string
}

func (s *s3Store) Put(ctx context.Context, uri string, body io.Reader, when Condition) error {
	at, err := locate(uri)
	if err != nil {
		return err
	}
	if at.isFolder() {
		return fault.Usage.Errorf("cannot write %s: it is a folder; add a file name", uri)
	}
	u := &upload{
		s3Store: s, at: at, known: s.quirksOf(at), when: when, source: &sourceReader{ctx: ctx, body: body},
		contentType: contentType(at.key), metadata: map[string]string{tokenKey: rand.Text()},
	}
	err = u.send(ctx)
	switch {
	case err == nil:
		return nil
	case u.source.err != nil:
		return u.source.err
	case statusOf(err) == http.StatusPreconditionFailed, when.Version != "" && codeOf(err) == "NoSuchKey":
		return conflict(uri)
	}
	return classify(ctx, "write", uri, err)
}

func contentType(key string) *string {
	switch path.Ext(key) {
	case ".json":
		return new("application/json")
	case ".html":
		return new("text/html; charset=utf-8")
	}
	return nil
}

func (u *upload) send(ctx context.Context) error {
	first, err := io.ReadAll(io.LimitReader(u.source, partSize))
	if err != nil {
		return err
	}
	if len(first) == partSize {
		return u.sendInParts(ctx, first)
	}
	return u.finish(ctx, func(ifMatch, ifNoneMatch *string) error {
		return u.sendChecked(ctx, first, func(md5 *string, options ...s3Option) error {
			_, err := u.client.PutObject(ctx, &s3.PutObjectInput{
				Bucket: &u.at.bucket, Key: &u.at.key, Body: bytes.NewReader(first), ContentMD5: md5,
				ContentType: u.contentType, Metadata: u.metadata, IfMatch: ifMatch, IfNoneMatch: ifNoneMatch,
				ServerSideEncryption: u.encryption, SSEKMSKeyId: u.kmsKey,
			}, options...)
			return err
		})
	})
}

// sendChecked retries a request that carries data, with a digest for the store to check: Content-MD5 or,
// where that is not implemented, a SHA-256 in the signature.
func (u *upload) sendChecked(ctx context.Context, data []byte, request func(md5 *string, options ...s3Option) error) error {
	if !u.known.noMD5.Load() {
		sum := md5.Sum(data)
		encoded := base64.StdEncoding.EncodeToString(sum[:])
		if err := u.retry(ctx, u.at, func(option s3Option) error { return request(&encoded, option) }); !isUnsupported(err) {
			return err
		}
	}
	signed := signPayload(data)
	err := u.retry(ctx, u.at, func(option s3Option) error { return request(nil, option, signed) })
	if err == nil {
		u.known.noMD5.Store(true)
	}
	return err
}

// signPayload puts a hash of the body in the signature, which over HTTPS the SDK does not.
func signPayload(data []byte) s3Option {
	sum := sha256.Sum256(data)
	set := middleware.InitializeMiddlewareFunc("signPayload", func(ctx context.Context, in middleware.InitializeInput, next middleware.InitializeHandler) (
		middleware.InitializeOutput, middleware.Metadata, error) {
		return next.HandleInitialize(v4.SetPayloadHash(ctx, hex.EncodeToString(sum[:])), in)
	})
	return s3.WithAPIOptions(func(stack *middleware.Stack) error { return stack.Initialize.Add(set, middleware.After) })
}

// finish makes the request that creates the object, under the upload's condition.
func (u *upload) finish(ctx context.Context, request func(ifMatch, ifNoneMatch *string) error) error {
	var ifMatch, ifNoneMatch *string
	bare := u.known.bareETags.Load()
	if u.when.Absent {
		ifNoneMatch = new("*")
	} else if u.when.Version != "" {
		ifMatch = etagOf(u.when.Version, bare)
	}
	err := request(ifMatch, ifNoneMatch)
	if isUnsupported(err) && u.when != (Condition{}) {
		err = request(nil, nil) // a look-alike that has no conditional writes
	}
	// These are what a retry gets when the attempt before it succeeded.
	if statusOf(err) != http.StatusPreconditionFailed && codeOf(err) != "NoSuchUpload" {
		return err
	}
	switch head, failed := u.head(ctx, u.at); {
	case failed != nil:
	case head.Metadata[tokenKey] == u.metadata[tokenKey]:
		return nil
	case !bare && ifMatch != nil && statusOf(err) == http.StatusPreconditionFailed && versionOf(head.ETag) == u.when.Version:
		u.known.bareETags.Store(true)
		return u.finish(ctx, request)
	}
	return err
}
