package young

import (
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
)

// parallelFacility is Alg. 7's operation (a): all facilities that are paid for grow at once, each in
// proportion to its value, and serve their Sⱼ. As in parallel, each takes the factor z that its own
// clients allow. J and the Sⱼ only shrink within a phase, and a round touches only their pairs.
type parallelFacility struct {
	*facilityRun
	// assignment is nil only in a test, for a run without top-up.
	assignment *assignment
	blocks     []clientBlock
	// members is J. step is positive on J and 0 elsewhere.
	members []int32
	step    []float64
}

// clientBlock is a fixed run of clients, which one thread at a time works on.
type clientBlock struct {
	lo, hi int
	// buffer takes the block's share of a sum or maximum per facility, and is zero between uses.
	buffer []float64
	// near has the active pairs, as positions in their clients' columns, client after client.
	near   []int32
	active []activeClient
	work   int64
}

type activeClient struct{ client, pairs int32 }

func newParallelFacility(s *sites, a *assignment) *parallelFacility {
	pieces := s.clients.Count()
	count := max(blockCount(s.Pairs.Nonzeros(), len(s.Open), pieces), min(pieces, 2))
	p := &parallelFacility{assignment: a, blocks: make([]clientBlock, count), step: make([]float64, len(s.Open))}
	for b := range p.blocks {
		p.blocks[b] = clientBlock{lo: s.clients[b*pieces/count], hi: s.clients[(b+1)*pieces/count], buffer: make([]float64, len(s.Open))}
	}
	return p
}

func (p *parallelFacility) start(r *facilityRun) {
	p.facilityRun = r
	if p.assignment != nil {
		clear(p.assignment.x)
	}
}

func (p *parallelFacility) raise() {
	p.members = p.members[:0]
	for j := range int32(len(p.y)) {
		p.members = append(p.members, j)
	}
	work := p.sweep(p.Pairs.Nonzeros(), p.findNear)
	p.settled()
	for p.spend(work+int64(len(p.members)), 1) && p.keepPaidFor() {
		work = p.sweep(work, p.measureGrowth)
		p.sizeSteps()
		p.observeRound()
		work += p.sweep(work, p.serve)
	}
}

// sweep runs task on every block and returns the work done. Where little is expected it uses one thread.
func (p *parallelFacility) sweep(expected int64, task func(*clientBlock)) (work int64) {
	pool := p.Pool
	if par.Even(int(expected)*passesPerStep).Count() == 1 {
		pool = nil
	}
	pool.Run(len(p.blocks), func(b int) { task(&p.blocks[b]) })
	for b := range p.blocks {
		work += p.blocks[b].work
	}
	return work
}

// findNear tops up each client, lists its pairs with cᵢⱼ < vᵢ and adds their surplus to the buffer.
func (p *parallelFacility) findNear(b *clientBlock) {
	near, active, work := b.near[:0], b.active[:0], 0
	for i := b.lo; i < b.hi; i++ {
		if p.bid[i] == 0 {
			continue
		}
		facilities, costs := p.Pairs.Column(i)
		before, weight := len(near), p.WeightAt(i)
		if p.assignment != nil {
			near = append(near, p.assignment.topUp(p.facilityRun, i)...)
			work += len(near) - before + 1
		} else {
			near = appendUnder(near, len(facilities), costs, weight, p.bid[i])
			work += len(facilities)
		}
		for _, k := range near[before:] {
			b.buffer[facilities[k]] += p.bid[i] - weight*scalar.Entry(costs, int(k))
		}
		if len(near) > before {
			active = append(active, activeClient{int32(i), int32(len(near) - before)})
		}
	}
	b.near, b.active, b.work = near, active, int64(work+len(near))
}

// appendUnder appends the positions, out of count, whose weighted cost is under the bid.
func appendUnder(list []int32, count int, costs []float64, weight, bid float64) []int32 {
	end := len(list)
	list = slices.Grow(list, count)[:end+count]
	for k := range count {
		list[end] = int32(k)
		end += under(weight*scalar.Entry(costs, k), bid)
	}
	return list[:end]
}

// keepPaidFor drops from J the facilities that the buffered surplus does not pay for, gives the
// others the step yⱼ, and reports whether any is left. A closed facility's first step is steered
// by a small seed, which stands for the paper's starting value.
func (p *parallelFacility) keepPaidFor() bool {
	seed := 1 / float64(len(p.y))
	p.eachMember(func(j int32) {
		surplus := 0.0
		for b := range p.blocks {
			surplus += p.blocks[b].buffer[j]
			p.blocks[b].buffer[j] = 0
		}
		switch {
		case !p.paidFor(j, surplus):
			p.step[j] = 0
		case p.y[j] == 0:
			p.step[j] = seed
		default:
			p.step[j] = p.y[j]
		}
	})
	p.members = slices.DeleteFunc(p.members, func(j int32) bool { return p.step[j] == 0 })
	return len(p.members) > 0
}

// measureGrowth drops the pairs whose facility has left J, and buffers for each facility the most that
// any of its clients would grow.
func (p *parallelFacility) measureGrowth(b *clientBlock) {
	b.filter(func(i int, pairs, kept []int32) int {
		facilities, _ := p.Pairs.Column(i)
		count, growth := 0, 0.0
		for _, k := range pairs {
			step := p.step[facilities[k]]
			kept[count] = k
			count += positive(step)
			growth += step
		}
		for _, k := range kept[:count] {
			if most := &b.buffer[facilities[k]]; growth > *most {
				*most = growth
			}
		}
		return count
	})
}

// sizeSteps divides each step by the buffered growth and adds it to y.
func (p *parallelFacility) sizeSteps() {
	p.eachMember(func(j int32) {
		most := 0.0
		for b := range p.blocks {
			most = max(most, p.blocks[b].buffer[j])
			p.blocks[b].buffer[j] = 0
		}
		p.step[j] *= p.stride / most
		p.y[j] += p.step[j]
	})
}

// serve adds the steps to the active pairs, lowers the bids, and buffers the surplus that is left.
func (p *parallelFacility) serve(b *clientBlock) {
	b.filter(func(i int, pairs, kept []int32) int {
		facilities, costs := p.Pairs.Column(i)
		load := p.load[i]
		for _, k := range pairs {
			load += p.step[facilities[k]]
		}
		if p.assignment != nil {
			x := p.assignment.x[p.Pairs.Start[i]:]
			for _, k := range pairs {
				x[k] += p.step[facilities[k]]
			}
		}
		count, weight, bid := 0, p.WeightAt(i), min(p.bidAt(i, load), p.bid[i])
		p.load[i], p.bid[i] = load, bid
		for _, k := range pairs {
			kept[count] = k
			count += under(weight*scalar.Entry(costs, int(k)), bid)
		}
		for _, k := range kept[:count] {
			b.buffer[facilities[k]] += bid - weight*scalar.Entry(costs, int(k))
		}
		return count
	})
}

// filter calls keep for each active client. It must move the pairs that stay active to the front of
// kept, which may overlap them, and return their number.
func (b *clientBlock) filter(keep func(client int, pairs, kept []int32) int) {
	read, written, active := 0, 0, b.active[:0]
	for _, c := range b.active {
		count := keep(int(c.client), b.near[read:read+int(c.pairs)], b.near[written:])
		read += int(c.pairs)
		if written += count; count > 0 {
			active = append(active, activeClient{c.client, int32(count)})
		}
	}
	b.near, b.active, b.work = b.near[:written], active, int64(read+written)
}

func (p *parallelFacility) eachMember(task func(j int32)) {
	p.Pool.Each(par.Even(len(p.members)), func(lo, hi int) {
		for _, j := range p.members[lo:hi] {
			task(j)
		}
	})
}

func (p *parallelFacility) observeRound() {
	if p.onIncrement == nil {
		return
	}
	served := make([][]int32, len(p.y))
	for _, b := range p.blocks {
		for _, c := range b.active {
			facilities, _ := p.Pairs.Column(int(c.client))
			for _, k := range b.near[:c.pairs] {
				served[facilities[k]] = append(served[facilities[k]], c.client)
			}
			b.near = b.near[c.pairs:]
		}
	}
	for _, j := range p.members {
		p.onIncrement(int(j), p.step[j], served[j])
	}
	p.settled()
}
