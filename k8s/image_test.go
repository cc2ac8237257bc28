//go:build minio

package k8s_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/k8s"
	"github.com/batchlp/batchlp/results"
)

func TestImageUnderRunc(t *testing.T) {
	n := newNode(t)
	server := testenv.MinIO(t)
	for _, variable := range testenv.Environ(server.Endpoint) {
		if strings.HasPrefix(variable, "AWS_") {
			n.secret = append(n.secret, variable)
		}
	}
	server.Upload(t, "overlays/minio/example", "in")
	const stations = covering + `inputs:
  edges: {path: s3://test/in/edges.csv, columns: {row: district, col: station}}
  cols: {path: s3://test/in/cols.csv, columns: {col: station}}
`
	pod := func(t *testing.T, o k8s.Options) *cluster {
		o.Secret, o.CPU, o.Memory = "keys", "1", 256<<20
		return render(t, o)
	}
	// verified turns the cluster's pod into one that runs verify.
	verified := func(t *testing.T, c *cluster, uri string) *results.Certificate {
		c.container().Args = []string{"verify", strings.ReplaceAll(uri, "$", "$$")}
		n.run(t, c, 0).expect(t, 0, "")
		out, err := results.Open(server.Store(), uri)
		must(t, err)
		certificate, err := out.Committed(t.Context())
		must(t, err)
		return certificate
	}

	t.Run("a CronJob's shards solve their own jobs", func(t *testing.T) {
		const zone, folder = "Pacific/Kiritimati", "$(AWS_SECRET_ACCESS_KEY) é"
		c := pod(t, k8s.Options{
			Manifests: local(t, "stations.yaml", stations+"for_each: {town: [a, b]}\noutput: s3://test/${FOLDER}/${date:%z}/${town}"),
			Schedule:  "@daily", TimeZone: zone, Shards: 2, Set: map[string]string{"FOLDER": folder},
		})
		location, err := time.LoadLocation(zone)
		must(t, err)
		prefix := server.URI(folder + "/" + time.Now().In(location).Format("-0700"))
		for index := range 2 {
			done := n.run(t, c, index)
			done.expect(t, 0, "solved")
			for line := range strings.Lines(done.logs) {
				if !json.Valid([]byte(line)) || strings.Contains(line, testenv.SecretKey) {
					t.Errorf("this log line is not JSON, or holds the secret: %s", line)
				}
			}
			objects, err := server.Store().List(t.Context(), prefix)
			must(t, err)
			equal(t, "runs so far", countRuns(objects), index+1)
		}
		for _, town := range []string{"a", "b"} {
			certificate := verified(t, c, store.Join(prefix, town))
			equal(t, "status", certificate.Status, "solved")
			equal(t, "threads under a limit of one core", certificate.Solver.Threads, 1)
		}
	})

	t.Run("a manifest on S3", func(t *testing.T) {
		uri := server.URI("jobs/manifest.yaml")
		must(t, server.Store().Put(t.Context(), uri, strings.NewReader(stations+"output: out"), store.Condition{}))
		c := pod(t, k8s.Options{Manifests: []string{uri}})
		n.run(t, c, 0).expect(t, 0, "solved")
		equal(t, "status", verified(t, c, server.URI("jobs/out")).Status, "solved")
	})

	t.Run("the MinIO overlay's Job", func(t *testing.T) {
		_, err := server.Client().CreateBucket(t.Context(), &s3.CreateBucketInput{Bucket: aws.String("plans")})
		must(t, err)
		c := kustomize(t, "overlays/minio")
		n.run(t, c, 0).expect(t, 0, "solved")
		equal(t, "status", verified(t, c, "s3://plans/stations/").Status, "solved")
	})

	t.Run("a job too big for the container is refused, not killed", func(t *testing.T) {
		big := strings.NewReader("row,col\n" + strings.Repeat("1,1\n", 30_000_000))
		must(t, server.Store().Put(t.Context(), server.URI("big.csv"), big, store.Condition{}))
		c := pod(t, k8s.Options{Manifests: local(t, "big.yaml", covering+"inputs: {edges: s3://test/big.csv}\noutput: s3://test/big")})
		done := n.run(t, c, 0)
		done.expect(t, 65, "memory")
		t.Log(done.message)
		equal(t, "action", c.actionFor(int32(done.exit), false), "FailJob")
	})

	t.Run("only /tmp is writable, and not as root", func(t *testing.T) {
		c := pod(t, k8s.Options{Manifests: remote})
		c.container().Args = []string{"init", "covering", "/demo"}
		if done := n.run(t, c, 0); !strings.Contains(done.logs, "read-only file system") {
			t.Errorf("writing to the root gave %+v", done)
		}
		c.container().Args[2] = "/tmp/demo"
		done := n.run(t, c, 0)
		done.expect(t, 0, "")
		info, err := os.Stat(filepath.Join(done.tmp, "demo"))
		must(t, err)
		equal(t, "owner", info.Sys().(*syscall.Stat_t).Uid, 65532)
	})
}

func (o outcome) expect(t *testing.T, exit int, inMessage string) {
	t.Helper()
	if o.exit != exit || !strings.Contains(o.message, inMessage) {
		t.Fatalf("want exit %d and a termination message with %q; got %+v", exit, inMessage, o)
	}
}

func countRuns(objects []store.Object) (runs int) {
	for _, object := range objects {
		if strings.Contains(object.URI, "/runs/") && store.Base(object.URI) == "certificate.json" {
			runs++
		}
	}
	return runs
}
