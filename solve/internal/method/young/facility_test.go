package young

import (
	"math"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve/lp"
)

// facilityReferee holds each operation to Alg. 4 on the covering problem with a column for every
// facility and set of clients. It keeps its own x and y, and tries all the sets.
type facilityReferee struct {
	verdict
	r            *facilityRun
	eta, optimum float64
	open         []float64
	// cost, x and position are by client and facility. cost is +Inf where there is no pair.
	cost, x  [][]float64
	position [][]int64
	y        []float64
	// assignment is Alg. 7's, and nil for Alg. 6.
	assignment *assignment

	pending []star
	retired []bool
	lambda  float64
}

// star is a column of the covering problem, and by how much it is raised.
type star struct {
	facility int
	delta    float64
	clients  []int32
}

func newFacilityReferee(r *facilityRun, eta float64, a *assignment) *facilityReferee {
	f := &facilityReferee{r: r, eta: eta, assignment: a, open: slices.Clone(r.Open), y: make([]float64, len(r.Open))}
	_, f.optimum = oracle.Solve(r.FacilityLocation)
	for i := range r.Pairs.Cols() {
		cost, position, free := slices.Repeat([]float64{inf}, len(f.y)), make([]int64, len(f.y)), false
		for k := r.Pairs.Start[i]; k < r.Pairs.Start[i+1]; k++ {
			j := r.Pairs.Index[k]
			cost[j], position[j] = r.WeightAt(i)*r.Pairs.At(k), k
			free = free || cost[j]+r.Open[j] == 0
		}
		f.cost, f.position, f.retired = append(f.cost, cost), append(f.position, position), append(f.retired, free)
		f.x = append(f.x, make([]float64, len(f.y)))
	}
	f.lambda = f.runLambda()
	r.onIncrement = func(j int, delta float64, clients []int32) {
		f.pending = append(f.pending, star{j, delta, slices.Clone(clients)})
	}
	r.onSettled = f.settle
	return f
}

func (f *facilityReferee) runLambda() float64 {
	return slices.Max(append(f.r.unit, 0)) * math.Exp2(f.r.logLambda)
}

func (f *facilityReferee) load(i int) (load float64) {
	for _, x := range f.x[i] {
		load += x
	}
	return load
}

func (f *facilityReferee) weights() (a []float64, sum float64) {
	a = make([]float64, len(f.x))
	for i := range a {
		if !f.retired[i] {
			a[i] = math.Pow(1-f.eta, f.load(i))
		}
		sum += a[i]
	}
	return a, sum
}

// leastRatio tries facility j with every set of the clients from first on, on top of the given sums.
func (f *facilityReferee) leastRatio(j int, a []float64, first int, cost, worth float64) float64 {
	if first == len(a) {
		return ratioOf(cost, worth)
	}
	least := f.leastRatio(j, a, first+1, cost, worth)
	if f.cost[first][j] < inf {
		least = min(least, f.leastRatio(j, a, first+1, cost+f.cost[first][j], worth+a[first]))
	}
	return least
}

func (f *facilityReferee) settle() {
	switch lambda := f.runLambda(); {
	case lambda > f.lambda:
		f.scale(lambda)
	case len(f.pending) > 0:
		f.increment()
	case f.assignment != nil:
		f.topUp()
	}
}

// scale checks an operation (b). Alg. 7 knows only that no ratio is under the old λ₀, and before the
// first phase only that λ₀ is at most opt/|a|.
func (f *facilityReferee) scale(lambda float64) {
	f.retire()
	a, sum := f.weights()
	if f.scalings++; f.scalings > 1 {
		for j, cost := range f.open {
			f.atMost(scaling, f.lambda, f.leastRatio(j, a, 0, cost, 0), "λ₀ against a star's ratio")
		}
	}
	f.require(scaling, math.Abs(lambda/f.lambda-1-f.eta) < rounding, "λ₀ grew by a factor %g", lambda/f.lambda)
	f.atMost(lambdaBound, lambda*sum, (1+f.eta)*f.optimum, "λ₀·|a|")
	f.lambda = lambda
}

// retire takes the algorithm's word on loads that are U up to rounding.
func (f *facilityReferee) retire() {
	for i, kept := range f.r.load {
		if !f.retired[i] {
			f.require(estimates, math.Abs(kept-f.load(i)) < rounding, "a load of %g is held as %g", f.load(i), kept)
			f.retired[i] = kept >= f.r.limit
		}
	}
}

func (f *facilityReferee) increment() {
	f.increments++
	a, _ := f.weights()
	growth := make([]float64, len(a))
	for _, s := range f.pending {
		cost, worth := f.open[s.facility], 0.0
		for _, i := range s.clients {
			cost, worth = cost+f.cost[i][s.facility], worth+a[i]
			growth[i] += s.delta
			f.x[i][s.facility] += s.delta
		}
		f.y[s.facility] += s.delta
		f.atMost(cheapColumns, ratioOf(cost, worth), f.lambda, "a raised star's ratio")
	}
	most := slices.Max(growth)
	f.require(stepSize, math.Abs(most-1) < rounding, "the most that a load grew is %g", most)
	f.pending = f.pending[:0]
	for i := range f.retired {
		f.retired[i] = f.retired[i] || f.load(i) >= f.r.limit
	}
}

func (f *facilityReferee) topUp() {
	for i, costs := range f.cost {
		dearest := 0.0
		for j, cost := range costs {
			if raised := f.assignment.x[f.position[i][j]]; cost < inf && raised > f.x[i][j] {
				f.atMost(topUpSteps, raised, f.y[j], "xᵢⱼ")
				if raised > f.x[i][j]+rounding {
					dearest = max(dearest, cost)
				}
				f.x[i][j] = raised
			}
		}
		f.atMost(topUpSteps, dearest, f.lambda*math.Pow(1-f.eta, f.load(i)), "a topped-up pair's cost")
	}
	f.retire()
	a, _ := f.weights()
	for i, costs := range f.cost {
		for j, cost := range costs {
			if cost*(1+rounding) < f.lambda*a[i] {
				f.require(toppedUp, math.Abs(f.x[i][j]-f.y[j]) < rounding, "xᵢⱼ is %g and yⱼ is %g", f.x[i][j], f.y[j])
			}
		}
	}
}

func (f *facilityReferee) finish(paying int) {
	cost := 0.0
	for j, y := range f.y {
		cost += f.open[j] * y
	}
	for i, shares := range f.x {
		for j, x := range shares {
			if x > 0 {
				cost += f.cost[i][j] * x
			}
			f.atMost(guarantee, x, f.y[j], "xᵢⱼ")
		}
		if f.r.unit[i] > 0 {
			f.atMost(guarantee, f.r.limit, f.load(i), "U against a client's load")
		}
	}
	fall := decay(paying, f.eta, f.r.limit+1)
	f.atMost(guarantee, cost, (1+f.eta)*f.optimum*(fall/f.eta+1), "the cost")
	f.atMost(phaseCount, float64(f.scalings), (fall+math.Log(float64(paying)))/math.Log(1+f.eta)+1, "the number of phases")
}

// judgeFacility runs Alg. 6 or Alg. 7 under the referee. tamper, if set, changes the algorithm first.
func judgeFacility(problem lp.Problem, sequential bool, eta float64, tamper func(*facilityRun, facilityMethod)) *facilityReferee {
	p := *problem.(*lp.FacilityLocation)
	p.Open = slices.Clone(p.Open)
	s := newSites(idleFor(&p, 1e7).env(eta), &p)
	var a *assignment
	m := facilityMethod(newSequentialFacility(s))
	if !sequential {
		a = newAssignment(s)
		m = newParallelFacility(s, a)
	}
	paying := s.equalUnits()
	r := s.newRun(newAccuracy(eta, paying), 1/float64(paying))
	f := newFacilityReferee(r, eta, a)
	if m.start(r); tamper != nil {
		tamper(r, m)
	}
	for r.phase(m) {
	}
	f.finish(paying)
	return f
}

func TestEveryFacilityStepIsAnOperationOfTheGenericAlgorithm(t *testing.T) {
	for name, sequential := range map[string]bool{"parallel": false, "sequential": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			increments := 0
			for _, shape := range oracle.Shapes {
				for name, p := range presolved(oracle.FacilityLocation, shape, 20) {
					f := judgeFacility(p, sequential, 0.1, nil)
					f.report(t, name)
					increments += f.increments
				}
			}
			if increments == 0 {
				t.Error("no increment was watched")
			}
		})
	}
}

func TestFacilityRefereeCatchesEachBrokenRule(t *testing.T) {
	scaleOpening := func(factor float64) func(*facilityRun, facilityMethod) {
		return func(r *facilityRun, _ facilityMethod) { scaleFinite(r.Open, factor) }
	}
	for _, c := range []struct {
		name         string
		breaks       rule
		parallelOnly bool
		tamper       func(*facilityRun, facilityMethod)
	}{
		{"facilities taken as cheaper", cheapColumns, false, scaleOpening(0.5)},
		{"facilities taken as dearer", scaling, false, scaleOpening(2)},
		{"long steps", stepSize, false, func(r *facilityRun, _ facilityMethod) { r.stride = 2 }},
		{"runaway scaling", lambdaBound, false, func(r *facilityRun, _ facilityMethod) { r.climb = 3 }},
		{"timid scaling", phaseCount, false, func(r *facilityRun, _ facilityMethod) { r.climb = 1.03 }},
		{"no choice of stars", guarantee, false, func(r *facilityRun, _ facilityMethod) { r.climb = 1e30 }},
		{"no top-up", toppedUp, true, func(_ *facilityRun, m facilityMethod) { m.(*parallelFacility).assignment = nil }},
		{"top-up by weights that fall too slowly", topUpSteps, true, func(r *facilityRun, _ facilityMethod) { r.rate *= 0.9 }},
	} {
		for _, sequential := range []bool{true, false} {
			caught := c.parallelOnly && sequential
			for _, p := range presolved(oracle.FacilityLocation, oracle.Plain, 10) {
				caught = caught || judgeFacility(p, sequential, 0.1, c.tamper).breaches[c.breaks] != ""
			}
			if !caught {
				t.Errorf("with %s (sequential: %t) nothing broke %q", c.name, sequential, c.breaks)
			}
		}
	}
}
