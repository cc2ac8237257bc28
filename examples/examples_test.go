package examples

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func TestExamplesSolveAndVerify(t *testing.T) {
	manifests, _ := filepath.Glob("*/manifest.yaml")
	if len(manifests) == 0 {
		t.Fatal("no examples were found")
	}
	for _, manifest := range manifests {
		out := t.TempDir()
		for _, args := range [][]string{{"run", manifest, "--output", out}, {"verify", out}} {
			if output, err := exec.Command(testenv.Binary(t), args...).CombinedOutput(); err != nil {
				t.Fatalf("batchlp %v: %v\n%s", args, err, output)
			}
		}
	}
}
