package column

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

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
	ErrNotNumber = errors.New("is not a number; write plain digits such as 1234.5, with no unit, currency or thousands separator")
	ErrDuration  = errors.New("is a duration; write it as a plain number, in the unit of the other costs or limits")
	ErrAmbiguous = errors.New("could have a decimal mark or a thousands separator; " +
		"save the file with commas between cells, decimal points and no thousands separators")
)

var (
	groupedWithPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(([, '’\x{a0}\x{202f}]\d{3})+|(,\d\d)+,\d{3})(\.\d*)?$`)
	groupedWithComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([. '’\x{a0}\x{202f}]\d{3})+(,\d*)?$`)
	// durationForm is how pandas, SQL and ISO 8601 write one.
	durationForm = regexp.MustCompile(`^(\d+ days?,? ?)?(\d+:\d\d(:\d\d(\.\d+)?)?)?$|^PT?\d[\d.YMWDTHS]*[DHMS]$`)
	// amountForm is a number with a currency or a unit, on either side.
	amountForm = regexp.MustCompile(`^(?:([-+]?\p{Sc} ?)|[A-Z]{3} |Fr\. |kr\.? |R\$ ?)?([-+]?\d[\d.,' \x{a0}\x{202f}]*\d)[ \x{a0}\x{202f}]?(?:([\p{Sc}%‰])|[\pL°][\pL²³/.]{0,5})?$`)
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
	case len(cell) > 0 && durationForm.Match(cell):
		return 0, ErrDuration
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

// AmountNotation is NotationOf for a cell such as 14,50 € or 2,5 kg. With letters in place of a sign it is
// not sure, as the cell could be a name.
func AmountNotation(cell []byte) (notation Notation, sure bool) {
	if !bytes.ContainsAny(cell, ".,") {
		return 0, false
	}
	parts := amountForm.FindSubmatch(cell)
	if parts == nil || len(parts[2]) == len(cell) {
		return 0, false
	}
	return NotationOf(parts[2]), len(parts[1])+len(parts[3]) > 0
}

// MayBeThousands reports whether a cell is the likes of 1.200.
func MayBeThousands(cell []byte) bool {
	point := len(cell) - len(".200")
	return point > 0 && cell[point] == '.' && cell[0] != '0' && groupedWithComma.Match(cell)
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
