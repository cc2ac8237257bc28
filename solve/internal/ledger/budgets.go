package ledger

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/lp"
)

// maxBlocks bounds the separate sums per facility. Their number depends on the problem alone,
// so the totals do not depend on the threads.
const maxBlocks = 4

// Budgets works on facility location's dual. A client with the budget v_i pays max(0, v_i − c_ij)
// towards each of its facilities.
type Budgets struct {
	// Paid is what each facility got in the last call of Pay.
	Paid []float64

	p       *lp.FacilityLocation
	pool    *par.Pool
	clients par.Pieces
	blocks  [][]float64
}

// NewBudgets prepares to work on p.
func NewBudgets(p *lp.FacilityLocation, pool *par.Pool) *Budgets {
	clients := par.ByNonzeros(p.Pairs.Start)
	return &Budgets{p: p, pool: pool, clients: clients, blocks: make([][]float64, min(clients.Count(), maxBlocks))}
}

// Pay fills Paid and returns the bound that v proves.
func (b *Budgets) Pay(v []float64) float64 {
	p, per := b.p, b.clients.Count()/len(b.blocks)
	b.pool.Run(len(b.blocks), func(block int) {
		if b.blocks[block] == nil {
			b.blocks[block] = make([]float64, p.Pairs.Rows)
		}
		sums := b.blocks[block]
		clear(sums)
		for i := b.clients[block*per]; i < b.clients[(block+1)*per]; i++ {
			budget, weight := v[i], p.WeightAt(i)
			facilities, costs := p.Pairs.Column(i)
			for k, j := range facilities {
				// Twice the positive part, with no branch to mispredict.
				spare := budget - weight*scalar.Entry(costs, k)
				sums[j] += spare + math.Abs(spare)
			}
		}
	})
	b.Paid = b.blocks[0]
	total, excess := 0.0, 0.0
	for _, budget := range v {
		total += budget
	}
	for j, cost := range p.Open {
		for _, sums := range b.blocks[1:] {
			b.Paid[j] += sums[j]
		}
		b.Paid[j] /= 2
		excess += max(0, b.Paid[j]-cost)
	}
	if total-excess < leastShare*total {
		return 0
	}
	return total - excess
}

// Scale gives each client the greatest budget at which it takes no more than its share of what each
// of its facilities lacks, or sheds its share of the excess. The shares are those of the last Pay(v).
func (b *Budgets) Scale(v []float64) {
	// mostGrowth keeps a lone small payer from taking all that a facility lacks.
	const mostGrowth = 4
	p, factor := b.p, b.blocks[0]
	for j, paid := range b.Paid {
		if factor[j] = mostGrowth; paid*mostGrowth > p.Open[j] {
			factor[j] = p.Open[j] / paid
		}
	}
	b.pool.Each(b.clients, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			budget, weight, least := v[i], p.WeightAt(i), math.Inf(1)
			facilities, costs := p.Pairs.Column(i)
			for k, j := range facilities {
				cost := weight * scalar.Entry(costs, k)
				spare := budget - cost
				if next := cost + (spare+math.Abs(spare))/2*factor[j]; next < least {
					least = next
				}
			}
			v[i] = least
		}
	})
}
