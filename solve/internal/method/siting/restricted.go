package siting

import (
	"slices"

	"github.com/batchlp/batchlp/solve/internal/simplex"
)

const (
	// A problem of up to wholePairs goes to the simplex method whole.
	wholePairs = 200
	// A pair is in doubt if its surplus is within doubtful of its client's scale.
	doubtful = 0.003
	// A surplus or a profit under priceNoise of the price that it comes from is rounding.
	priceNoise = 1e-13
)

// restricted is the LP on some of the facilities and pairs. Its first rows are the clients'.
//
// Most pairs plainly have x_ij = 0 and are left out, or x_ij = y_j and are part of y_j's column. Only one
// in doubt gets a column of its own, for x_ij or for y_j − x_ij, and a row that keeps that under y_j.
type restricted struct {
	*simplex.Solver
	in         *Model
	countRow   int
	facilities []*included
	// included has an element for each facility, nil if it is left out.
	included []*included
	// boxes is empty where the prices are free.
	boxes []box
}

type included struct {
	facility int32
	// capacityRow is scaled by the capacity, and is none if there is no such row.
	column, capacityRow int
	members             []membership
}

// membership is a pair's part in the restricted problem.
type membership struct {
	// at is the pair's position in its facility's column. column is its own, or none.
	at, column int32
	// tied says that it is part of y_j's column.
	tied bool
}

func newRestricted(in *Model, o simplex.Options) *restricted {
	r := &restricted{Solver: simplex.New(o), in: in, countRow: none, included: make([]*included, len(in.opening))}
	for range in.demand {
		r.AddRow(1, inf, nil, nil)
	}
	if in.count < inf {
		r.countRow = r.AddRow(-inf, in.count, nil, nil)
	}
	for i := range in.penalty {
		r.AddColumn(0, 0, inf, []int32{int32(i)}, nil)
		r.AddColumn(0, 0, inf, []int32{int32(i)}, []float64{-1})
		r.setBox(i, box{widened: mostWidening})
	}
	return r
}

// use is the part of facility j's capacity that client i takes. Without any capacity, any demand is too much.
func (r *restricted) use(i, j int32) float64 {
	if r.in.capacity[j] == 0 {
		return min(r.in.demand[i]*maxPrice, 1)
	}
	return r.in.demand[i] / r.in.capacity[j]
}

// include adds facility j with the given members, none of which has a column yet.
func (r *restricted) include(j int32, members []membership) *included {
	in, f := r.in, &included{facility: j, capacityRow: none, members: members}
	clients, costs := in.clientsOf(int(j))
	cost, used := in.opening[j], 0.0
	var rows []int32
	for _, member := range members {
		if i := clients[member.at]; member.tied {
			rows, cost, used = append(rows, i), cost+in.costScale*costs[member.at], used+r.use(i, j)
		}
	}
	if r.countRow != none {
		rows = append(rows, int32(r.countRow))
	}
	values := slices.Repeat([]float64{1}, len(rows))
	if in.capacity[j] < inf {
		f.capacityRow = r.AddRow(-inf, 0, nil, nil)
		if in.capacity[j] > 0 {
			used--
		}
		rows, values = append(rows, int32(f.capacityRow)), append(values, used)
	}
	f.column = r.AddColumn(cost, in.lower[j], in.upper[j], rows, values)
	r.facilities, r.included[j] = append(r.facilities, f), f
	return f
}

// free gives a member its own column and row.
func (r *restricted) free(f *included, member *membership) {
	clients, costs := r.in.clientsOf(int(f.facility))
	i, sign := clients[member.at], 1.0
	if member.tied {
		sign = -1
	}
	link := r.AddRow(-inf, 0, []int32{int32(f.column)}, []float64{-1})
	rows, values := []int32{i, int32(link)}, []float64{sign, 1}
	if use := r.use(i, f.facility); f.capacityRow != none && use > 0 {
		rows, values = append(rows, int32(f.capacityRow)), append(values, sign*use)
	}
	member.column = int32(r.AddColumn(sign*r.in.costScale*costs[member.at], 0, inf, rows, values))
}

// share returns a member's x_ij in the last solve.
func (r *restricted) share(f *included, member membership) (x float64) {
	if member.column != none {
		x = r.Value(int(member.column))
	}
	if member.tied {
		return r.Value(f.column) - x
	}
	return x
}

func (r *restricted) takeAll() {
	for j := range int32(len(r.included)) {
		clients, _ := r.in.clientsOf(int(j))
		f := r.include(j, make([]membership, len(clients)))
		for k := range f.members {
			f.members[k].at = int32(k)
			r.free(f, &f.members[k])
		}
	}
}

// takeIterate includes the iterate's facilities, and starts the simplex method near it.
func (r *restricted) takeIterate(m *pdhg) {
	x, prices := make([]float64, r.Columns()), make([]float64, len(m.v))
	for i, v := range m.v {
		prices[i], r.boxes = v.value, append(r.boxes, box{centre: v.value, radius: doubtful * m.spare(i) / 2, widened: 1})
		r.setBox(i, r.boxes[i])
	}
	if r.countRow != none {
		prices = append(prices, -m.pi.value)
	}
	served := make([]float64, len(m.v))
	m.eachSite(func(j int32, s *site) {
		clients, _ := m.clientsOf(int(j))
		var members []membership
		var inDoubt []int
		var values, surpluses []float64
		at, y := 0, s.y.value
		for _, p := range m.pairsOf(s) {
			for clients[at] != p.client {
				at++
			}
			served[p.client] += p.x
			surplus := m.v[p.client].value - p.cost - s.mu.value*m.demand[p.client]
			doubt := doubtful * m.spare(int(p.client))
			if float32(p.x) == float32(y) {
				p.x = y
			}
			tied := p.x == y && surplus > 0
			free := y > 0 && (p.x > 0 && p.x < y || tied && surplus < doubt || !tied && (surplus > -doubt || p.x > 0))
			if tied || free {
				members = append(members, membership{int32(at), none, tied})
			}
			if free && tied {
				inDoubt, values, surpluses = append(inDoubt, len(members)-1), append(values, 0), append(surpluses, 0)
			} else if free {
				inDoubt, values, surpluses = append(inDoubt, len(members)-1), append(values, p.x), append(surpluses, max(surplus, 0))
			}
		}
		f := r.include(j, members)
		if x = append(x, y); f.capacityRow != none {
			prices = append(prices, -s.mu.value*m.capacity[j])
		}
		for n, k := range inDoubt {
			r.free(f, &f.members[k])
			x, prices = append(x, values[n]), append(prices, -surpluses[n])
		}
	})
	for i, penalty := range m.penalty {
		if m.v[i].value == penalty {
			x[buying(i)] = max(1-served[i], 0)
		}
	}
	r.StartNear(x, prices)
}

// extend adds the facilities and frees the pairs that could improve the last solve, and says whether
// there were any. l is the Lagrangian of priced at the rows' prices, which are those of the optimum or,
// with no costs, of the proof of infeasibility.
func (r *restricted) extend(priced *Model, l *lagrangian, price func(row int) float64) bool {
	pi := 0.0
	if r.countRow != none {
		pi = max(-price(r.countRow), 0)
	}
	// The last solve must be read before the problem changes.
	mu, wanted := slices.Clone(l.mu), make([]bool, len(l.mu))
	for j, f := range r.included {
		cost := priced.opening[j] + pi
		wanted[j] = l.income[j] > cost*(1+priceNoise) && priced.upper[j] > 0
		if f == nil {
			continue
		}
		wanted[j] = wanted[j] || r.Value(f.column) > 0 || priced != r.in
		if f.capacityRow != none && priced.capacity[j] > 0 {
			mu[j] = max(-price(f.capacityRow), 0) / priced.capacity[j]
		}
	}
	columns := r.Columns()
	for j := range int32(len(wanted)) {
		if wanted[j] {
			r.extendFacility(j, priced, l.v, mu[j])
		}
	}
	return r.Columns() > columns
}

func (r *restricted) extendFacility(j int32, priced *Model, v []float64, mu float64) {
	clients, costs := priced.clientsOf(int(j))
	// sign is that of the k-th pair's surplus, and 0 within rounding.
	sign := func(k int32) float64 {
		i := clients[k]
		surplus := v[i] - priced.costScale*costs[k] - mu*priced.demand[i]
		if max(surplus, -surplus) <= priceNoise*v[i] {
			return 0
		}
		return surplus
	}
	f := r.included[j]
	if f == nil {
		var members []membership
		for k := range int32(len(clients)) {
			if sign(k) > 0 || sign(k) == 0 && mu > 0 {
				members = append(members, membership{k, none, sign(k) > 0})
			}
		}
		f = r.include(j, members)
		for n := range members {
			if !members[n].tied {
				r.free(f, &members[n])
			}
		}
		return
	}
	isMember := make([]bool, len(clients))
	for n := range f.members {
		member := &f.members[n]
		if isMember[member.at] = true; member.column == none && sign(member.at) < 0 {
			r.free(f, member)
		}
	}
	for k := range int32(len(clients)) {
		if !isMember[k] && sign(k) > 0 {
			f.members = append(f.members, membership{at: k})
			r.free(f, &f.members[len(f.members)-1])
		}
	}
}
