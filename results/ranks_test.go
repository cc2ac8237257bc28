package results_test

import (
	"context"
	"io"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/rankstest"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/lp"
)

// partOf returns the columns from lo to hi, with the rows from first to last as private and those from shared on.
func partOf(p *lp.Linear, g *ranks.Group, lo, hi, first, last, shared int) *lp.Linear {
	byCol := func(values []float64) []float64 {
		if values == nil {
			return nil
		}
		return values[lo:hi]
	}
	byRow := func(values []float64) []float64 {
		if values == nil {
			return nil
		}
		return slices.Concat(values[first:last], values[shared:])
	}
	a := &lp.Matrix{Rows: last - first + p.A.Rows - shared}
	for _, start := range p.A.Start[lo : hi+1] {
		a.Start = append(a.Start, start-p.A.Start[lo])
	}
	for _, i := range p.A.Index[p.A.Start[lo]:p.A.Start[hi]] {
		if int(i) >= shared {
			i -= int32(shared - last)
		}
		a.Index = append(a.Index, i-int32(first))
	}
	if p.A.Value != nil {
		a.Value = p.A.Value[p.A.Start[lo]:p.A.Start[hi]]
	}
	return &lp.Linear{
		A: a, Cost: byCol(p.Cost), Upper: byCol(p.Upper), Lower: byCol(p.Lower), RowLower: byRow(p.RowLower), RowUpper: byRow(p.RowUpper),
		Split: ranks.Split{Group: g, Private: last - first},
	}
}

func TestPartsHaveTheDigestOfTheWhole(t *testing.T) {
	mixed, pairs := gen.Mixed(30_000, lp.Minimize, 1), gen.Allocation(30_000, 1)
	mixed.Lower = make([]float64, mixed.A.Cols())
	sourceOf := func(j int) int { return int(pairs.A.Index[2*j]) }
	sources := sourceOf(pairs.A.Cols()-1) + 1
	firstPair := func(source int) (j int) {
		for j < pairs.A.Cols() && sourceOf(j) < source {
			j++
		}
		return j
	}
	// Each rank has from one of these tenths to the next, so some have nothing.
	for _, tenths := range [][]int{{0, 5, 10}, {0, 0, 3, 3, 10, 10}} {
		rankstest.Run(t, len(tenths)-1, func(g *ranks.Group) {
			from, to := tenths[g.Rank()], tenths[g.Rank()+1]
			first, last := sources*from/10, sources*to/10
			for _, p := range [][2]*lp.Linear{
				{mixed, partOf(mixed, g, mixed.A.Cols()*from/10, mixed.A.Cols()*to/10, 0, 0, 0)},
				{pairs, partOf(pairs, g, firstPair(first), firstPair(last), first, last, sources)},
			} {
				if got, want := results.Digest(p[1]), results.Digest(p[0]); got != want {
					t.Errorf("cut at %v, rank %d has the digest %s, want %s", tenths, g.Rank(), got, want)
				}
			}
		})
	}
}

// rankVector is a vector whose one row on each rank has that rank for its id.
func rankVector(name string, rank int) results.Vector {
	return results.Vector{Name: name, Write: func(w io.Writer) (int64, error) {
		schema := arrow.NewSchema([]arrow.Field{{Name: "col", Type: arrow.PrimitiveTypes.Int64}, {Name: "value", Type: arrow.PrimitiveTypes.Float64}}, nil)
		builder := array.NewRecordBuilder(memory.DefaultAllocator, schema)
		builder.Field(0).(*array.Int64Builder).Append(int64(rank))
		builder.Field(1).(*array.Float64Builder).Append(1)
		records, err := array.NewRecordReader(schema, []arrow.Record{builder.NewRecord()})
		if err != nil {
			return 0, err
		}
		return arrowmat.WriteParquet(w, records)
	}}
}

// publishOnRanks returns each of three ranks' error. Every write and delete passes through around.
func (f folder) publishOnRanks(label string, around func(rank int, uri string, write func() error) error) []error {
	errs := make([]error, 3)
	rankstest.Run(f.t, len(errs), func(g *ranks.Group) {
		st := interceptedStore{f.store, func(uri string, write func() error) error { return around(g.Rank(), uri, write) }}
		output, err := results.OpenOn(g, st, f.URI(""))
		if err == nil {
			c := &results.Certificate{Name: label, Status: solved}
			_, err = output.Publish(f.t.Context(), c, []results.Vector{rankVector("primal", g.Rank()), rankVector("dual", g.Rank())})
		}
		errs[g.Rank()] = err
	})
	return errs
}

func TestPartsAreJoinedInOrderAndRemoved(t *testing.T) {
	f := localFolder(t)
	for _, err := range f.publishOnRanks("joined", func(rank int, uri string, write func() error) error {
		if rank != 0 && !strings.Contains(uri, ".part-") {
			t.Errorf("rank %d writes %s", rank, uri)
		}
		return write()
	}) {
		must(t, err)
	}
	c := f.whole()
	file, err := f.Vector(t.Context(), c, "primal")
	must(t, err)
	var ids []string
	must(t, arrowmat.ScanVector(t.Context(), f.store, file, func(id []string, _ float64) error {
		ids = append(ids, id[0])
		return nil
	}))
	names := slices.Sorted(maps.Keys(f.files("runs/" + c.Run)))
	if !slices.Equal(ids, []string{"0", "1", "2"}) || c.Outputs["primal"].Rows != 3 || len(names) != 3 {
		t.Errorf("the primal has the ids %q and claims %d, in a run with the files %q", ids, c.Outputs["primal"].Rows, names)
	}
}

// From some write on, nothing that any rank does takes effect, as after a kill.
func TestRanksCutOffAtAnyWriteLeaveAWholeResultAndPartsThatArePruned(t *testing.T) {
	leftParts := false
	for allowed := int64(0); ; allowed++ {
		f := localFolder(t)
		f.publish("earlier", solved, "primal")
		var writes atomic.Int64
		errs := f.publishOnRanks("later", func(_ int, _ string, write func() error) error {
			if writes.Add(1) > allowed {
				return fault.Temporary.Errorf("cut off")
			}
			return write()
		})
		c := f.whole()
		for rank, err := range errs {
			if (err == nil) != (errs[0] == nil) || err == nil && c.Name != "later" || err != nil && fault.KindOf(err) != fault.Temporary {
				t.Fatalf("after %d writes %q stands, and rank %d has the error %v", allowed, c.Name, rank, err)
			}
		}
		if writes.Load() <= allowed {
			break
		}
		for name := range f.files("runs") {
			leftParts = leftParts || strings.Contains(name, ".part-")
		}
		f.age("runs", old)
		_, err := f.Prune(t.Context(), 1)
		if must(t, err); !slices.Equal(f.runs(), []string{c.Run}) {
			t.Errorf("after %d writes, pruning leaves %q", allowed, slices.Sorted(maps.Keys(f.files("runs"))))
		}
	}
	if !leftParts {
		t.Error("no parts were ever left to prune")
	}
}

// blindStore sees no object.
type blindStore struct{ store.Store }

func (blindStore) Stat(_ context.Context, uri string) (store.Object, error) {
	return store.Object{}, fault.Missing.Errorf("%s does not exist", uri)
}

func TestAResultThatOneRankCannotSeeIsNotCalledDamaged(t *testing.T) {
	f := localFolder(t)
	f.publish("result", solved, "primal")
	rankstest.Run(t, 2, func(g *ranks.Group) {
		output, c, err := results.OpenResultOn(t.Context(), g, []store.Store{f.store, blindStore{f.store}}[g.Rank()], f.URI(""))
		for _, err := range []error{err, output.Intact(t.Context(), c)} {
			if fault.KindOf(err) != fault.Usage || !strings.Contains(err.Error(), "not shared: rank 1") {
				t.Errorf("rank %d got %v", g.Rank(), err)
			}
		}
	})
}
