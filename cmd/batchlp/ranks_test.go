//go:build !race

// The flag parser keeps state in its package, which ranks in one process would share.

package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/internal/testing/rankstest"
	"github.com/batchlp/batchlp/solve/lp"
)

// executeOnRanks requires one exit code of all ranks and silence of all but the first. Each gets its context and arguments from own.
func executeOnRanks(t *testing.T, size, code int, own func(rank int) (context.Context, []string)) ended {
	t.Helper()
	all := make([]ended, size)
	rankstest.Run(t, size, func(g *ranks.Group) {
		var stdout, stderr bytes.Buffer
		ctx, args := own(g.Rank())
		code := execute(withRanks(ctx, g), slices.Concat([]string{"batchlp"}, args), &stdout, &stderr)
		all[g.Rank()] = ended{code, stdout.String(), stderr.String()}
	})
	for rank, e := range all {
		if e.code != code || rank > 0 && e.stdout+e.stderr != "" {
			t.Fatalf("rank %d of %d: want exit %d, got %s", rank, size, code, e)
		}
	}
	return all[0]
}

func expectOnRanks(t *testing.T, size, code int, args ...string) ended {
	t.Helper()
	return executeOnRanks(t, size, code, func(int) (context.Context, []string) { return t.Context(), args })
}

func TestEveryDivisibleKindOnRanks(t *testing.T) {
	const nonzeros = 4000
	for name, job := range map[string]struct {
		problem *lp.Linear
		options jobgen.Options
	}{
		"covering":      {gen.ValuedCovering(nonzeros, 1), jobgen.Options{IDs: jobgen.Strings, Shuffle: true}},
		"packing":       {gen.Packing(nonzeros, 1), jobgen.Options{}},
		"mixed":         {gen.Mixed(nonzeros, lp.Minimize, 1), jobgen.Options{IDs: jobgen.Sparse, Shuffle: true}},
		"linear-system": {gen.LinearSystem(nonzeros, 1), jobgen.Options{Shuffle: true}},
		"allocation":    {gen.Allocation(nonzeros, 1), jobgen.Options{IDs: jobgen.Strings, Shuffle: true, Allocation: true}},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			if err := jobgen.Write(dir, job.problem, job.options); err != nil {
				t.Fatal(err)
			}
			manifest, output := filepath.Join(dir, jobgen.ManifestName), filepath.Join(dir, "out")
			expectOnRanks(t, 1, 0, "run", manifest)
			whole := certificateIn(t, output)
			expectOnRanks(t, 2, 0, "validate", manifest, "--load")
			var hashes []map[string]string
			for _, size := range []int{2, 3, 3} {
				e := expectOnRanks(t, size, 0, "run", manifest, "--force", "--threads", fmt.Sprint(1+len(hashes)))
				c := certificateIn(t, output)
				if c.Problem != name || c.Solver.Ranks != size || c.Size != whole.Size || c.Digest != whole.Digest || !strings.Contains(e.stdout, "ranks of") {
					t.Errorf("on %d ranks: %+v\n%s", size, c, e)
				}
				hashes = append(hashes, map[string]string{})
				for name, file := range c.Outputs {
					hashes[len(hashes)-1][name] = file.SHA256
				}
				for _, verifiers := range []int{1, 2, 4} {
					expectOnRanks(t, verifiers, 0, "verify", output)
				}
			}
			if diff := cmp.Diff(hashes[1], hashes[2]); diff != "" {
				t.Errorf("two runs on three ranks differ: %s", diff)
			}
			if on, off := expectOnRanks(t, 2, 0, "show", output, "--constraints"), expectOnRanks(t, 1, 0, "show", output, "--constraints"); on != off {
				t.Errorf("show gives %s\non ranks, and else %s", on, off)
			}
		})
	}
}

// tinyJob writes a manifest and a CSV file for each table.
func tinyJob(t *testing.T, settings string, tables map[string]string) (manifest, output string) {
	t.Helper()
	dir := t.TempDir()
	files := map[string]string{"job.yaml": settings + "\noutput: out\ninputs:\n"}
	for name, rows := range tables {
		files[name+".csv"] = strings.ReplaceAll(rows, " ", "\n")
		files["job.yaml"] += fmt.Sprintf("  %s: %[1]s.csv\n", name)
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "job.yaml"), filepath.Join(dir, "out")
}

func TestMoreRanksThanColumns(t *testing.T) {
	const edges, pairs = "row,col a,x a,y b,y", "source,target,cost mill,town,1 farm,town,2 farm,port,7"
	for name, job := range map[string]struct {
		settings string
		tables   map[string]string
		code     int
		blamed   []string
	}{
		"solved":     {"problem: covering", map[string]string{"edges": edges}, 0, nil},
		"infeasible": {"problem: covering", map[string]string{"edges": edges, "rows": "row a b lonely"}, 10, []string{"lonely"}},
		"unbounded":  {"problem: packing", map[string]string{"edges": edges, "cols": "col x y zfree"}, 10, []string{"zfree"}},
		"short of supply": {"problem: allocation\nobjective: minimize", map[string]string{
			"edges": pairs, "sources": "source,upper mill,4 farm,6", "targets": "target,lower town,6 port,5",
		}, 10, []string{"source mill", "source farm", "target town"}},
	} {
		t.Run(name, func(t *testing.T) {
			manifest, output := tinyJob(t, job.settings, job.tables)
			expectOnRanks(t, 5, job.code, "run", manifest)
			blame := certificateIn(t, output).Blame
			for _, id := range job.blamed {
				if !slices.Contains(slices.Concat(blame.Rows, blame.Cols), id) {
					t.Errorf("%q is not among %q", id, blame)
				}
			}
			expectOnRanks(t, 1, 0, "verify", output)
			expectOnRanks(t, 4, 0, "verify", output)
		})
	}
}

func TestRanksTellOfAFaultOnce(t *testing.T) {
	manifest, output := tinyJob(t, "problem: covering", map[string]string{"edges": "row,col,value a,x,1 a,y,1 b,z,-7"})
	log := filepath.Join(t.TempDir(), "ended")
	e := expectOnRanks(t, 3, 65, "run", manifest, "--log", "text", "--termination-log", log)
	if ending, _ := os.ReadFile(log); strings.Count(e.stderr, "-7") != 1 || !bytes.Contains(ending, []byte("-7")) {
		t.Errorf("got %s\nand the ending %q", e, ending)
	}
	expectOnRanks(t, 2, 66, "verify", output)
	expectOnRanks(t, 2, 66, "show", output)
	expectOnRanks(t, 2, 66, "run", manifest+".absent")
	for _, flag := range []string{"--log=loud", "--pushgateway=:", "--epsilon=9", "--unknown"} {
		expectOnRanks(t, 2, 64, "run", manifest, flag)
	}
	e = executeOnRanks(t, 3, 64, func(rank int) (context.Context, []string) {
		return t.Context(), []string{"run", manifest, fmt.Sprint("--force=", rank == 2)}
	})
	if !strings.Contains(e.stderr, "rank 2 has other arguments") {
		t.Error(e)
	}
}

func TestASignalToAnyRankGivesItsCodeOnAll(t *testing.T) {
	manifest, output := tinyJob(t, "problem: covering", map[string]string{"edges": "row,col a,x a,y b,y"})
	expectOnRanks(t, 2, 0, "run", manifest)
	terminated, cancel := context.WithCancelCause(t.Context())
	cancel(signalled(syscall.SIGTERM))
	for _, args := range [][]string{{"run", manifest, "--force"}, {"validate", manifest}, {"verify", output}} {
		for signalledRank := range 2 {
			e := executeOnRanks(t, 2, 143, func(rank int) (context.Context, []string) {
				if rank == signalledRank {
					return terminated, args
				}
				return t.Context(), args
			})
			if !strings.Contains(e.stderr, "SIGTERM") {
				t.Errorf("%s: %s", args[0], e)
			}
		}
	}
}
