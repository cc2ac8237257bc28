package arrowmat

import (
	"math"
	"slices"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/solve/lp"
)

// What a job needs, in bytes.
const (
	// baseBytes covers the runtime, the S3 client and the writing of results.
	baseBytes = 48 << 20
	// The problem has the matrix by columns, and the solver some vectors for each row and column.
	indexBytes, valueBytes = 4, 8
	rowBytes, colBytes     = 120, 48
	// The working set has its entries by columns and by rows, with some padding, and more vectors.
	setCopies, setColBytes = 2.2, 44
	// It takes all columns unless there are wideCols for each row. Then it seldom takes more than costedShare
	// of them when minimising, or wideShare under another goal. A linear system uses them all.
	wideCols, costedShare, wideShare = 3, 0.35, 0.65
	// coreShare is the part of a graph's edges that peeling seldom leaves more of.
	coreShare = 0.7
	// Facility location's working set has about half of the pairs, in three copies.
	pairBytes, clientBytes = 27, 200
	// While loading, an id that is not a small integer has a slot in a hash table and an entry in a sort.
	hashedIDBytes = 36
	// edgesPerID is a low guess at the number of ids where nothing tells it.
	edgesPerID = 20
)

// footprint is the sizes that decide a job's memory.
type footprint struct {
	kind Kind
	goal lp.Goal
	// listed counts the rows of edges, and edges those left once repeats are merged.
	listed, edges int64
	valued        bool
	// things counts the ids, of which hashed are not small integers. idBytes is their dictionaries' size.
	things, hashed, idBytes int64
	buffers                 int64
	// rows counts the things of the first space: rows, clients or vertices.
	rows int64
}

func (f footprint) peak() int64 {
	perListed := int64(8)
	if f.valued {
		perListed += 8
	}
	loading := f.listed*perListed + f.things*20 + f.hashed*hashedIDBytes + f.buffers
	return baseBytes + f.idBytes + max(loading, f.solving(perListed))
}

// solving is what the problem and the solver hold, where a graph's edge takes perEdge.
func (f footprint) solving(perEdge int64) int64 {
	switch f.kind {
	case FacilityLocation:
		return f.edges*pairBytes + f.things*clientBytes
	case VertexCover:
		return f.edges*perEdge + linearBytes(2*f.edges, f.edges, f.things, false, 1)
	case DominatingSet:
		return f.edges*perEdge + linearBytes(2*f.edges+f.things, f.things, f.things, false, 1)
	case Matching:
		return f.edges*perEdge + linearBytes(2*f.edges, f.things, f.edges, false, 1)
	case DensestSubgraph:
		// Each edge of the core has a row and two columns.
		core := int64(coreShare * float64(f.edges))
		return f.edges*perEdge + linearBytes(4*core, f.things+core, 2*core, false, 1)
	}
	rows, cols, share := f.rows, f.things-f.rows, wideShare
	switch {
	case cols < wideCols*rows || f.kind == LinearSystem:
		share = 1
	case f.kind == Covering || f.kind == Mixed && f.goal == lp.Minimize:
		share = costedShare
	}
	return linearBytes(f.edges, rows, cols, f.valued, share)
}

// linearBytes is for an LP whose working set has that share of the columns.
func linearBytes(nonzeros, rows, cols int64, valued bool, share float64) int64 {
	entries := nonzeros * indexBytes
	if valued {
		entries += nonzeros * valueBytes
	}
	// The working set's values are in single precision.
	set := setCopies*float64(min(entries, 2*nonzeros*indexBytes)) + float64(cols*setColBytes)
	return entries + rows*rowBytes + cols*colBytes + int64(share*set)
}

// guess works from metadata alone. Where that is silent it guesses low, as Load checks again.
func (p *Plan) guess() footprint {
	edges := p.edges
	f := footprint{kind: p.spec.Kind, goal: p.spec.Goal, listed: edges.Rows, edges: edges.Rows, buffers: edges.Memory(p.spec.Threads)}
	if p.spec.Kind.isGraph() {
		f.edges /= 2 // Many lists have both directions.
	}
	for _, value := range edges.Bindings[2:] {
		f.valued = value.Column == "" && value.Constant != 1 || value.Column != "" && (!value.Bounded || value.Min != 1 || value.Max != 1)
	}
	for i, s := range p.spaces {
		id, rows := edges.Bindings[i], max(edges.Rows, 1)
		count := edges.Rows / edgesPerID
		small := id.Bounded && id.Min >= 0 && id.Max <= 4*float64(rows)
		if s.side != nil {
			id, rows, count = s.side.Bindings[0], max(s.side.Rows, 1), s.side.Rows
			f.buffers = max(f.buffers, s.side.Memory(p.spec.Threads))
		} else if span := id.Max - id.Min + 1; id.Bounded && span >= 1 && span <= float64(rows)/4 {
			count = int64(span)
		}
		if f.things += count; i == 0 {
			f.rows = count
		}
		if s.ids.IsString() {
			f.idBytes += count * (8 + max(id.Bytes/rows, 8))
		}
		if s.ids.IsString() || id.Bounded && !small {
			f.hashed += count
		}
	}
	return f
}

// estimate sets Memory and MostMemory.
func (p *Plan) estimate() {
	f := p.guess()
	p.Memory = f.peak()
	f.edges = f.listed
	p.MostMemory = f.peak()
	if slices.ContainsFunc(p.Tables, func(t TableSummary) bool { return !t.Exact }) {
		p.MostMemory *= 2
	}
}

// Fits returns a fault.Data error, with the size needed, if the estimate is past the spec's MemoryLimit.
func (p *Plan) Fits() error { return p.fits("about", p.Memory) }

func (p *Plan) fits(how string, need int64) error {
	if p.spec.MemoryLimit <= 0 || need <= p.spec.MemoryLimit {
		return nil
	}
	return p.tooLarge(how, need)
}

func (p *Plan) tooLarge(how string, need int64) error {
	return fault.Data.Errorf("the job needs %s %s of memory, but may use only %s; raise memory_limit or the container's limit, or split the problem",
		how, humanize.IBytes(uint64(need)), humanize.IBytes(uint64(p.memoryLimit())))
}

// memoryLimit bounds the loader even where the spec does not, since a file may claim any number of rows.
func (p *Plan) memoryLimit() int64 {
	if p.spec.MemoryLimit > 0 {
		return p.spec.MemoryLimit
	}
	if total, err := memlimit.FromSystem(); err == nil {
		return int64(min(total, math.MaxInt64))
	}
	return math.MaxInt64
}
