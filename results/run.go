package results

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/store"
)

// Vector is an output that is yet to be written.
type Vector struct {
	// Name is that of an arrowmat.Vector.
	Name string
	// Write produces the Parquet file and returns its number of rows.
	Write func(w io.Writer) (rows int64, err error)
}

var runPattern = regexp.MustCompile(`^\d{8}T\d{6}Z-\d{6}-[0-9a-f]{8}$`)

// newRunID returns an id that sorts by time, to the microsecond, and that no rival will pick.
func newRunID(now time.Time) string {
	return fmt.Sprintf("%s-%06d-%08x", now.UTC().Format("20060102T150405Z"), now.Nanosecond()/1000, rand.Uint32())
}

func runPath(id, name string) string { return runsFolder + "/" + id + "/" + name }

// isVectorFile is true only of what batchlp writes. Other files are never deleted.
func isVectorFile(name string) bool {
	vector, ok := strings.CutSuffix(name, vectorSuffix)
	return ok && kind.IsOutput(vector)
}

// writeRun fills a new run folder and records it in c, which is then to be stored under that name.
func (o *Output) writeRun(ctx context.Context, name string, c *Certificate, vectors []Vector) error {
	for _, vector := range vectors {
		if !kind.IsOutput(vector.Name) {
			return fmt.Errorf("%q is not the name of an output", vector.Name)
		}
	}
	start := time.Now()
	id, err := ranks.FromFirst(o.ranks, func() (string, error) {
		_, _, err := o.current(ctx, name)
		return newRunID(start), err
	})
	if err != nil {
		return err
	}
	write := o.writeVectors
	if o.ranks != nil {
		write = o.writeInParts
	}
	files, err := write(ctx, id, vectors)
	if err != nil {
		if o.ranks.First() {
			o.discard(ctx, id)
		}
		return err
	}
	c.Format, c.Run, c.Created = Format, id, start.UTC().Truncate(time.Millisecond)
	c.Outputs = make(map[string]File, len(files))
	for i, file := range files {
		c.Outputs[vectors[i].Name] = file
	}
	c.Seconds.Write = time.Since(start).Seconds()
	return nil
}

func (o *Output) writeVectors(ctx context.Context, run string, vectors []Vector) ([]File, error) {
	files := make([]File, len(vectors))
	group, ctx := errgroup.WithContext(ctx)
	for i, vector := range vectors {
		group.Go(func() (err error) {
			files[i], err = o.writeVector(ctx, runPath(run, vector.Name+vectorSuffix), vector)
			return err
		})
	}
	return files, group.Wait()
}

// writeVector streams one file to the store, hashing it on the way.
func (o *Output) writeVector(ctx context.Context, path string, vector Vector) (File, error) {
	reader, writer := io.Pipe()
	stored := make(chan error, 1)
	go func() {
		err := o.store.Put(ctx, o.URI(path), reader, store.Condition{})
		reader.CloseWithError(err)
		stored <- err
	}()
	var size byteCounter
	hash := sha256.New()
	buffer := bufio.NewWriterSize(io.MultiWriter(hash, &size, writer), 256<<10)
	rows, err := vector.Write(buffer)
	if err == nil {
		err = buffer.Flush()
	}
	writer.CloseWithError(err)
	// Put's error comes first: it is either the cause of err, or err itself.
	if putErr := <-stored; putErr != nil {
		err = putErr
	}
	return File{Path: path, SHA256: hex.EncodeToString(hash.Sum(nil)), Rows: rows, Bytes: int64(size)}, err
}

type byteCounter int64

func (c *byteCounter) Write(p []byte) (int, error) {
	*c += byteCounter(len(p))
	return len(p), nil
}

func (o *Output) put(ctx context.Context, path string, data []byte, when store.Condition) error {
	return o.store.Put(ctx, o.URI(path), bytes.NewReader(data), when)
}
