package simplex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var inf = math.Inf(1)

// program is a dense LP. Its bounds are the columns' and then the rows'.
type program struct {
	a                  [][]float64 // by column
	cost, lower, upper []float64
	rows               int
	// unit is the natural size of each column and row, against which errors are judged.
	unit []float64
}

type shape struct {
	whole  bool    // small whole numbers, so that ties abound
	spread float64 // decades by which rows and columns are scaled
}

var shapes = map[string]shape{"plain": {}, "degenerate": {whole: true}, "badly scaled": {spread: 6}, "both": {true, 6}}

// randomProgram builds an LP around a pair of optimal solutions, which it returns too.
func randomProgram(rng *rand.Rand, sh shape, size int) (p *program, x, y []float64) {
	number := func() float64 {
		if sh.whole {
			return float64(rng.IntN(4) - 1)
		}
		return rng.NormFloat64()
	}
	m, n, density := 1+rng.IntN(size), 1+rng.IntN(2*size), 0.05+0.4*rng.Float64()
	p = &program{rows: m}
	value, reduced := make([]float64, n+m), make([]float64, n+m)
	for range n + m {
		p.unit = append(p.unit, math.Pow(10, sh.spread*(2*rng.Float64()-1)))
	}
	for j := range n {
		value[j], p.a = number()*p.unit[j], append(p.a, make([]float64, m))
		for i := range m {
			if rng.Float64() < density {
				p.a[j][i] = number() * p.unit[n+i] / p.unit[j]
				value[n+i] += p.a[j][i] * value[j]
			}
		}
	}
	for v, at := range value {
		if math.Abs(at) < 1e-12*p.unit[v] {
			at = 0
		}
		room := func() float64 { return []float64{0, 0, math.Abs(number()), inf}[rng.IntN(4)] * p.unit[v] }
		p.lower, p.upper = append(p.lower, at-room()), append(p.upper, at+room())
		if d := number(); d > 0 && p.lower[v] == at || d < 0 && p.upper[v] == at {
			reduced[v] = d / p.unit[v]
		}
	}
	for j, column := range p.a {
		p.cost = append(p.cost, reduced[j]+dot(column, reduced[n:]))
		if math.Abs(p.cost[j])*p.unit[j] < 1e-12 {
			p.cost[j] = 0
		}
	}
	return p, value[:n], reduced[n:]
}

func dot(x, y []float64) (sum float64) {
	for k := range x {
		sum += x[k] * y[k]
	}
	return sum
}

func upTo(n int) (list []int32) {
	for k := range n {
		list = append(list, int32(k))
	}
	return list
}

// grow adds the program's rows and columns to s until it has so many.
func (p *program) grow(s *Solver, rows, columns int) *Solver {
	for i := s.Rows(); i < rows; i++ {
		var values []float64
		for _, column := range p.a[:s.Columns()] {
			values = append(values, column[i])
		}
		s.AddRow(p.lower[len(p.a)+i], p.upper[len(p.a)+i], upTo(s.Columns()), values)
	}
	for j := s.Columns(); j < columns; j++ {
		s.AddColumn(p.cost[j], p.lower[j], p.upper[j], upTo(rows), p.a[j])
	}
	return s
}

func (p *program) solver(o Options) *Solver { return p.grow(New(o), p.rows, len(p.a)) }

// dualValue is the bound that the prices prove with so many times the costs.
func (p *program) dualValue(price func(int) float64, costs float64) float64 {
	y, size := make([]float64, p.rows), costs
	for i := range y {
		y[i] = price(i)
		size = max(size, math.Abs(y[i])*p.unit[len(p.a)+i])
	}
	var reduced []float64
	for j, column := range p.a {
		reduced = append(reduced, costs*p.cost[j]-dot(column, y))
	}
	sum := 0.0
	for v, d := range append(reduced, y...) {
		if math.Abs(d)*p.unit[v] > 1e-9*size {
			sum += min(d*p.lower[v], d*p.upper[v])
		}
	}
	return sum
}

// check solves, and demands the proof of whatever status comes.
func (p *program) check(t *testing.T, s *Solver) Status {
	t.Helper()
	status := s.Solve()
	if status == Optimal && s.Tighten() {
		status = s.Solve()
		s.precision, s.tol = 0, precisions[0]
	}
	if status == Infeasible {
		if value := p.dualValue(s.Ray, 0); !(value > 0) {
			t.Fatalf("the ray proves %g", value)
		}
		return status
	}
	if status != Optimal {
		t.Fatalf("ended %v", status)
	}
	n := len(p.a)
	value := make([]float64, n+p.rows)
	for j, column := range p.a {
		value[j] = s.Value(j)
		for i, a := range column {
			value[n+i] += a * value[j]
		}
	}
	for v, x := range value {
		if slack := 1e-7 * p.unit[v]; !(x >= p.lower[v]-slack && x <= p.upper[v]+slack) {
			t.Fatalf("variable %d is %g, outside %g to %g", v, x, p.lower[v], p.upper[v])
		}
	}
	objective, bound := dot(p.cost, value), p.dualValue(s.Price, 1)
	if slack := 1e-6 * (1 + math.Abs(objective)); !(math.Abs(objective-bound) < slack && math.Abs(objective-s.Objective()) < slack) {
		t.Fatalf("objective %g, reported as %g, and bound %g", objective, s.Objective(), bound)
	}
	return status
}

func forRandomPrograms(t *testing.T, test func(t *testing.T, rng *rand.Rand, p *program, x, y []float64)) {
	for name, sh := range shapes {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(150) {
				rng := rand.New(rand.NewPCG(seed, 1))
				p, x, y := randomProgram(rng, sh, []int{4, 15, 60}[seed%3])
				test(t, rng, p, x, y)
			}
		})
	}
}

func (p *program) checkOptimal(t *testing.T, s *Solver) {
	t.Helper()
	if p.check(t, s) != Optimal {
		t.Fatal("a feasible LP was called infeasible")
	}
}

func TestFromNothing(t *testing.T) {
	forRandomPrograms(t, func(t *testing.T, _ *rand.Rand, p *program, _, _ []float64) {
		s, again := p.solver(Options{}), p.solver(Options{})
		p.checkOptimal(t, s)
		again.SetBasis(s.Basis())
		if again.Solve(); again.Iterations() > 2 {
			t.Fatalf("%d iterations from the optimal basis", again.Iterations())
		}
	})
}

func TestFromAnyBasis(t *testing.T) {
	forRandomPrograms(t, func(t *testing.T, rng *rand.Rand, p *program, _, _ []float64) {
		states := make([]State, len(p.lower))
		for v := range states {
			states[v] = State(rng.IntN(3))
		}
		s := p.solver(Options{})
		s.SetBasis(Basis{states[:len(p.a)], states[len(p.a):]})
		p.checkOptimal(t, s)
	})
}

func TestCrossoverSavesIterations(t *testing.T) {
	cold, warm := 0, 0
	forRandomPrograms(t, func(t *testing.T, rng *rand.Rand, p *program, x, y []float64) {
		for _, values := range [][]float64{x, y} {
			for k := range values {
				values[k] *= 1 + 1e-5*rng.NormFloat64()
			}
		}
		s, plain := p.solver(Options{}), p.solver(Options{})
		s.StartNear(x, y)
		p.checkOptimal(t, s)
		plain.Solve()
		cold, warm = cold+plain.Iterations(), warm+s.Iterations()
	})
	if warm >= cold {
		t.Errorf("%d iterations with crossover and %d without", warm, cold)
	}
}

func TestAddingRowsAndColumns(t *testing.T) {
	forRandomPrograms(t, func(t *testing.T, _ *rand.Rand, p *program, _, _ []float64) {
		s := New(Options{})
		for _, thirds := range []int{2, 3} {
			p.grow(s, p.rows*thirds/3, len(p.a)*thirds/3).Solve()
		}
		p.checkOptimal(t, s)
	})
}

func TestFixingColumnsUntilInfeasible(t *testing.T) {
	infeasible := 0
	forRandomPrograms(t, func(t *testing.T, rng *rand.Rand, p *program, _, _ []float64) {
		s := p.solver(Options{})
		for _, j := range rng.Perm(len(p.a)) {
			if p.check(t, s) == Infeasible {
				infeasible++
				return
			}
			at := min(max(s.Value(j)+p.unit[j], p.lower[j]), p.upper[j])
			p.lower[j], p.upper[j] = at, at
			s.SetBounds(j, at, at)
		}
	})
	if infeasible < 100 {
		t.Errorf("only %d became infeasible", infeasible)
	}
}

func TestUnbounded(t *testing.T) {
	s := New(Options{})
	s.AddRow(-inf, 1, nil, nil)
	s.AddColumn(-1, 0, inf, []int32{0}, []float64{1})
	s.AddColumn(0, 0, inf, []int32{0}, []float64{-1})
	if status := s.Solve(); status != Unbounded {
		t.Errorf("ended %v", status)
	}
}

func TestLimitsAndRepeatability(t *testing.T) {
	var p *program
	for rng := rand.New(rand.NewPCG(5, 5)); p == nil || p.rows < 100 || len(p.a) < 200; {
		p, _, _ = randomProgram(rng, shape{}, 150)
	}
	if status := p.solver(Options{MaxBytes: 10_000}).Solve(); status != OutOfMemory {
		t.Errorf("with little memory it ended %v", status)
	}
	stop := true
	s := p.solver(Options{Spend: func(int64) bool { return !stop }})
	if status := s.Solve(); status != Stopped {
		t.Errorf("when told to stop it ended %v", status)
	}
	stop = false
	p.checkOptimal(t, s)
	first, second := p.solver(Options{}), p.solver(Options{})
	if first.Solve(); second.Solve() != Optimal || !slices.Equal(first.slots, second.slots) {
		t.Error("two solves differ")
	}
}
