package kernel

// The conversions F(a*b) below forbid the compiler to fuse a product into a sum.

func sums[F Float](out []F, start []int64, index []int32, value, x []F) {
	for s := range len(start) - 1 {
		var a, b, c, d, e, f, g, h F
		for k := start[s]; k < start[s+1]; k += Lanes {
			i := (*[Lanes]int32)(index[k:])
			if value == nil {
				a, b, c, d = a+x[i[0]], b+x[i[1]], c+x[i[2]], d+x[i[3]]
				e, f, g, h = e+x[i[4]], f+x[i[5]], g+x[i[6]], h+x[i[7]]
				continue
			}
			v := (*[Lanes]F)(value[k:])
			a, b, c, d = a+F(v[0]*x[i[0]]), b+F(v[1]*x[i[1]]), c+F(v[2]*x[i[2]]), d+F(v[3]*x[i[3]])
			e, f, g, h = e+F(v[4]*x[i[4]]), f+F(v[5]*x[i[5]]), g+F(v[6]*x[i[6]]), h+F(v[7]*x[i[7]])
		}
		o := (*[Lanes]F)(out[s*Lanes:])
		o[0], o[1], o[2], o[3], o[4], o[5], o[6], o[7] = a, b, c, d, e, f, g, h
	}
}

func pay[F Float](out []F, start []int64, index []int32, value, x []F) {
	for s := range len(start) - 1 {
		var sums [Lanes]F
		for k := start[s]; k < start[s+1]; k++ {
			sums[k%Lanes] += greater(x[index[k]]-value[k], 0)
		}
		copy(out[s*Lanes:], sums[:])
	}
}

func serve[F Float](out []F, start []int64, index []int32, value, x, budget []F) {
	for s := range len(start) - 1 {
		var served [Lanes]F
		for k := start[s]; k < start[s+1]; k++ {
			lane := k % Lanes
			line := int64(s*Lanes) + lane
			served[lane] = ServeFrom(served[lane], x[index[k]], budget[line]-value[k], out[line])
		}
		copy(out[s*Lanes:], served[:])
	}
}

// ServeFrom adds one facility to what a client is served. The budget moves by (1 − served)/pace, and
// the facility counts only for as long as that leaves the budget, now spare above its cost, above it.
func ServeFrom[F Float](served, open, spare, pace F) F {
	if most := F(spare*pace) + 1; served < most {
		return lesser(served+open, most)
	}
	return served
}
