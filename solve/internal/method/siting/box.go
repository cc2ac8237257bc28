package siting

// While any box binds, all grow by the factor widening, and those that bind by bindingWidening more.
// One that has grown by mostWidening is dropped.
const widening, bindingWidening, mostWidening = 1.3, 4, 1e5

// box keeps a client's price within radius of centre. Its two columns buy service above that and sell it below.
// Prices at a vertex would otherwise be extreme, and ask for many pairs that are of no use.
type box struct {
	centre, radius, widened float64
}

func (b box) limits() (low, high float64) {
	if b.widened >= mostWidening {
		return 0, inf
	}
	return max(b.centre-b.widened*b.radius, 0), b.centre + b.widened*b.radius
}

// Client i's columns for buying and selling service come first. Without a box, it buys at its penalty.
func buying(i int) int  { return 2 * i }
func selling(i int) int { return 2*i + 1 }

func (r *restricted) setBox(i int, b box) {
	low, high := b.limits()
	if high = min(high, r.in.penalty[i]); high < inf {
		r.SetCost(buying(i), high)
		r.SetBounds(buying(i), 0, inf)
	} else {
		r.SetCost(buying(i), 0)
		r.SetBounds(buying(i), 0, 0)
	}
	r.SetCost(selling(i), -low)
}

// boxesThatBind lists the clients that trade with their boxes in the last solve.
func (r *restricted) boxesThatBind() (clients []int) {
	for i, b := range r.boxes {
		if low, high := b.limits(); r.Value(buying(i)) > crumb && high < r.in.penalty[i] || r.Value(selling(i)) > crumb && low > 0 {
			clients = append(clients, i)
		}
	}
	return clients
}

// widen widens all boxes a little, as the neighbours of those that bind are likely to be next.
func (r *restricted) widen(binding []int) {
	for _, i := range binding {
		r.boxes[i].widened *= bindingWidening
	}
	for i := range r.boxes {
		r.boxes[i].widened *= widening
		r.setBox(i, r.boxes[i])
	}
}
