package store_test

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/chaos"
	"github.com/batchlp/batchlp/internal/testing/testenv"
)

// patient is a stall time-out that a busy machine does not reach.
const patient = time.Minute

func impatient(t *testing.T, endpoint string, stall time.Duration) folder {
	s, err := store.NewImpatient(store.Config{Endpoint: endpoint}, stall)
	if err != nil {
		t.Fatal(err)
	}
	return folder{t, s, "s3://" + testenv.Bucket + "/" + t.Name()}
}

// behind returns the same folder as seen directly and through a proxy.
func behind(t *testing.T, server *testenv.S3, stall time.Duration, plan chaos.Plan) (direct, proxied folder) {
	return impatient(t, server.Endpoint, patient), impatient(t, chaos.NewProxy(t, server.Endpoint, plan).Endpoint, stall)
}

// firstTry spoils each distinct request once.
func firstTry(fault chaos.Fault) chaos.Plan {
	seen := make(map[string]bool)
	return func(r *http.Request) chaos.Fault {
		key := r.Method + r.RequestURI
		if seen[key] {
			return chaos.None
		}
		seen[key] = true
		return fault
	}
}

func TestFakeS3Faults(t *testing.T) { withstand(t, testenv.FakeS3(t)) }

// withstand checks the S3 back end against a server whose network fails.
func withstand(t *testing.T, server *testenv.S3) {
	for _, fault := range chaos.Faults {
		t.Run(string(fault), func(t *testing.T) {
			stalls := fault == chaos.StallRequest || fault == chaos.StallBody
			stall, data := patient, noise(store.PartSize+1)
			if stalls {
				t.Parallel()
				stall, data = 300*time.Millisecond, noise(100_000)
			}
			_, f := behind(t, server, stall, firstTry(fault))
			f.must(f.tryPut("small", []byte("small"), store.Condition{Absent: true}))
			f.fails(f.tryPut("absent", nil, store.Condition{Version: "0123"}), store.ErrConflict)
			f.must(f.tryPut("large", data, store.Condition{}))
			f.holds("large", data)
			f.must(f.store.Delete(t.Context(), f.uri("large")))
			f.lists(f.root, "small")
		})
	}
	t.Run("a body resumes where it broke", func(t *testing.T) { resumes(t, server) })
	t.Run("a resumed body is of the same version", func(t *testing.T) { resumesPinned(t, server) })
	t.Run("a failed upload is aborted", func(t *testing.T) { aborts(t, server) })
}

func resumes(t *testing.T, server *testenv.S3) {
	ranges := make(chan string, 100)
	direct, f := behind(t, server, patient, func(r *http.Request) chaos.Fault {
		// More breaks than there are attempts: those that make progress do not count.
		if ranges <- r.Header.Get("Range"); len(ranges) <= 13 {
			return chaos.ResetBody
		}
		return chaos.None
	})
	data := noise(1 << 20)
	got, err := f.read(direct.put("file", data), 5, 1<<20)
	if f.must(err); !bytes.Equal(got, data[5:]) {
		t.Error("the bytes differ")
	}
	var asked []string
	for len(ranges) > 0 {
		asked = append(asked, <-ranges)
	}
	if len(slices.Compact(asked)) < 3 {
		t.Errorf("the read started again each time: %q", asked)
	}
}

func resumesPinned(t *testing.T, server *testenv.S3) {
	direct, f := behind(t, server, 300*time.Millisecond, firstTry(chaos.StallBody))
	obj := direct.put("file", noise(1000))
	body, err := f.store.Read(t.Context(), obj, 0, obj.Size)
	f.must(err)
	defer body.Close()
	direct.put("file", make([]byte, 1000))
	_, err = io.ReadAll(body)
	f.fails(err, store.ErrChanged)
}

func aborts(t *testing.T, server *testenv.S3) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	direct, f := behind(t, server, patient, func(r *http.Request) chaos.Fault {
		if r.URL.Query().Get("partNumber") != "2" {
			return chaos.None
		}
		if store.Base(r.URL.Path) == "cancelled" {
			cancel()
		}
		return chaos.InternalError
	})
	data := noise(store.PartSize + 1)
	f.failsAs(f.tryPut("failed", data, store.Condition{}), fault.Temporary, "after 10 attempts: 500 InternalError")
	f.fails(f.store.Put(ctx, f.uri("cancelled"), bytes.NewReader(data), store.Condition{}), context.Canceled)
	direct.lists(f.root)
	open, err := server.Client().ListMultipartUploads(t.Context(), &s3.ListMultipartUploadsInput{Bucket: new(testenv.Bucket)})
	f.must(err)
	for _, upload := range open.Uploads {
		if name := store.Base(*upload.Key); name == "failed" || name == "cancelled" {
			t.Errorf("the upload of %s is still open", name)
		}
	}
}

func TestLastingFaultsEndAsTemporary(t *testing.T) {
	server := testenv.FakeS3(t)
	for _, dealt := range chaos.Faults {
		t.Run(string(dealt), func(t *testing.T) {
			direct, f := behind(t, server, 20*time.Millisecond, func(*http.Request) chaos.Fault { return dealt })
			_, err := f.read(direct.put("file", noise(10)), 0, 10)
			f.failsAs(err, fault.Temporary, f.uri("file"))
			_, err = f.store.List(t.Context(), f.root)
			f.failsAs(err, fault.Temporary, f.root)
		})
	}
}

func TestSlowConsumerIsNoStall(t *testing.T) {
	server := testenv.FakeS3(t)
	proxy := chaos.NewProxy(t, server.Endpoint, func(*http.Request) chaos.Fault { return chaos.None })
	f := impatient(t, proxy.Endpoint, 500*time.Millisecond)
	obj := impatient(t, server.Endpoint, patient).put("file", noise(100_000))
	body, err := f.store.Read(t.Context(), obj, 0, obj.Size)
	f.must(err)
	defer body.Close()
	before := proxy.Counts()[chaos.None]
	time.Sleep(700 * time.Millisecond)
	_, err = io.ReadAll(body)
	if f.must(err); proxy.Counts()[chaos.None] != before {
		t.Error("the connection was given up while nobody was reading")
	}
}
