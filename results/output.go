package results

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/store"
)

// The names in an output folder.
const (
	certificateName = "certificate.json"
	checkpointName  = "checkpoint.json"
	runsFolder      = "runs"
	latestFolder    = "latest"
	vectorSuffix    = ".parquet"
)

// maxCertificateBytes leaves room for about a million inputs.
const maxCertificateBytes = 512 << 20

// Output is the folder that a job's results go to. Several processes may use one at the same time.
type Output struct {
	store store.Store
	uri   string
	ranks *ranks.Group
}

// Open returns the output folder at a local path or an s3:// URI, which need not exist yet.
// A nil store means one that the AWS_* variables and profiles configure.
func Open(st store.Store, uri string) (*Output, error) { return OpenOn(nil, st, uri) }

// OpenOn is Open for the ranks of one job. It is collective, and so are the Output's methods but URI.
// The first rank alone reads and commits certificates, and all get its answers.
func OpenOn(g *ranks.Group, st store.Store, uri string) (*Output, error) {
	uri, err := ranks.FromFirst(g, func() (string, error) { return store.Abs(uri) })
	if err != nil {
		return nil, err
	}
	if st == nil {
		st = store.New(store.Config{})
	}
	return &Output{store: st, uri: uri, ranks: g}, nil
}

// alone is the folder for what one rank does by itself.
func (o *Output) alone() *Output { return &Output{store: o.store, uri: o.uri} }

// OpenResult opens one result: the committed one of an output folder, or that in OUTPUT/runs/<id>.
// The path of either's certificate will do as well. Its errors are those of Open and Committed, and
// the Output is nil only with those of Open.
func OpenResult(ctx context.Context, st store.Store, uri string) (*Output, *Certificate, error) {
	return OpenResultOn(ctx, nil, st, uri)
}

// OpenResultOn is to OpenResult what OpenOn is to Open.
func OpenResultOn(ctx context.Context, g *ranks.Group, st store.Store, uri string) (*Output, *Certificate, error) {
	uri, err := ranks.FromFirst(g, func() (string, error) { return store.Abs(uri) })
	if err != nil {
		return nil, nil, err
	}
	folder, run := strings.TrimSuffix(strings.TrimRight(uri, "/"), "/"+certificateName), ""
	if before, found := strings.CutSuffix(folder, "/"+runsFolder+"/"+path.Base(folder)); found && runPattern.MatchString(path.Base(folder)) {
		folder, run = before, path.Base(folder)
	}
	o, err := OpenOn(g, st, folder+"/")
	if err != nil {
		return nil, nil, err
	}
	if run == "" {
		c, err := o.Committed(ctx)
		if err == nil {
			err = o.checkShared(ctx, o.URI(certificateName))
		}
		return o, c, err
	}
	c, err := o.Run(ctx, run)
	switch {
	case fault.KindOf(err) == fault.Missing:
		err = fault.Missing.Errorf("%s holds no result: the run was pruned or never finished; give another, or the output folder itself", uri)
	case err == nil && c.Run != run:
		c, err = nil, fault.Data.Errorf("%s holds the certificate of another run, %s", uri, c.Run)
	}
	return o, c, err
}

// URI returns the location of a slash-separated path in the folder, such as a File's.
func (o *Output) URI(path string) string { return store.Join(o.uri, path) }

// Committed returns the certificate of the current result. The error is fault.Missing if there is
// none, and fault.Data if it cannot be understood.
func (o *Output) Committed(ctx context.Context) (*Certificate, error) {
	return o.readCertificate(ctx, certificateName)
}

// Checkpoint returns the certificate that SaveCheckpoint last wrote, with the errors of Committed.
// Compare its Fingerprint to tell whether it is for the same inputs and settings.
func (o *Output) Checkpoint(ctx context.Context) (*Certificate, error) {
	return o.readCertificate(ctx, checkpointName)
}

// Run returns the certificate that is kept with a run's vectors, with the errors of Committed.
func (o *Output) Run(ctx context.Context, id string) (*Certificate, error) {
	if !runPattern.MatchString(id) {
		return nil, fault.Data.Errorf("%q is not the id of a run", id)
	}
	return o.readCertificate(ctx, runPath(id, certificateName))
}

func (o *Output) readCertificate(ctx context.Context, path string) (*Certificate, error) {
	return ranks.FromFirst(o.ranks, func() (*Certificate, error) {
		uri := o.URI(path)
		data, _, err := store.ReadFile(ctx, o.store, uri, maxCertificateBytes)
		if fault.KindOf(err) == fault.Missing && path == certificateName {
			return nil, fault.Missing.Errorf("%s holds no result, as it has no %s; give the folder that the job's manifest names as `output`", o.uri, path)
		}
		if err != nil {
			return nil, err
		}
		return decode(uri, data)
	})
}

// Vector returns the file of one of c's outputs, pinned for arrowmat to read, once its SHA-256 has
// been found to match. A file that is gone or altered is a fault.Data error.
func (o *Output) Vector(ctx context.Context, c *Certificate, name string) (store.Object, error) {
	file, ok := c.Outputs[name]
	if !ok {
		return store.Object{}, fault.Data.Errorf("the result in %s has no output %q", o.uri, name)
	}
	obj, err := ranks.FromFirst(o.ranks, func() (store.Object, error) {
		obj, err := o.locate(ctx, file)
		if err != nil {
			return obj, err
		}
		return obj, o.checkContent(ctx, obj, file)
	})
	if err != nil {
		return obj, err
	}
	return obj, o.checkShared(ctx, obj.URI)
}

func (o *Output) checkShared(ctx context.Context, uri string) error {
	return store.CheckShared(ctx, o.ranks, o.store, uri, "the output "+o.uri)
}

// Intact returns the first error that Vector gives for one of c's outputs.
func (o *Output) Intact(ctx context.Context, c *Certificate) error {
	for _, name := range slices.Sorted(maps.Keys(c.Outputs)) {
		if _, err := o.Vector(ctx, c, name); err != nil {
			return err
		}
	}
	return nil
}

func (o *Output) locate(ctx context.Context, file File) (store.Object, error) {
	if !fs.ValidPath(file.Path) {
		return store.Object{}, fault.Data.Errorf("the certificate names %q, which is outside %s", file.Path, o.uri)
	}
	obj, err := o.store.Stat(ctx, o.URI(file.Path))
	if fault.KindOf(err) == fault.Missing {
		return obj, fault.Data.Errorf("%s is named by the certificate but does not exist", o.URI(file.Path))
	}
	return obj, err
}

func (o *Output) checkContent(ctx context.Context, obj store.Object, file File) error {
	if obj.Size != file.Bytes {
		return fault.Data.Errorf("%s was altered: it has %d bytes, and the certificate says %d", obj.URI, obj.Size, file.Bytes)
	}
	body, err := o.openChecked(ctx, obj, file)
	if err != nil {
		return err
	}
	defer body.Close()
	_, err = io.Copy(io.Discard, body)
	return err
}

// openChecked streams obj, and fails at its end unless it has the file's hash.
func (o *Output) openChecked(ctx context.Context, obj store.Object, file File) (io.ReadCloser, error) {
	body, err := o.store.Read(ctx, obj, 0, obj.Size)
	if err != nil {
		return nil, err
	}
	return &checkedReader{ReadCloser: body, hash: sha256.New(), uri: obj.URI, want: file.SHA256}, nil
}

type checkedReader struct {
	io.ReadCloser
	hash      hash.Hash
	uri, want string
}

func (r *checkedReader) Read(p []byte) (int, error) {
	n, err := r.ReadCloser.Read(p)
	r.hash.Write(p[:n])
	if errors.Is(err, io.EOF) {
		if got := hex.EncodeToString(r.hash.Sum(nil)); got != r.want {
			err = fault.Data.Errorf("%s was altered: its SHA-256 is %s, and the certificate says %s", r.uri, got, r.want)
		}
	}
	return n, err
}

// isAbsentOrBroken tells an answer about the folder's content from a failure to get one.
func isAbsentOrBroken(err error) bool {
	kind := fault.KindOf(err)
	return kind == fault.Missing || kind == fault.Data
}
