package column

import (
	"bytes"
	"unicode"
)

// IsNullWord reports whether a cell is empty or holds a usual spelling of a missing value.
func IsNullWord(cell []byte) bool {
	switch string(cell) {
	case "", "NULL", "null", "Null", `\N`, "NA", "N/A", "n/a", "<NA>", "None":
		return true
	}
	return false
}

// IsNeverAName reports whether a bare cell is missing even among string ids. NA and None are also names.
func IsNeverAName(cell []byte) bool {
	switch string(cell) {
	case "", "NULL", `\N`, "<NA>":
		return true
	}
	return cell[0] == '#' && IsErrorWord(cell)
}

// IsErrorWord reports whether a cell holds what a failed calculation leaves behind.
func IsErrorWord(cell []byte) bool {
	switch string(cell) {
	case "NaN", "nan", "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!":
		return true
	}
	return false
}

// Sample counts the cells at the start of a text column. A cell counts once, and a null not at all.
type Sample struct {
	// Integers are plain. Numbers are all others, amounts of money and percentages included.
	Integers, Numbers, Booleans, Words int
	// Odd is the first cell that is not a plain integer, and NullWord the first like NA, which may also be a name.
	Odd, NullWord string
}

// Add counts a cell.
func (s *Sample) Add(cell []byte, edition Edition) {
	if IsNullWord(cell) || IsErrorWord(cell) {
		if s.NullWord == "" && edition == Latest && !IsNeverAName(cell) && IsNullWord(cell) {
			s.NullWord = string(cell)
		}
		return
	}
	if _, plain, _ := ParseInteger(cell, edition); plain || edition != FirstEdition && IsRounded(cell) {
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
