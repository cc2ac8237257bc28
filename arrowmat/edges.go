package arrowmat

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
	"github.com/batchlp/batchlp/arrowmat/internal/radix"
	"github.com/batchlp/batchlp/internal/fault"
)

// edgeList is the entries of a matrix by column, or a graph's edges by source. Values is nil if all are 1.
type edgeList = radix.Entries[float64]

// cleaner merges the repeats in a sorted edge list and drops what the problem has no use for.
type cleaner struct {
	*loader
	edges edgeList
	// majorField is the field of edges that is Major.
	majorField      int
	repeats, loops  int
	graph, weighted bool
}

// clean sorts the edges in their own storage, and takes them out of rows.
func (l *loader) clean(ctx context.Context, rows *block) (edges edgeList, err error) {
	kind, threads := l.plan.spec.Kind, l.plan.spec.Threads
	c := &cleaner{loader: l, graph: kind.isGraph(), weighted: len(rows.numbers) > 0}
	if !c.graph && kind != FacilityLocation {
		c.majorField = 1
	}
	c.edges = edgeList{Major: rows.codes[c.majorField], Minor: rows.codes[1-c.majorField]}
	if c.weighted {
		c.edges.Values = rows.numbers[0]
		if value := l.plan.edges.Bindings[2]; value.Column == "" && value.Constant != 1 {
			if c.edges.Values, err = repeat(l.budget, value.Constant, rows.rows); err != nil {
				return edges, err
			}
		}
	}
	rows.codes, rows.numbers = nil, nil
	if c.graph {
		radix.Each(rows.rows, threads, func(lo, hi int) { orient(c.edges.Slice(lo, hi)) })
	}
	(&radix.Sorter[float64]{Stop: ctx.Err}).Sort(c.edges, threads)
	if err := ctx.Err(); err != nil {
		return edges, err
	}
	if err := c.merge(ctx); err != nil {
		return edges, err
	}
	c.report()
	if allEqual(c.edges.Values, 1) {
		budget.Free(l.budget, &c.edges.Values)
	}
	budget.Trim(l.budget, &c.edges.Minor)
	budget.Trim(l.budget, &c.edges.Values)
	if c.graph {
		budget.Trim(l.budget, &c.edges.Major)
	}
	return c.edges, nil
}

func orient(edges edgeList) {
	for k, u := range edges.Major {
		edges.Major[k], edges.Minor[k] = min(u, edges.Minor[k]), max(u, edges.Minor[k])
	}
}

func (c *cleaner) merge(ctx context.Context) (err error) {
	major, minor := c.edges.Major, c.edges.Minor
	// A zero entry of a matrix is no entry, but a pair that costs nothing is a pair.
	dropZeros := !c.graph && c.plan.spec.Kind != FacilityLocation
	kept := 0
	var hi int
	for lo := 0; lo < len(major); lo = hi {
		for hi = lo + 1; hi < len(major) && minor[hi] == minor[lo] && major[hi] == major[lo]; {
			hi++
		}
		if c.graph && major[lo] == minor[lo] {
			c.loops += hi - lo
			continue
		}
		if hi > lo+1 {
			c.repeats += hi - lo - 1
			if err := c.combine(ctx, lo, hi); err != nil {
				return err
			}
		}
		if values := c.edges.Values; values != nil {
			if dropZeros && values[lo] == 0 {
				continue
			}
			values[kept] = values[lo]
		}
		major[kept], minor[kept] = major[lo], minor[lo]
		kept++
	}
	c.edges = c.edges.Slice(0, kept)
	return nil
}

// combine leaves at lo the one value of entries lo to hi, which are the same pair.
func (c *cleaner) combine(ctx context.Context, lo, hi int) (err error) {
	policy := c.plan.spec.Duplicates
	refuse := policy == Refuse || policy == ""
	if refuse && !c.graph {
		return c.repeatError(ctx, lo, "is listed again")
	}
	if c.edges.Values == nil {
		if policy != Sum || !c.weighted {
			return nil
		}
		if c.edges.Values, err = repeat(c.budget, 1, len(c.edges.Major)); err != nil {
			return err
		}
	}
	// Sorting them makes a sum the same in whatever order they came.
	values := c.edges.Values[lo:hi]
	slices.Sort(values)
	least, most := values[0], values[len(values)-1]
	switch {
	case refuse && least != most:
		return c.repeatError(ctx, lo, fmt.Sprintf("has weights from %v to %v and is listed again", least, most))
	case policy == Max:
		values[0] = most
	case policy == Sum:
		for _, value := range values[1:] {
			values[0] += value
		}
		if math.IsInf(values[0], 0) {
			return fault.Data.Errorf("edges: the values of the pair %s add up to more than a float64 holds; scale them down", c.pair(lo))
		}
	}
	return nil
}

// positions returns the positions of entry k in the order of the fields of edges.
func (c *cleaner) positions(k int) (positions [2]int) {
	positions[c.majorField], positions[1-c.majorField] = int(c.edges.Major[k]), int(c.edges.Minor[k])
	return positions
}

func (c *cleaner) pair(k int) string {
	var ends [2]string
	for field, position := range c.positions(k) {
		ends[field] = c.plan.edges.Bindings[field].Name + " " + c.spaces[c.plan.spaceOf(field)].dictionary.Quoted(position)
	}
	return "(" + ends[0] + ", " + ends[1] + ")"
}

func (c *cleaner) repeatError(ctx context.Context, k int, what string) error {
	at := c.positions(k)
	places, err := c.findInEdges(ctx, 2, func(is matcher) bool {
		return is(0, at[0]) && is(1, at[1]) || c.graph && is(0, at[1]) && is(1, at[0])
	})
	if err != nil {
		return err
	}
	return fault.Data.Errorf("%s: the pair %s %s, after %s; remove the repeats, or say how to merge them with duplicates: sum, min or max",
		places[1], c.pair(k), what, places[0])
}

func (c *cleaner) report() {
	if c.repeats > 0 {
		how := ""
		if policy := c.plan.spec.Duplicates; c.weighted && policy != Refuse && policy != "" {
			how = " by " + string(policy)
		}
		c.warnings = append(c.warnings, fmt.Sprintf("edges: merged %s%s", counted(c.repeats, "repeated pair"), how))
	}
	if c.loops > 0 {
		c.warnings = append(c.warnings, "edges: dropped "+counted(c.loops, "self-loop"))
	}
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
