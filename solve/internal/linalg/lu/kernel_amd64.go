//go:build !purego

package lu

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX2 {
		subtractFour, dot = subtractFourAVX2, dotAVX2
	}
}

//go:noescape
func subtractFourAVX2(x, columns []float64, stride int, by *[4]float64)

//go:noescape
func dotAVX2(x, y []float64) float64
