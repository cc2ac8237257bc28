package limits

import (
	"math"
	"strconv"
)

// SizeAtLeast writes a need for people, rounded up so that a limit set to it is enough.
func SizeAtLeast(bytes int64) string { return size(bytes, math.Ceil) }

// SizeAtMost writes a limit for people, rounded down so that it never reads the same as a greater need.
func SizeAtMost(bytes int64) string { return size(bytes, math.Floor) }

func size(bytes int64, round func(float64) float64) string {
	mebibytes := float64(bytes) / (1 << 20)
	switch {
	case mebibytes < 1:
		return strconv.FormatInt(bytes, 10) + " B"
	case mebibytes < 1024:
		return strconv.FormatFloat(round(mebibytes), 'f', -1, 64) + " MiB"
	}
	return strconv.FormatFloat(round(10*mebibytes/1024)/10, 'f', -1, 64) + " GiB"
}
