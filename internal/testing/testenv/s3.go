package testenv

import (
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"github.com/batchlp/batchlp/internal/store"
)

// Bucket exists, empty, on every server that this package starts.
const Bucket = "test"

// S3 is a server on loopback that lasts until the test ends.
type S3 struct {
	// Endpoint is http://127.0.0.1:port.
	Endpoint string
}

// FakeS3 starts an S3 server in memory and points the AWS environment at it for the rest of the test,
// so the test cannot be parallel. The server does not check credentials.
func FakeS3(t testing.TB) *S3 {
	t.Helper()
	backend := s3mem.New()
	if err := backend.CreateBucket(Bucket); err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(gofakes3.New(backend).Server())
	t.Cleanup(server.Close)
	return use(t, server.URL)
}

func use(t testing.TB, endpoint string) *S3 {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "") // restores it afterwards
			os.Unsetenv(name)
		}
	}
	for _, variable := range awsVariables(endpoint) {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
	return &S3{Endpoint: endpoint}
}

// URI returns the location of key in the server's bucket.
func (s *S3) URI(key string) string { return "s3://" + Bucket + "/" + key }

// Store returns a store that reaches this server, and local files.
func (s *S3) Store() store.Store { return store.New(store.Config{Endpoint: s.Endpoint}) }

// Upload copies the files below a local folder to a prefix in the bucket, and returns the prefix's URI.
func (s *S3) Upload(t testing.TB, folder, prefix string) string {
	t.Helper()
	target, files := s.Store(), os.DirFS(folder)
	err := fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		file, err := os.Open(filepath.Join(folder, path))
		if err != nil {
			return err
		}
		defer file.Close()
		return target.Put(t.Context(), store.Join(s.URI(prefix), path), file, store.Condition{})
	})
	if err != nil {
		t.Fatal(err)
	}
	return s.URI(prefix)
}

func denyingServer() *httptest.Server {
	return httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusForbidden)
		_, _ = io.WriteString(w, "<Error><Code>AccessDenied</Code><Message>this test started no S3 server</Message></Error>")
	}))
}
