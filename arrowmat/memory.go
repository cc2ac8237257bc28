package arrowmat

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/footprint"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/limits"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/lp"
)

// What loading needs, in bytes.
const (
	// baseBytes covers the runtime, the S3 client and the writing of results.
	baseBytes              = 48 << 20
	indexBytes, valueBytes = 4, 8
	// While loading, an id that is not a small integer has a slot in a hash table and an entry in a sort.
	hashedIDBytes = 36
	// edgesPerID is a low guess at the number of ids where nothing tells it.
	edgesPerID = 20
	// longIDBytes is a high guess at a string's length, which a file's dictionary hides.
	longIDBytes = 64
	// keyBytes is for an integer id in its dictionary. Ids without gaps need none.
	keyBytes = 8
	// sideBytes is for the numbers of one id's row in a side table, while they are put in order.
	sideBytes = 48
	// summedRowBytes is for the buffers in which ranks add up a shared row.
	summedRowBytes = 16
)

// sizes are what decides a job's memory.
type sizes struct {
	kind *kind.Kind
	goal lp.Goal
	// equations says that every row is one, and round that a whole-number plan is sought.
	equations, round bool
	// kept says that the rows have lower and upper bounds, and no slack.
	kept bool
	// listed counts the rows of edges, and edges those left once repeats are merged.
	listed, edges int64
	valued        heldNumbers
	idCounts
	// shared counts those of the ids that are known to be on every rank.
	shared idCounts
	// buffers are the readers', and passing is what else loading may hold for a while.
	buffers, passing int64
	// rows counts the things of the first space: rows, clients or vertices.
	rows int64
	// threads sizes the buffers in which ranks exchange edges.
	threads int
	// wholeShare is set only for one rank's part. It is the working set's share, which the whole problem decides.
	wholeShare float64
}

// idCounts has a number of ids, of which hashed are not small integers, and their dictionaries' size.
type idCounts struct{ things, hashed, idBytes int64 }

// heldNumbers says which of the fields of edges, after its ids, are not all their default.
type heldNumbers [maxNumbers]bool

func (h heldNumbers) count() (n int64) {
	for _, held := range h {
		if held {
			n++
		}
	}
	return n
}

func (f sizes) peak() int64 {
	perListed := 2*indexBytes + f.valued.count()*valueBytes
	loading := f.listed*perListed + f.things*20 + f.hashed*hashedIDBytes + f.buffers + f.passing
	if f.valued.count() > 1 {
		loading += f.listed * (indexBytes + valueBytes) // to sort them
	}
	return baseBytes + f.idBytes + max(loading, f.solving(perListed))
}

// solving is what the problem and the solver hold, where a graph's edge takes perEdge.
func (f sizes) solving(perEdge int64) int64 {
	switch f.kind.Form {
	case kind.Siting:
		return footprint.Siting(f.edges, f.rows, f.things-f.rows, f.round)
	case kind.Graph:
		nonzeros, rows, cols := graphForms[Kind(f.kind.Name)].size(f.things, f.edges)
		return f.edges*perEdge + footprint.Linear{Nonzeros: nonzeros, Rows: rows, Cols: cols, Share: 1, Round: f.round}.Bytes()
	case kind.Pairs:
		hasUses := f.valued[2] || f.valued[3]
		return f.linear(2*f.edges, hasUses)
	}
	return f.linear(f.edges, f.valued[0])
}

// shape is for the kinds that become an lp.Linear.
func (f sizes) shape() (rows, cols int64) {
	if f.kind.Form == kind.Pairs {
		return f.things, f.edges
	}
	return f.rows, f.things - f.rows
}

func (f sizes) linear(nonzeros int64, valued bool) int64 {
	rows, cols := f.shape()
	bytes := footprint.Linear{
		Nonzeros: nonzeros, Rows: rows, Cols: cols, Valued: valued, Tight: f.kept, Share: cmp.Or(f.wholeShare, f.share(rows, cols)), Round: f.round,
	}.Bytes()
	if f.wholeShare > 0 {
		bytes += f.shared.things * summedRowBytes
	}
	return bytes
}

// share is the part of the columns that the working set takes.
func (f sizes) share(rows, cols int64) float64 {
	return footprint.Share(rows, cols, f.goal == lp.Minimize, f.equations)
}

// add counts the ids of one space, which take textBytes if they are strings.
func (f *idCounts) add(count int64, sparse, strings bool, textBytes int64) {
	f.things += count
	if strings {
		f.idBytes += 4*count + (4*count+textBytes)*3/2 // Lists of strings grow by half.
	} else if sparse {
		f.idBytes += keyBytes * count
	}
	if strings || sparse {
		f.hashed += count
	}
}

// withRoom allows for gaps among small ids, and for the most that loading can hold for a while: side tables in
// two orders, a bit and a rank for each small id and, for a table of unknown length, a column in blocks and joined.
func (f sizes) withRoom(exact bool) sizes {
	f.idBytes += keyBytes * (f.things - f.hashed)
	f.shared.idBytes += keyBytes * (f.shared.things - f.shared.hashed)
	f.passing = f.things*sideBytes + min(4*f.listed, math.MaxInt32)*3/16
	if !exact && f.valued.count() > 0 {
		f.passing += f.listed * valueBytes
	} else if !exact {
		f.passing += f.listed * indexBytes
	}
	return f
}

// valued says which numbers of edges are held, given a way to tell whether a column is all of some value.
func (p *Plan) valued(isAll func(field int, value float64) bool) (held heldNumbers) {
	for c, field := range p.edgeFields() {
		b := p.edges.Bindings[2+c]
		held[c] = b.Column == "" && !b.Omit && b.Constant != field.Default || b.Column != "" && !isAll(c, field.Default)
	}
	return held
}

// boundsRows reports whether any row of an lp.Linear may have that bound.
func (p *Plan) boundsRows(name string, none float64) bool {
	rows := p.spaces[:1]
	if p.kind.Form == kind.Pairs {
		rows = p.spaces
	}
	return slices.ContainsFunc(rows, func(s space) bool {
		f := s.schema.Index(name)
		if f >= 0 && s.bindings[f].Omit {
			return s.schema.Fields[f].Default != none
		}
		return f >= 0 && (s.bindings[f].Column != "" || s.bindings[f].Constant != none)
	})
}

// isSmall reports integers that are known to need no hash table.
func isSmall(id ingest.Binding, rows int64) bool {
	return id.Bounded && id.Min >= 0 && id.Max <= min(4*float64(rows), math.MaxInt32)
}

// guess works from metadata alone, and returns the likely sizes, guessed low, and the most that they could be.
func (p *Plan) guess() (low, high sizes) {
	edges := p.edges
	low = sizes{
		kind: p.kind, goal: p.spec.Goal, equations: p.spaces[0].schema.Index("rhs") >= 0,
		listed: edges.Rows, edges: edges.Rows, buffers: edges.Memory(p.spec.Threads), threads: p.spec.Threads,
	}
	low.valued = p.valued(func(field int, value float64) bool {
		b := edges.Bindings[2+field]
		return b.Bounded && b.Min == value && b.Max == value
	})
	low.round = p.spec.Round
	low.kept = (p.spec.Slack == lp.SlackNone || p.spec.Slack == lp.SlackAuto) && p.spec.Goal != lp.Congestion &&
		(low.equations || p.boundsRows("lower", 0) && p.boundsRows("upper", math.Inf(1)))
	for _, s := range p.spaces {
		if s.side != nil {
			low.buffers = max(low.buffers, s.side.Memory(p.spec.Threads))
		}
	}
	high = low
	high.valued[0] = high.valued[0] || p.spec.Duplicates == Sum
	if p.kind.Form == kind.Graph {
		low.edges /= 2 // Many lists have both directions.
	}
	for i, s := range p.spaces {
		id, rows := edges.Bindings[i], max(edges.Rows, 1)
		likely, most := edges.Rows/edgesPerID, edges.Rows*2/int64(len(p.spaces))
		sparse := id.Bounded && !isSmall(id, rows)
		span, known := id.Max-id.Min+1, true
		if len(p.spaces) == 1 {
			other := edges.Bindings[1]
			id.Bounded, span = id.Bounded && other.Bounded, max(id.Max, other.Max)-min(id.Min, other.Min)+1
		}
		if s.side != nil {
			id, rows, likely, most = s.side.Bindings[0], max(s.side.Rows, 1), s.side.Rows, s.side.Rows
		} else if declared := edges.DeclaredIDs(i); declared != nil {
			likely, most = declared.Rows, declared.Rows
		} else if known = false; id.Bounded && span >= 1 && span <= float64(most) {
			if most = int64(span); most <= rows/4 {
				likely, known = most, true
			}
		}
		if i == 0 {
			low.rows, high.rows = likely, most
		}
		length := max(id.Bytes/rows, 8)
		add := func(lowIDs, highIDs *idCounts) {
			lowIDs.add(likely, sparse, s.ids.IsString(), likely*length*2/3)
			highIDs.add(most, sparse || !id.Bounded, s.ids.IsString(), most*max(length, longIDBytes))
		}
		if add(&low.idCounts, &high.idCounts); i != p.dividedSpace() {
			add(&low.shared, &high.shared)
			if !known { // A guess that grows with the edges would have no number of ranks hold a large job.
				low.shared = idCounts{}
			}
		}
	}
	return low, high.withRoom(edges.Exact)
}

// estimate sets Memory and MostMemory.
func (p *Plan) estimate() {
	low, high := p.guess()
	// Ranks may differ in their threads and limits, and must not in what they decide.
	g := p.spec.Ranks
	low.buffers, low.threads = slices.Max(ranks.Gather(g, low.buffers)), slices.Max(ranks.Gather(g, low.threads))
	high.buffers, high.threads = low.buffers, low.threads
	for _, limit := range ranks.Gather(g, p.spec.MemoryLimit) {
		if limit > 0 && p.fits(limit) {
			p.spec.MemoryLimit = limit
		}
	}
	p.size, p.Memory, p.MostMemory = low, p.peak(low), p.peak(high)
	if slices.ContainsFunc(p.Tables, func(t TableSummary) bool { return !t.Exact }) {
		p.MostMemory *= 2
	}
}

// peak is what each of the plan's ranks needs for a job of that size.
func (p *Plan) peak(whole sizes) int64 { return whole.part(p.spec.Ranks.Size()).peak() }

// Fits returns a fault.Data error, with the size needed, if the estimate is past the spec's MemoryLimit.
// Ranks all go by the least of their limits, and so get the same answer.
func (p *Plan) Fits() error {
	if p.fits(p.Memory) {
		return nil
	}
	return p.tooLarge(p.Memory)
}

func (p *Plan) fits(need int64) bool { return p.spec.MemoryLimit <= 0 || need <= p.spec.MemoryLimit }

// tooLarge refuses a job that is known to need at least that much.
func (p *Plan) tooLarge(least int64) error {
	least = max(least, p.Memory)
	need := "about " + limits.SizeAtLeast(least)
	if most := limits.SizeAtLeast(p.MostMemory); p.MostMemory > least && most != limits.SizeAtLeast(least) {
		need += " to " + most
	}
	where, orRanks, size := "", "", p.spec.Ranks.Size()
	if size > 1 {
		where = fmt.Sprintf(" on each of its %d ranks", size)
	}
	if count := p.RanksNeeded(p.memoryLimit()); count > size {
		orRanks = fmt.Sprintf(", or run it on %d or more ranks of batchlp-mpi (docs/mpi.md)", count)
	}
	return fault.Data.Errorf("the job needs %s of memory%s, but may use only %s; raise memory_limit, the container's limit or ulimit, or split the problem%s",
		need, where, limits.SizeAtMost(p.memoryLimit()), orRanks)
}

// memoryLimit bounds the loader even where the spec does not, since a file may claim any number of rows.
func (p *Plan) memoryLimit() int64 {
	if p.spec.MemoryLimit > 0 {
		return p.spec.MemoryLimit
	}
	return cmp.Or(limits.Memory(), math.MaxInt64)
}
