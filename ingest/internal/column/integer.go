package column

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Integer is a whole number from −2⁶³ to 2⁶⁴−1. Bits is the number modulo 2⁶⁴.
type Integer struct {
	Bits     int64
	Negative bool
}

func newInteger(negative bool, magnitude uint64) (Integer, bool) {
	if negative && magnitude > 0 {
		return Integer{-int64(magnitude), true}, magnitude <= 1<<63
	}
	return Integer{Bits: int64(magnitude)}, true
}

// ParseInteger reads a whole number, which may have a fraction of zeros as in 7.0, or an exponent as in 1e+05.
// It is plain if reading it as a number loses nothing that could tell two ids apart, as it would for 007 or +7.
func ParseInteger(cell []byte, edition Edition) (n Integer, plain, ok bool) {
	digits := cell
	if len(cell) > 0 && (cell[0] == '-' || cell[0] == '+') {
		digits = cell[1:]
	}
	var magnitude uint64
	end := 0
	for ; end < len(digits) && digits[end]-'0' <= 9; end++ {
		digit := uint64(digits[end] - '0')
		if end >= 19 && magnitude > (math.MaxUint64-digit)/10 {
			return n, false, false
		}
		magnitude = magnitude*10 + digit
	}
	if end == 1 && end < len(digits) && edition != FirstEdition && (edition == SecondEdition || !isCode(digits)) {
		if n, _, ok = parseExponent(cell); ok {
			return n, true, true
		}
	}
	if end == 0 || end < len(digits) && !isZeroFraction(digits[end:], end) {
		return n, false, false
	}
	n, ok = newInteger(cell[0] == '-', magnitude)
	return n, ok && cell[0] != '+' && (digits[0] != '0' || end == 1 && cell[0] != '-'), ok
}

// isCode tells 1E3 and 7e2 from what programs print for a float, which has a point or a sign.
func isCode(digits []byte) bool { return !bytes.ContainsAny(digits, ".,+") }

var exponentForm = regexp.MustCompile(`^(-?)(\d)(?:[.,](\d+))?[eE]\+?(\d\d?)$`)

// parseExponent reads a whole number that went through a float on its way to text, such as 1e+05 from R.
// It is rounded if it shows as many digits as spreadsheets and printf keep, yet not all of them.
func parseExponent(cell []byte) (n Integer, rounded, ok bool) {
	const keptDigits, exactDigits = 6, 15
	if !bytes.ContainsAny(cell, "eE") {
		return n, false, false
	}
	parts := exponentForm.FindSubmatch(cell)
	if parts == nil {
		return n, false, false
	}
	exponent, _ := strconv.Atoi(string(parts[4]))
	fraction := bytes.TrimRight(parts[3], "0")
	if len(fraction) > exponent || parts[2][0] == '0' && exponent > 0 {
		return n, false, false
	}
	rounded = len(parts[3]) < exponent && len(parts[3])+1 >= keptDigits && cell[len(cell)-len(parts[4])-1] == '+'
	if exponent >= exactDigits || rounded {
		return n, rounded, false
	}
	magnitude, _ := strconv.ParseUint(string(parts[2])+string(fraction)+strings.Repeat("0", exponent-len(fraction)), 10, 64)
	n, ok = newInteger(len(parts[1]) > 0, magnitude)
	return n, false, ok
}

// IsRounded reports whether a cell is the likes of 1.23457E+11, an integer that has lost its last digits.
func IsRounded(cell []byte) bool {
	_, rounded, _ := parseExponent(cell)
	return rounded
}

// isZeroFraction refuses the likes of 1.000, which is a thousand in much of the world.
func isZeroFraction(rest []byte, digitsBefore int) bool {
	return (rest[0] == '.' || rest[0] == ',') && len(rest) > 1 && len(bytes.TrimLeft(rest[1:], "0")) == 0 &&
		(len(rest) != 4 || digitsBefore > 3)
}
