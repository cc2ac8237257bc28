package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/solve/lp"
)

const taskVariable = "BATCHLP_BENCH_TASK"

// task writes jobs. It runs in a process of its own because Linux counts a parent's peak memory in
// that of every child, so the benchmark itself must never hold a problem.
type task struct {
	Folder string
	// Seed decides what is generated, or which costs change.
	Seed uint64
	// Family, if set, is generated into Folder.
	Family   string
	Nonzeros int64
	Options  jobgen.Options
	// Manifest, if set, is copied to Folder/before, and with 1% of its costs changed to Folder/after.
	Manifest string
	Change   float64
}

func (t task) runInChild(ctx context.Context) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	encoded, err := json.Marshal(t)
	if err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, self)
	cmd.Env = append(os.Environ(), taskVariable+"="+string(encoded))
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("writing %s: %w\n%s", t.Folder, err, output)
	}
	return nil
}

// serveChild does the task and exits, if this process was started for one.
func serveChild() {
	encoded, ok := os.LookupEnv(taskVariable)
	if !ok {
		return
	}
	var t task
	err := json.Unmarshal([]byte(encoded), &t)
	if err == nil {
		err = t.do()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func (t task) do() error {
	if t.Family != "" {
		problem, err := gen.Named(t.Family, t.Nonzeros, t.Seed)
		if err != nil {
			return err
		}
		t.Options.Allocation = t.Family == "allocation"
		return jobgen.Write(t.Folder, problem, t.Options)
	}
	problem, err := loadProblem(context.Background(), t.Manifest)
	if err != nil {
		return err
	}
	costs := costsOf(problem)
	if len(costs) == 0 {
		return nil
	}
	if err := jobgen.Write(filepath.Join(t.Folder, "before"), problem, t.Options); err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(t.Seed, t.Seed))
	for _, values := range costs {
		for _, k := range random.Perm(len(values))[:(len(values)+99)/100] {
			values[k] *= 1 + t.Change*(2*random.Float64()-1)
		}
	}
	return jobgen.Write(filepath.Join(t.Folder, "after"), problem, t.Options)
}

func loadProblem(ctx context.Context, ref string) (lp.Problem, error) {
	all, err := manifest.Load(ctx, store.New(store.Config{}), ref, manifest.Vars{Env: os.LookupEnv, Now: time.Now()})
	if err != nil {
		return nil, err
	}
	if len(all) != 1 {
		return nil, errors.New("the manifest must describe one job")
	}
	plan, err := arrowmat.NewPlan(ctx, store.New(all[0].StoreConfig(store.Config{})), all[0].Spec())
	if err != nil {
		return nil, err
	}
	model, err := plan.Load(ctx)
	if err != nil {
		return nil, err
	}
	return model.Problem, nil
}

// costsOf returns the vectors that hold a problem's costs.
func costsOf(problem lp.Problem) [][]float64 {
	var first, second []float64
	switch p := problem.(type) {
	case *lp.Linear:
		if p.Goal == lp.Minimize || p.Goal == lp.Maximize {
			first = p.Cost
		}
	case *lp.FacilityLocation:
		first, second = p.Open, p.Pairs.Value
	case *lp.VertexCover:
		first = p.Cost
	case *lp.DominatingSet:
		first = p.Cost
	case *lp.Matching:
		first = p.Weight
	}
	if first == nil {
		return nil
	}
	return [][]float64{first, second}
}
