package column

import (
	"bytes"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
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

// ParseInteger reads a whole number, which may have a fraction of zeros as in 7.0 or, if allowed, an exponent.
// It is plain if reading it as a number loses nothing that could tell two ids apart, as it would for 007 or +7.
func ParseInteger(cell []byte, exponents bool) (n Integer, plain, ok bool) {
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
	if exponents && end == 1 && end < len(digits) {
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

// IsNullWord reports whether a cell is empty or holds a usual spelling of a missing value.
func IsNullWord(cell []byte) bool {
	switch string(cell) {
	case "", "NULL", "null", "Null", `\N`, "NA", "N/A", "n/a", "<NA>", "None":
		return true
	}
	return false
}

// IsErrorWord reports whether a cell holds what a failed calculation leaves behind.
func IsErrorWord(cell []byte) bool {
	switch string(cell) {
	case "NaN", "nan", "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!":
		return true
	}
	return false
}

// Notation says which marks a file has been seen to put before fractions.
type Notation int

// The notations. With both marks or neither, 1,234 has no sure meaning.
const (
	Point Notation = 1 << iota
	Comma
	// LikelyPoint is for text that shows neither, and has no sign of a comma locale: 1.234 is a fraction.
	LikelyPoint
)

// The ways in which a cell fails to be a number.
var (
	ErrNotNumber = errors.New("is not a number; write plain digits such as 1234.5, with no unit or currency")
	ErrAmbiguous = errors.New("could have a decimal mark or a thousands separator; " +
		"save the file with commas between cells, decimal points and no thousands separators")
)

var (
	groupedWithPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(([, '’\x{a0}\x{202f}]\d{3})+|(,\d\d)+,\d{3})(\.\d*)?$`)
	groupedWithComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([. '’\x{a0}\x{202f}]\d{3})+(,\d*)?$`)
)

// ParseNumber reads a number or a boolean in the notation of its file.
func ParseNumber(cell []byte, notation Notation) (float64, error) {
	if notation == Point || notation == LikelyPoint {
		if value, ok := parseBare(cell); ok {
			return value, nil
		}
	}
	cell = bytes.TrimSpace(cell)
	byPoint, pointOK := parseWithPoint(cell)
	byComma, commaOK := byPoint, pointOK
	if bytes.ContainsAny(cell, ".,") {
		byComma, commaOK = parseWithComma(cell)
	}
	switch {
	case pointOK && commaOK && byPoint != byComma && notation != Point && notation != Comma:
		return 0, ErrAmbiguous
	case commaOK && (notation == Comma || !pointOK):
		return byComma, nil
	case pointOK:
		return byPoint, nil
	}
	return 0, ErrNotNumber
}

// NotationOf returns the only notation in which a cell is a number, or 0.
func NotationOf(cell []byte) Notation {
	if !bytes.ContainsAny(cell, ".,") {
		return 0
	}
	_, pointOK := parseWithPoint(cell)
	_, commaOK := parseWithComma(cell)
	switch {
	case pointOK == commaOK:
		return 0
	case pointOK:
		return Point
	}
	return Comma
}

func parseWithPoint(cell []byte) (float64, bool) {
	if value, ok := parseBare(cell); ok {
		return value, true
	}
	if mayBeGrouped(cell, ',') && groupedWithPoint.Match(cell) {
		return parseBare(ungroup(cell, '.'))
	}
	switch strings.ToLower(string(cell)) {
	case "true":
		return 1, true
	case "false":
		return 0, true
	}
	if rest, ok := bytes.CutPrefix(cell, []byte("−")); ok {
		value, ok := parseBare(rest)
		return -value, ok
	}
	return 0, false
}

func parseWithComma(cell []byte) (float64, bool) {
	if bytes.IndexByte(cell, '.') < 0 {
		if value, ok := parseBare(bytes.Replace(cell, []byte(","), []byte("."), 1)); ok {
			return value, true
		}
	}
	if mayBeGrouped(cell, '.') && groupedWithComma.Match(cell) {
		return parseBare(ungroup(cell, ','))
	}
	return 0, false
}

// mayBeGrouped spares most cells the regular expressions.
func mayBeGrouped(cell []byte, separator byte) bool {
	return slices.ContainsFunc(cell[:min(len(cell), 5)], func(c byte) bool {
		return c == separator || c == ' ' || c == '\'' || c >= utf8.RuneSelf
	})
}

// parseBare is strconv.ParseFloat without Go's hexadecimal form.
func parseBare(cell []byte) (float64, bool) {
	for _, c := range cell {
		if c == 'x' || c == 'X' || c == '_' || c == ',' {
			return 0, false
		}
	}
	value, err := strconv.ParseFloat(string(cell), 64)
	return value, err == nil
}

func ungroup(cell []byte, mark rune) []byte {
	return bytes.Map(func(r rune) rune {
		switch {
		case r == mark:
			return '.'
		case r == '-' || r >= '0' && r <= '9':
			return r
		}
		return -1
	}, cell)
}

// Sample counts the cells at the start of a text column. A cell counts once, and a null not at all.
type Sample struct {
	// Integers are plain. Numbers are all others, amounts of money and percentages included.
	Integers, Numbers, Booleans, Words int
	// Odd is the first cell that is not a plain integer.
	Odd string
}

// Add counts a cell.
func (s *Sample) Add(cell []byte, exponents bool) {
	if IsNullWord(cell) || IsErrorWord(cell) {
		return
	}
	if _, plain, _ := ParseInteger(cell, exponents); plain || exponents && IsRounded(cell) {
		s.Integers++
		return
	}
	if s.Odd == "" {
		s.Odd = string(cell[:min(len(cell), 80)])
	}
	amount := bytes.TrimFunc(cell, func(r rune) bool { return r == '%' || unicode.IsSpace(r) || unicode.Is(unicode.Sc, r) })
	switch {
	case bytes.EqualFold(cell, []byte("true")), bytes.EqualFold(cell, []byte("false")):
		s.Booleans++
	case IsNumber(amount):
		s.Numbers++
	default:
		s.Words++
	}
}

// Numeric reports whether most of the cells are numbers.
func (s Sample) Numeric() bool { return s.Integers+s.Numbers > s.Words+s.Booleans }

// IsNumber reports whether a cell is a number in either notation.
func IsNumber(cell []byte) bool {
	_, err := ParseNumber(cell, Point)
	return err == nil
}
