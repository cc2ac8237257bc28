package sliced

import "github.com/batchlp/batchlp/solve/internal/linalg/kernel"

// Each product fills out for lines lo to lo+len(out). Both numbers are multiples of kernel.Lanes.

// Multiply multiplies the lines by x.
func (l *Lines[F]) Multiply(k *kernel.Set[F], out []F, lo int, x []F) {
	l.sum(k.Sums, out, lo, l.value, x)
}

// Count multiplies the lines by x as if every entry were 1.
func (l *Lines[F]) Count(k *kernel.Set[F], out []F, lo int, x []F) { l.sum(k.Sums, out, lo, nil, x) }

// Pay applies kernel.Set.Pay.
func (l *Lines[F]) Pay(k *kernel.Set[F], out []F, lo int, budgets []F) {
	l.sum(k.Pay, out, lo, l.value, budgets)
}

// Serve applies kernel.Set.Serve.
func (l *Lines[F]) Serve(k *kernel.Set[F], out []F, lo int, open, budgets []F) {
	split := l.split(lo, len(out))
	if lo < split {
		k.Serve(out, l.start[lo/lanes:split/lanes+1], l.index, l.value, open, budgets[lo:])
	}
	for line := split; line < lo+len(out); line++ {
		served, slice := F(0), l.slice(line)
		for at := l.start[slice]; at < l.start[slice+1]; at++ {
			served = kernel.ServeFrom(served, open[l.index[at]], budgets[line]-l.value[at], out[line-lo])
		}
		out[line-lo] = served
	}
}

// split returns the first long line among n from lo, or their end.
func (l *Lines[F]) split(lo, n int) int { return min(max(l.short, lo), lo+n) }

func (l *Lines[F]) sum(sums func(out []F, start []int64, index []int32, value, x []F), out []F, lo int, value, x []F) {
	split := l.split(lo, len(out))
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
