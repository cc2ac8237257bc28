//go:build minio

package crash_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/testenv"
)

func TestRealInstancesFromS3ToS3(t *testing.T) {
	instances, server := testenv.Shared(t, "instances"), testenv.MinIO(t)
	for _, name := range []string{"rail507", "ga500b"} {
		job, output := server.Upload(t, instances+"/"+name, name), server.URI("results/"+name)
		for _, args := range [][]string{{"run", job + "/manifest.yaml", "--output", output}, {"verify", output}} {
			out, err := exec.Command(testenv.Binary(t), args...).Output()
			if err != nil || !strings.Contains(string(out), "solved") {
				t.Fatalf("batchlp %q: %v\n%s", args, err, out)
			}
			t.Logf("%s", out)
		}
	}
}
