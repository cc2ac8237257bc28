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
