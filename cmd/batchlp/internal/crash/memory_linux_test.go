package crash_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/testenv"
)

// limited runs batchlp after a shell's ulimit, requires an exit code, and returns all that it printed.
func limited(t *testing.T, ulimit string, code int, args ...string) string {
	t.Helper()
	script := "ulimit " + ulimit + ` && exec "$0" "$@"`
	command := exec.CommandContext(t.Context(), "sh", append([]string{"-c", script, testenv.Binary(t)}, args...)...)
	printed, _ := command.CombinedOutput()
	if command.ProcessState.ExitCode() != code {
		t.Fatalf("ulimit %s; batchlp %q: %v, want exit %d\n%s", ulimit, args, command.ProcessState, code, printed)
	}
	return string(printed)
}

const noLimit = "-c 0"

// pairsJob writes a covering job in which each column covers a row of its own. Nothing but reading it all
// tells how many ids it has.
func pairsJob(t *testing.T, edges int) (manifest string) {
	var table strings.Builder
	table.WriteString("row,col\n")
	for k := range edges {
		fmt.Fprintf(&table, "r%d,c%d\n", k, k)
	}
	dir := t.TempDir()
	manifest = filepath.Join(dir, "job.yaml")
	must(t, os.WriteFile(filepath.Join(dir, "edges.csv"), []byte(table.String()), 0o666))
	must(t, os.WriteFile(manifest, []byte("problem: covering\ninputs: {edges: edges.csv}\noutput: out\nthreads: 2\n"), 0o666))
	return manifest
}

func TestALimitOnAddressesIsAMemoryLimit(t *testing.T) {
	small, large := pairsJob(t, 7), pairsJob(t, 500_000)
	for _, ulimit := range []string{"-v 1500000", "-d 250000"} {
		limited(t, ulimit, 0, "run", small, "--force")
		limited(t, ulimit, 0, "verify", filepath.Join(filepath.Dir(small), "out"))
		if printed := limited(t, ulimit, 65, "run", large); !strings.Contains(printed, "ulimit") {
			t.Errorf("the refusal does not name the limit:\n%s", printed)
		}
	}
}

func TestTheMemoryThatIsAskedForIsEnough(t *testing.T) {
	job := pairsJob(t, 300_000)
	asked := func(printed string) string {
		t.Helper()
		found := regexp.MustCompile(`about ([0-9.]+) (.iB)(, of| of memory)`).FindStringSubmatch(printed)
		if found == nil {
			t.Fatalf("no single size is asked for:\n%s", printed)
		}
		return found[1] + found[2]
	}
	need := asked(limited(t, noLimit, 0, "validate", job))
	// The first limit is refused from metadata, and the second part of the way through the edges.
	for _, limit := range []string{"50MiB", "100MiB"} {
		if again := asked(limited(t, noLimit, 65, "run", job, "--memory-limit", limit)); again != need {
			t.Errorf("validate asks for %s, and run, given %s, for %s", need, limit, again)
		}
	}
	limited(t, noLimit, 0, "run", job, "--memory-limit", need)
}
