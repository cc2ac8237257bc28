package arrowmat

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
	"github.com/batchlp/batchlp/arrowmat/internal/radix"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/kind"
)

// cleaner merges the repeats in a sorted edge list and drops what the problem has no use for.
type cleaner struct {
	*loader
	edges *edgeList
	// majorField is the field of edges that is Major.
	majorField             int
	repeats, loops, barred int
	graph, weighted        bool
}

// clean sorts the edges in their own storage, and takes them out of rows.
func (l *loader) clean(ctx context.Context, rows *block) (*edgeList, error) {
	form := l.plan.kind.Form
	c := &cleaner{loader: l, graph: form == kind.Graph, weighted: len(rows.numbers) > 0}
	if form == kind.Matrix {
		c.majorField = 1
	}
	if err := agree(l.ranks, c.cleanOwn(ctx, rows)); err != nil {
		return nil, err
	}
	c.report()
	for column, field := range c.edges.fields {
		if err := l.holdAlike(&c.edges.numbers[column], field.Default, len(c.edges.Major)); err != nil {
			return nil, err
		}
	}
	return c.edges, nil
}

// cleanOwn needs no other rank, since all the repeats of a pair have one owner.
func (c *cleaner) cleanOwn(ctx context.Context, rows *block) error {
	threads := c.plan.spec.Threads
	edges, err := c.newEdgeList(rows, c.majorField)
	if err != nil {
		return err
	}
	if c.edges = edges; c.weighted && edges.fields[0].Role == kind.PairCost {
		c.dropBarred()
	}
	if c.graph {
		radix.Each(len(edges.Major), threads, edges.orient)
	}
	if err := edges.sort(ctx, c.budget, threads); err != nil {
		return err
	}
	if err := c.merge(ctx); err != nil {
		return err
	}
	edges.dropDefaults(c.budget)
	budget.Trim(c.budget, &edges.Minor)
	for column := range edges.numbers {
		budget.Trim(c.budget, &edges.numbers[column])
	}
	if c.graph {
		budget.Trim(c.budget, &edges.Major)
	}
	if c.graph || c.plan.kind.Form == kind.Pairs {
		return checkEdgeCount(len(edges.Major))
	}
	return nil
}

// dropBarred removes the pairs whose cost was null, NaN or infinite. Their ids stay.
func (c *cleaner) dropBarred() {
	costs := c.edges.numbers[0]
	kept := slices.Index(costs, math.Inf(1))
	if kept < 0 {
		return
	}
	for k := kept; k < len(costs); k++ {
		if !math.IsInf(costs[k], 1) {
			c.edges.move(kept, k)
			kept++
		}
	}
	c.barred = len(costs) - kept
	c.edges.truncate(kept)
}

func (c *cleaner) merge(ctx context.Context) error {
	major, minor := c.edges.Major, c.edges.Minor
	// A zero entry of a matrix is no entry, but a pair that costs nothing is a pair.
	dropZeros := c.plan.kind.Form == kind.Matrix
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
		if dropZeros && c.edges.numbers[0] != nil && c.edges.numbers[0][lo] == 0 {
			continue
		}
		if kept < lo {
			c.edges.move(kept, lo)
		}
		kept++
	}
	c.edges.truncate(kept)
	return nil
}

const mergeAdvice = "remove the repeats, or say how to merge them with duplicates: sum, min or max"

// combine leaves at lo the one value of entries lo to hi, which are the same pair.
func (c *cleaner) combine(ctx context.Context, lo, hi int) (err error) {
	policy := c.plan.spec.Duplicates
	refuse := policy == Refuse || policy == ""
	if refuse && !c.graph {
		return c.repeatError(ctx, lo, "is listed again", mergeAdvice)
	}
	if !c.weighted {
		return nil
	}
	for other := 1; other < len(c.edges.numbers); other++ {
		if values := c.edges.numbers[other]; values != nil && !allEqual(values[lo:hi], values[lo]) {
			return c.repeatError(ctx, lo, "is listed again with another "+c.edges.fields[other].Name,
				"duplicates merges only the "+c.edges.fields[0].Name+", so make the rest agree")
		}
	}
	if c.edges.numbers[0] == nil {
		if policy != Sum {
			return nil
		}
		if c.edges.numbers[0], err = repeat(c.budget, 1, len(c.edges.Major)); err != nil {
			return err
		}
	}
	// Sorting them makes a sum the same in whatever order they came.
	values := c.edges.numbers[0][lo:hi]
	slices.Sort(values)
	least, most := values[0], values[len(values)-1]
	switch {
	case refuse && least != most:
		return c.repeatError(ctx, lo, fmt.Sprintf("has weights from %v to %v and is listed again", least, most), mergeAdvice)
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

func (c *cleaner) repeatError(ctx context.Context, k int, what, fix string) error {
	at := c.positions(k)
	places, err := c.findInEdges(ctx, 2, func(is matcher) bool {
		return is(0, at[0]) && is(1, at[1]) || c.graph && is(0, at[1]) && is(1, at[0])
	})
	if err != nil {
		return err
	}
	return fault.Data.Errorf("%s: the pair %s %s, after %s; %s", places[1], c.pair(k), what, places[0], fix)
}

func (c *cleaner) report() {
	c.repeats, c.barred = int(c.ranks.Total(int64(c.repeats))), int(c.ranks.Total(int64(c.barred)))
	if c.repeats > 0 {
		how := ""
		if policy := c.plan.spec.Duplicates; c.weighted && policy != Refuse && policy != "" {
			how = " by " + string(policy)
		}
		c.warnings = append(c.warnings, fmt.Sprintf("edges: merged %s%s", counted(c.repeats, "repeated pair"), how))
	}
	if c.barred > 0 {
		c.warnings = append(c.warnings, fmt.Sprintf("edges: dropped %s whose cost is null, NaN or infinite, as unreachable or barred", counted(c.barred, "pair")))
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
