package arrowmat

import (
	"context"
	"math"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
	"github.com/batchlp/batchlp/arrowmat/internal/ids"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/ranks"
)

const (
	// The sample that cuts the ranges has up to leastSample edges, or sampleByRank for each rank if that is more.
	leastSample, sampleByRank = 1 << 16, 1 << 12
	// sampleSigmas is the room that a rank makes for more edges than its part of the sample suggests.
	sampleSigmas = 4
	// unionIDs is how many ids of a shared space travel at once.
	unionIDs = 1 << 16
)

// divide gives each rank a range of the divided space, with about as many edges as any other. It reads
// the ids of edges for that, so the ranges depend on the set of edges alone.
func (l *loader) divide(ctx context.Context) error {
	g, field := l.ranks, l.plan.dividedSpace()
	sample := &ids.Sample{Size: max(leastSample, sampleByRank*int64(g.Size()))}
	err := l.plan.edges.OnlyIDs().Share(g.Rank(), g.Size()).Scan(ctx, l.plan.spec.Threads, l.idTypes([]int{0, 1}), func() ingest.Consumer {
		var hashes []uint64
		return func(batch *ingest.Batch) error {
			n := int(batch.Record.NumRows())
			hashes = slices.Grow(hashes[:0], n)[:n]
			sample.Add(new(ids.ColumnOf(batch.Record.Column(field))), new(ids.ColumnOf(batch.Record.Column(1-field))), hashes)
			return nil
		}
	})
	if err := agree(g, askForStrings(err, []int{0, 1})); err != nil {
		return err
	}
	edges, s := g.Total(sample.Seen()), l.spaces[field]
	var held []int
	s.ranges, held = ids.Cut(ids.SortKeys(ranks.GatherLists(g, sample.Encode(edges))), g.Size(), s.ids.IsString())
	l.ownEdges = held[g.Rank()]
	if stride := sample.Stride(edges); stride > 1 {
		l.ownEdges = (l.ownEdges + int(sampleSigmas*math.Sqrt(float64(l.ownEdges)))) * int(stride)
	}
	return nil
}

// unite gives every rank all the ids of a shared space, and renumbers the positions in lists to match.
// Each step doubles the ranks that one has heard from, and none is needed where all have the same ids.
func (l *loader) unite(ctx context.Context, s *loadedSpace, lists [][]int32) error {
	g := l.ranks
	for distance := 1; distance < g.Size(); distance *= 2 {
		if digests := ranks.Gather(g, s.dictionary.Digest()); len(slices.Compact(digests)) == 1 {
			break
		}
		moved, err := l.addIDsFrom(ctx, s, distance)
		if err != nil {
			return err
		}
		for _, positions := range lists {
			ids.Renumber(positions, moved, l.plan.spec.Threads)
		}
		budget.Free(l.budget, &moved)
	}
	return nil
}

// addIDsFrom adds the ids of the rank that is so far before this one. It returns where the old ones have moved.
func (l *loader) addIDsFrom(ctx context.Context, s *loadedSpace, distance int) (moved []int32, err error) {
	g, old := l.ranks, s.dictionary
	to, from := (g.Rank()+distance)%g.Size(), (g.Rank()+g.Size()-distance)%g.Size()
	counts := ranks.Gather(g, old.Len())
	moved, err = budget.Make[int32](l.budget, old.Len())
	var added []int32
	if err == nil {
		added, err = budget.Make[int32](l.budget, counts[from])
	}
	defer budget.Free(l.budget, &added)
	interner := ids.NewInterner(l.budget, old.IsString(), int64(slices.Max(counts)))
	encoder := interner.Encoder()
	encode := func(words []uint64, codes []int32, lo int) {
		if hi := min(lo+unionIDs, len(codes)); err == nil && lo < hi {
			column, _ := ids.Unpack(words, hi-lo)
			err = encoder.Encode(column, codes[lo:hi])
		}
	}
	send, receive := make([][]uint64, g.Size()), make([][]uint64, g.Size())
	for lo := 0; lo < slices.Max(counts); lo += unionIDs {
		send[to] = old.Pack(send[to][:0], min(lo, old.Len()), min(lo+unionIDs, old.Len()))
		ranks.ExchangeInto(g, send, receive)
		encode(send[to], moved, lo)
		encode(receive[from], added, lo)
	}
	if old.Free(l.budget); err == nil {
		s.dictionary, err = interner.Finish(ctx, l.plan.spec.Threads, moved, added)
	}
	return moved, agree(g, s.explain(err))
}

// checkSigns refuses ids that each rank could number, but no one column could hold.
func (l *loader) checkSigns(s *loadedSpace) error {
	negative, unsigned := s.dictionary.Signs()
	if negative, unsigned = l.ranks.Any(negative), l.ranks.Any(unsigned); negative && unsigned {
		return s.explain(ids.ErrSigns)
	}
	return nil
}

// wholeType returns the type in which all ranks write a space's ids.
func (l *loader) wholeType(s *loadedSpace) arrow.DataType {
	wanted := s.edgeIDs.Arrow(s.ids)
	fitting := ranks.Gather(l.ranks, s.dictionary.Fit(wanted).ID())
	if ids.IsTime(wanted) && slices.Contains(fitting, arrow.STRING) {
		return s.ids.Arrow(s.ids)
	}
	for _, wider := range []arrow.DataType{arrow.BinaryTypes.Binary, arrow.BinaryTypes.String, arrow.PrimitiveTypes.Uint64, arrow.PrimitiveTypes.Int64} {
		if wider.ID() != wanted.ID() && slices.Contains(fitting, wider.ID()) {
			return wider
		}
	}
	return wanted
}

// holdAlike fills in a vector of n defaults, which would be left out, if another rank has other values in it.
func (l *loader) holdAlike(values *[]float64, usual float64, n int) (err error) {
	if l.ranks.Any(*values != nil) && *values == nil {
		*values, err = repeat(l.budget, usual, n)
	}
	return agree(l.ranks, err)
}

// total adds up a count over the ranks that have different ids of the space.
func (l *loader) total(s *loadedSpace, count int) int {
	if s.ranges == nil {
		return count
	}
	return int(l.ranks.Total(int64(count)))
}
