package arrowmat

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/batchlp/batchlp/arrowmat/internal/ids"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/ranks"
)

// quickCensusRows is the most edges that a rank reads just to settle an estimate.
const quickCensusRows = 100_000_000

// Measure replaces the range from Memory to MostMemory with one figure that is enough, by reading the inputs
// once in little memory. It leaves the range for over 100 million edges a rank, and for inputs that
// Load will refuse.
func (p *Plan) Measure(ctx context.Context) {
	if p.Memory < p.MostMemory && p.edges.Rows <= quickCensusRows*int64(p.spec.Ranks.Size()) {
		p.takeCensus(ctx)
	}
}

// census counts what metadata cannot tell.
type census struct {
	plan   *Plan
	spaces []space

	mu sync.Mutex
	// ids has a tally for each space, and pairs one of a graph's edges, whichever way they point.
	ids    []ids.Tally
	pairs  ids.Tally
	listed int64
	// varied says which numbers of edges have been seen to differ from 1.
	varied heldNumbers
}

func (p *Plan) takeCensus(ctx context.Context) {
	spaces := slices.Clone(p.spaces)
	for {
		c := &census{plan: p, spaces: spaces, ids: make([]ids.Tally, len(spaces))}
		err := c.scanAll(ctx)
		if err == nil {
			c.addOtherRanks()
			p.size = c.sizes()
			p.Memory, p.MostMemory = p.peak(p.size), p.peak(p.size)
		}
		again, ok := errors.AsType[*stringsError](err)
		if !ok {
			return
		}
		spaces[again.space].ids = spaces[again.space].ids.AsStrings(again.cell)
	}
}

func (c *census) scanAll(ctx context.Context) error {
	for i, s := range c.spaces {
		if side := cmp.Or(s.side, c.plan.edges.DeclaredIDs(i)); side != nil {
			if err := c.scan(ctx, side, i); err != nil {
				return err
			}
		}
	}
	return c.scan(ctx, c.plan.edges, 0, c.plan.spaceOf(1))
}

// scan counts a table whose id fields are in those spaces.
func (c *census) scan(ctx context.Context, table *ingest.Table, spaces ...int) error {
	var types []ingest.IDType
	for _, s := range spaces {
		types = append(types, c.spaces[s].ids)
	}
	g := c.plan.spec.Ranks
	err := table.Share(g.Rank(), g.Size()).Scan(ctx, c.plan.spec.Threads, types, func() ingest.Consumer {
		var pairs []uint64
		return func(batch *ingest.Batch) error {
			c.mu.Lock()
			defer c.mu.Unlock()
			pairs = append(pairs[:0], make([]uint64, batch.Record.NumRows())...)
			for field, s := range spaces {
				ids.Hashes(batch.Record.Column(field), func(row int, hash uint64, length int) {
					c.ids[s].Add(hash, length)
					pairs[row] += hash
				})
			}
			if table == c.plan.edges {
				c.addEdges(pairs, batch.Record.Columns()[len(spaces):])
			}
			return nil
		}
	})
	return agree(g, askForStrings(err, spaces))
}

// addOtherRanks makes the census of a share that of the whole. Every rank merges the same tallies.
func (c *census) addOtherRanks() {
	g := c.plan.spec.Ranks
	if g == nil {
		return
	}
	c.listed = g.Total(c.listed)
	for field, varied := range c.varied {
		c.varied[field] = g.Any(varied)
	}
	for i := range c.ids {
		for _, words := range ranks.GatherLists(g, c.ids[i].Encode()) {
			c.ids[i].Merge(words)
		}
	}
}

func (c *census) addEdges(pairs []uint64, numbers []arrow.Array) {
	c.listed += int64(len(pairs))
	for field, binding := range c.plan.edges.Bindings[2:] {
		if binding.Column != "" {
			c.varied[field] = c.varied[field] || !allEqual(numbers[0].(*array.Float64).Float64Values(), 1)
			numbers = numbers[1:]
		}
	}
	if len(c.spaces) == 1 {
		for _, hash := range pairs {
			c.pairs.Add(hash, 0)
		}
	}
}

func (c *census) sizes() sizes {
	p := c.plan
	f := p.size
	f.listed, f.edges, f.idCounts, f.shared = c.listed, c.listed, idCounts{}, idCounts{}
	if len(c.spaces) == 1 {
		pairs, _ := c.pairs.AtMost()
		f.edges = min(f.edges, pairs)
	}
	f.valued = p.valued(func(field int, value float64) bool { return value == 1 && !c.varied[field] })
	f.valued[0] = f.valued[0] || p.spec.Duplicates == Sum
	for i, s := range c.spaces {
		count, bytes := c.ids[i].AtMost()
		if i == 0 {
			f.rows = count
		}
		sparse := !isSmall(p.edges.Bindings[i], c.listed)
		if f.add(count, sparse, s.ids.IsString(), bytes); i != p.dividedSpace() {
			f.shared.add(count, sparse, s.ids.IsString(), bytes)
		}
	}
	return f.withRoom(p.edges.Exact)
}
