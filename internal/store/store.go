// Package store reads and writes objects on S3 and in local folders through one interface.
//
// A URI is s3://bucket/key or a local path. Keys are literal: nothing is percent-decoded, and spaces,
// plus signs, '?' and '#' are ordinary characters.
package store

import (
	"context"
	"errors"
	"io"
	"time"
)

// Store holds objects. Its methods are safe for concurrent use.
//
// Passing faults are retried inside. Every error names the URI and is classified with package fault:
// Missing where there is no such object or bucket, Denied where access is refused, Usage for a URI or
// a configuration that cannot work, and Temporary otherwise. Once ctx ends, the error wraps ctx.Err().
type Store interface {
	// Stat describes the object at uri. A folder is not an object, so it is Missing.
	Stat(ctx context.Context, uri string) (Object, error)

	// List returns every object below a folder, at any depth, ordered by URI. Each URI is
	// Join(folder, path). The folder "a/b" does not hold "a/bc". A folder that does not exist is
	// empty. Folder markers (keys that end in a slash) are left out; hidden files are not.
	List(ctx context.Context, folder string) ([]Object, error)

	// Read streams length bytes of obj from offset, or fewer where obj.Size comes first.
	// The bytes are those of obj.Version: if the object has since been replaced or removed, Read or
	// the stream fails with ErrChanged. The stream never ends early without an error.
	Read(ctx context.Context, obj Object, offset, length int64) (io.ReadCloser, error)

	// Put stores body at uri, in bounded memory, and creates folders as needed. It is atomic: readers
	// see the old object or all of the new one, and an error from body leaves the old one.
	// If the condition does not hold, Put fails with ErrConflict. So may a Put that took effect,
	// if its reply was lost and another writer followed. Some S3 look-alikes ignore conditions.
	Put(ctx context.Context, uri string, body io.Reader, when Condition) error

	// Delete removes the object at uri. It is not an error if there is none.
	Delete(ctx context.Context, uri string) error
}

// Object is one version of a stored object.
type Object struct {
	URI  string
	Size int64
	// Version is opaque, and differs whenever the content does. Stat and List give the same one.
	Version  string
	Modified time.Time
}

// Condition says what a Put expects to replace. The zero value accepts anything.
type Condition struct {
	// Absent requires that there is no object.
	Absent bool
	// Version, unless empty, requires an object with that version.
	Version string
}

// Config says how to reach S3. What it leaves empty comes from the AWS_* variables and profiles.
type Config struct {
	Endpoint string
	Region   string
	// PathStyle puts the bucket in the path, not the host name. Nil means yes with a custom endpoint.
	PathStyle *bool
	// Anonymous sends no credentials, and RequesterPays agrees to be charged for requests.
	Anonymous, RequesterPays bool
	// Encryption, one of Encryptions, and KMSKey are asked for on every write. A key alone means aws:kms.
	Encryption, KMSKey string
}

// ErrFolder comes with fault.Missing from a Stat of a local folder, even one that is empty.
var ErrFolder = errors.New("is a folder, not a file")

// Errors to test for with errors.Is. Both arrive classified as fault.Temporary.
var (
	ErrChanged  = errors.New("changed while being read")
	ErrConflict = errors.New("another writer came first")
)
