package kernel

import "math"

func primal[F Float](s *Side[F], lo int, product []F, rate Rate[F]) F {
	var moved [Lanes]F
	w := s.window(lo, len(product))
	for k, g := range product {
		step := F(w.Step[k] * rate.Stride)
		next := lesser(greater(w.Point[k]+F(step*(g-w.Target[k])), 0), w.Upper[k])
		change := next - w.Point[k]
		product[k] = next + change
		w.Next[k], w.Point[k] = next, w.Anchor[k]+F(rate.Weight*(next+change-w.Anchor[k]))
		moved[k%Lanes] += F(change*change) / step
	}
	return Total(&moved)
}

func dual[F Float](s *Side[F], lo int, activity []F, rate Rate[F]) F {
	var moved [Lanes]F
	w := s.window(lo, len(activity))
	for k, a := range activity {
		step := F(w.Step[k] * rate.Stride)
		next := greater(w.Point[k]+F(step*(w.Target[k]-a)), 0) + lesser(w.Point[k]+F(step*(w.Upper[k]-a)), 0)
		change := next - w.Point[k]
		w.Next[k], w.Point[k] = next, w.Anchor[k]+F(rate.Weight*(next+change-w.Anchor[k]))
		moved[k%Lanes] += F(change*change) / step
	}
	return Total(&moved)
}

func weigh[F Float](s *Side[F], lo, hi int, least F) F {
	var mass [Lanes]F
	smallest := tiny[F]()
	w := s.window(lo, hi-lo)
	for k, value := range w.Next {
		size := abs(value)
		w.Point[k] = size + F(least*w.Unit[k])
		mass[k%Lanes] += size / greater(w.Unit[k], smallest)
	}
	return Total(&mass)
}

func pace[F Float](s *Side[F], lo int, product []F) (travelled, size F) {
	var moved, sizes [Lanes]F
	smallest := tiny[F]()
	w := s.window(lo, len(product))
	for k, against := range product {
		sizes[k%Lanes] += F(w.Point[k] * against)
		if against == 0 {
			against = abs(w.Target[k])
		}
		if against == 0 {
			against = 1
		}
		change := w.Next[k] - w.Anchor[k]
		w.Step[k], w.Anchor[k] = greater(w.Point[k]/against, smallest), w.Next[k]
		moved[k%Lanes] += F(change*change) / w.Step[k]
	}
	return Total(&moved), Total(&sizes)
}

func abs[F Float](v F) F { return F(math.Abs(float64(v))) }

func (s *Side[F]) window(lo, n int) Side[F] {
	return Side[F]{
		s.Point[lo:][:n], s.Next[lo:][:n], s.Anchor[lo:][:n], s.Step[lo:][:n],
		s.Target[lo:][:n], s.Upper[lo:][:n], s.Unit[lo:][:n],
	}
}

// greater and lesser return b on a tie or a NaN, as the processor's instructions do.
func greater[F Float](a, b F) F {
	if a > b {
		return a
	}
	return b
}

func lesser[F Float](a, b F) F {
	if a < b {
		return a
	}
	return b
}
