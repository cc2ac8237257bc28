package sliced

import "github.com/batchlp/batchlp/solve/internal/linalg/kernel"

// Multiply multiplies lines lo to lo+len(out) by x. Both numbers are multiples of kernel.Lanes.
func (l *Lines[F]) Multiply(k *kernel.Set[F], out []F, lo int, x []F) {
	sums, value := k.Sums, l.value
	split := min(max(l.short, lo), lo+len(out))
	if lo < split {
		sums(out, l.start[lo/lanes:split/lanes+1], l.index, value, x)
	}
	for group := split; group < lo+len(out); group += lanes {
		// Each long line's lanes pass through the group's own place in out.
		var totals [lanes]F
		partial := (*[lanes]F)(out[group-lo:])
		for n := range totals {
			slice := l.slice(group + n)
			sums(partial[:], l.start[slice:slice+2], l.index, value, x)
			totals[n] = kernel.Total(partial)
		}
		*partial = totals
	}
}

// MultiplySquares multiplies the lines by x as if every entry were squared.
func (l *Lines[F]) MultiplySquares(out []F, lo int, x []F) {
	for n := range out {
		at, stride := l.first(lo + n)
		sum := F(0)
		for end := l.start[l.slice(lo+n)+1]; at < end; at += stride {
			term := x[l.index[at]]
			if l.value != nil {
				term *= l.value[at] * l.value[at]
			}
			sum += term
		}
		out[n] = sum
	}
}
