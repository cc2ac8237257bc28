package lu

// denseSpeed is how many multiplications of dense arithmetic count as one unit of work.
const denseSpeed = 6

// The inner loops of dense arithmetic. Faster forms that round alike replace them where the processor allows.
var (
	subtractFour = subtractFourPlain
	dot          = dotPlain
)

// subtractFourPlain takes from x a combination of four columns, which start stride apart.
func subtractFourPlain(x, columns []float64, stride int, by *[4]float64) {
	a, b, c, d := columns[:len(x)], columns[stride:][:len(x)], columns[2*stride:][:len(x)], columns[3*stride:][:len(x)]
	p, q, r, s := by[0], by[1], by[2], by[3]
	for i := range x {
		x[i] -= (float64(p*a[i]) + float64(q*b[i])) + (float64(r*c[i]) + float64(s*d[i]))
	}
}

// dotPlain returns the product of x with as much of y, added in eight lanes.
func dotPlain(x, y []float64) float64 {
	var lane [8]float64
	whole := len(x) &^ 7
	for i, v := range x[:whole] {
		lane[i&7] += float64(v * y[i])
	}
	sum := ((lane[0] + lane[4]) + (lane[2] + lane[6])) + ((lane[1] + lane[5]) + (lane[3] + lane[7]))
	for i := whole; i < len(x); i++ {
		sum += float64(x[i] * y[i])
	}
	return sum
}
