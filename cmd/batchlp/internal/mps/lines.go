package mps

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

const (
	longestLine = 1 << 16
	longestName = 255
	// infinity is the least bound that files use to mean none.
	infinity = 1e20
)

// lineError is a fault in the file. Line 0 means the file as a whole.
type lineError struct {
	line    int
	message string
	// nearMiss says that the message tells what keeps the model from being facility location.
	nearMiss bool
	// reason is the end of such a message.
	reason string
}

func (e *lineError) Error() string {
	if e.line == 0 {
		return e.message
	}
	return fmt.Sprintf("line %d: %s", e.line, e.message)
}

func errorAt(line int, format string, args ...any) *lineError {
	return &lineError{line: line, message: fmt.Sprintf(format, args...)}
}

// unzipped returns the text in r, which may be gzipped.
func unzipped(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	magic, err := buffered.Peek(2)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if bytes.Equal(magic, []byte{0x1f, 0x8b}) {
		return gzip.NewReader(buffered)
	}
	return buffered, nil
}

func freeFields(line string) []string {
	return strings.FieldsFunc(line, func(r rune) bool { return r == ' ' || r == '\t' })
}

// fixedColumns are the byte ranges of the six fields of fixed MPS.
var fixedColumns = [][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}

// fixedFields returns the fields that are not blank, and false if text stands between them.
// Card numbers, from column 73 on, are ignored.
func fixedFields(line string) (fields []string, ok bool) {
	const cardNumber = 72
	part := func(lo, hi int) string { return strings.Trim(line[min(lo, len(line)):min(hi, len(line))], " ") }
	end := 0
	for k, span := range fixedColumns {
		field := part(span[0], span[1])
		if part(end, span[0]) != "" {
			return nil, false
		}
		if (k == 2 || k == 4) && strings.HasPrefix(field, "$") {
			return fields, true
		}
		if field != "" {
			fields = append(fields, field)
		}
		end = span[1]
	}
	return fields, part(end, cardNumber) == ""
}

// number reads a value, which may be infinite and may have Fortran's D for an exponent.
func number(field string) (float64, bool) {
	v, err := strconv.ParseFloat(field, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		v, err = strconv.ParseFloat(strings.Replace(strings.ToLower(field), "d", "e", 1), 64)
	}
	return v, (err == nil || errors.Is(err, strconv.ErrRange)) && !math.IsNaN(v)
}

func asBound(v float64) float64 {
	if math.Abs(v) >= infinity {
		return math.Copysign(math.Inf(1), v)
	}
	return v
}

func checkName(line int, name string) error {
	switch {
	case len(name) > longestName:
		return errorAt(line, "the name that starts %.20q is over %d bytes long; shorten it", name, longestName)
	case !utf8.ValidString(name):
		return errorAt(line, "the name %q is not UTF-8; save the file as UTF-8", name)
	}
	return nil
}
