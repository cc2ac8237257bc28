package arrowmat_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
)

var (
	benchEdges = flag.Int64("edges", 10_000_000, "edges in each job of the load benchmarks")
	benchJobs  = flag.String("jobs", "", "folder in which the load benchmarks keep their jobs between runs")
)

type benchCase struct {
	name, family string
	options      jobgen.Options
}

var benchCases = []benchCase{
	{"dense-sorted", "covering", jobgen.Options{}},
	{"dense-shuffled", "covering", jobgen.Options{Shuffle: true}},
	{"dense-shuffled-valued", "covering-valued", jobgen.Options{Shuffle: true}},
	{"sparse-shuffled", "covering", jobgen.Options{IDs: jobgen.Sparse, Shuffle: true}},
	{"strings-sorted", "covering", jobgen.Options{IDs: jobgen.Strings}},
	{"strings-shuffled", "covering", jobgen.Options{IDs: jobgen.Strings, Shuffle: true}},
}

// write returns the folder of the case's job.
func (c benchCase) write(b *testing.B) string {
	root := *benchJobs
	if root == "" {
		root = b.TempDir()
	}
	dir := filepath.Join(root, fmt.Sprint(c.name, "-", *benchEdges))
	if _, err := os.Stat(filepath.Join(dir, jobgen.ManifestName)); err != nil {
		problem, err := gen.Named(c.family, *benchEdges, 1)
		check(b, err)
		check(b, jobgen.Write(dir, problem, c.options))
	}
	return dir
}

// BenchmarkLoad times everything from listing local Parquet files to the finished matrix.
func BenchmarkLoad(b *testing.B) {
	for _, c := range benchCases {
		b.Run(c.name, func(b *testing.B) { benchmarkLoad(b, local, specOf(b, local, c.write(b))) })
	}
}

// BenchmarkLoadParts runs ranks of one thread as goroutines, and reports their peak together.
func BenchmarkLoadParts(b *testing.B) {
	for _, c := range benchCases {
		for _, size := range []int{1, 2, 4} {
			b.Run(fmt.Sprint(c.name, "/", size), func(b *testing.B) {
				spec := specOf(b, local, c.write(b))
				spec.Threads = 1
				peak := watchMemory()
				for b.Loop() {
					b.StopTimer()
					debug.FreeOSMemory()
					b.StartTimer()
					_, err := onRanks(b, size, spec, nil)
					check(b, err)
				}
				b.ReportMetric(peak()/float64(*benchEdges), "peak-B/edge")
			})
		}
	}
}

// benchmarkLoad also reports the most memory that Go held, and what the model keeps.
func benchmarkLoad(b *testing.B, st store.Store, spec arrowmat.Spec) {
	var model *arrowmat.Model
	peak := watchMemory()
	for b.Loop() {
		b.StopTimer()
		debug.FreeOSMemory()
		b.StartTimer()
		var err error
		model, err = tryLoad(b, st, spec)
		check(b, err)
	}
	edges := float64(model.Problem.Size().Nonzeros)
	b.ReportMetric(edges*float64(b.N)/b.Elapsed().Seconds()/1e6, "Medges/s")
	b.ReportMetric(peak()/edges, "peak-B/edge")
	runtime.GC() // Pools take two collections to empty.
	debug.FreeOSMemory()
	b.ReportMetric(heldMemory()/edges, "kept-B/edge")
	runtime.KeepAlive(model)
}

func heldMemory() float64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return float64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}

// watchMemory samples heldMemory until the function that it returns is called for the largest sample.
func watchMemory() (stop func() float64) {
	debug.FreeOSMemory()
	result := make(chan float64)
	go func() {
		for peak := 0.0; ; peak = max(peak, heldMemory()) {
			select {
			case result <- peak:
				return
			case <-time.After(5 * time.Millisecond):
			}
		}
	}()
	return func() float64 { return <-result }
}
