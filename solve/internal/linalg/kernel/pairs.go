package kernel

// Pairs holds Lanes of one facility's x_ij, in facility location.
type Pairs struct {
	X, Anchor, Cost, Step [Lanes]float32
	Client                [Lanes]int32
}

// Aims is where those x_ij would go if the facility's opening let them, with the reciprocals of their step sizes.
type Aims struct{ X, Inertia, Demand [Lanes]float32 }

// Blend makes the next iterate of a plain step, the present iterate and the anchor.
type Blend struct{ Next, Present, Anchor float32 }

// PairSet is one implementation of a facility's step. Each function takes as many aims as pairs.
type PairSet struct {
	// Aim steps each x by its client's bid, less its cost and mu times its demand. A nil demand means 0.
	Aim func(aims []Aims, pairs []Pairs, bid, demand []float32, mu float32)
	// Pull adds up inertia·x and inertia over the aims above y, and counts them.
	Pull func(aims []Aims, y float32) (pull, inertia, count float32)
	// Move takes each x to its aim within 0 and y, and leaves the reflected x in the aim.
	// It returns their demand, and the squared length of the step.
	Move func(aims []Aims, pairs []Pairs, y float32, b Blend) (load, moved float32)
}

// PlainPairs returns those kernels in plain Go.
func PlainPairs() PairSet { return PairSet{aim, pull, move} }

func aim(aims []Aims, pairs []Pairs, bid, demand []float32, mu float32) {
	for k := range pairs {
		a, p := &aims[k], &pairs[k]
		for l, i := range &p.Client {
			if a.Demand[l] = 0; demand != nil {
				a.Demand[l] = demand[i]
			}
			a.X[l], a.Inertia[l] = p.X[l]+float32(p.Step[l]*(bid[i]-p.Cost[l]-float32(mu*a.Demand[l]))), 1/p.Step[l]
		}
	}
}

func pull(aims []Aims, y float32) (pull, inertia, count float32) {
	var sums [3][Lanes]float32
	for k := range aims {
		for l, x := range &aims[k].X {
			if weight := aims[k].Inertia[l]; x > y {
				sums[0][l], sums[1][l], sums[2][l] = sums[0][l]+float32(weight*x), sums[1][l]+weight, sums[2][l]+1
			}
		}
	}
	return Total(&sums[0]), Total(&sums[1]), Total(&sums[2])
}

func move(aims []Aims, pairs []Pairs, y float32, b Blend) (load, moved float32) {
	var sums [2][Lanes]float32
	for k := range pairs {
		a, p := &aims[k], &pairs[k]
		for l, x := range &p.X {
			next := lesser(greater(a.X[l], 0), y)
			change := next - x
			p.X[l], a.X[l] = float32(b.Next*next)+float32(b.Present*x)+float32(b.Anchor*p.Anchor[l]), next+change
			sums[0][l] += float32(a.X[l] * a.Demand[l])
			sums[1][l] += float32(float32(change*change) * a.Inertia[l])
		}
	}
	return Total(&sums[0]), Total(&sums[1])
}
