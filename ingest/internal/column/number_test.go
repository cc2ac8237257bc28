package column

import (
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"
	"testing"
)

func TestIntegers(t *testing.T) {
	const no, code = "no integer", " as a code"
	for cell, want := range map[string][3]string{ // by the latest, the first and the second edition
		"7": {"7", "7", "7"}, "-7.00": {"-7", "-7", "-7"}, "1.000": {no, no, no}, "": {no, no, no}, "7.5": {no, no, no},
		"007": {"7" + code, "7" + code, "7" + code}, "+7": {"7" + code, "7" + code, "7" + code},
		"1e+05": {"100000", no, "100000"}, "1.0E7": {"10000000", no, "10000000"}, "1E3": {no, no, "1000"}, "-7e2": {no, no, "-700"},
		"1.23457E+11": {no, no, no}, "-9223372036854775809": {no, no, no}, "18446744073709551616": {no, no, no},
	} {
		for edition, want := range want {
			n, plain, ok := ParseInteger([]byte(cell), Edition(edition))
			got := strconv.FormatInt(n.Bits, 10)
			if !ok {
				got = no
			} else if !plain {
				got += code
			}
			if got != want {
				t.Errorf("%q by edition %d is %s, want %s", cell, edition, got, want)
			}
		}
	}
}

func FuzzInteger(f *testing.F) {
	for _, cell := range []string{"0", "-12", "18446744073709551615", "7,0", "1.5e+06"} {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		n, _, ok := ParseInteger([]byte(cell), Latest)
		if !ok {
			return
		}
		got := new(big.Rat).SetUint64(uint64(n.Bits))
		if n.Negative {
			got.SetInt64(n.Bits)
		}
		if want, valid := new(big.Rat).SetString(strings.Replace(cell, ",", ".", 1)); !valid || got.Cmp(want) != 0 {
			t.Errorf("%q is read as %v", cell, got)
		}
	})
}

func TestNumbers(t *testing.T) {
	for _, c := range []struct {
		cell     string
		notation Notation
		want     float64
		err      error
	}{
		{"1.200", Point, 1.2, nil}, {"1.200", LikelyPoint, 1.2, nil}, {"1.200", Comma, 1200, nil}, {"1.200", Point | Comma, 0, ErrAmbiguous},
		{"1,200", Point, 1200, nil}, {"1,200", Comma, 1.2, nil}, {"1,200", LikelyPoint, 0, ErrAmbiguous},
		{"1.234.567,5", 0, 1234567.5, nil}, {"12,34,567.5", 0, 1234567.5, nil}, {"1'000", 0, 1000, nil}, {"−inf", Point, math.Inf(-1), nil},
		{"TRUE", Comma, 1, nil}, {"1_000", Point, 0, ErrNotNumber}, {"5 €", Comma, 0, ErrNotNumber},
		{"00:29:00", Point, 0, ErrDuration}, {"2 days", Point, 0, ErrDuration}, {"PT29M", Point, 0, ErrDuration},
	} {
		if got, err := ParseNumber([]byte(c.cell), c.notation); got != c.want || !errors.Is(err, c.err) {
			t.Errorf("%q in notation %d is %v, %v", c.cell, c.notation, got, err)
		}
	}
}

// FuzzNumber holds a cell that shows its notation to one value, whatever its file is taken to have.
func FuzzNumber(f *testing.F) {
	for _, cell := range []string{"0.5", "14,50", "1.234,5", "1 000.25", "1,5e3"} {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		own := NotationOf([]byte(cell))
		if own == 0 || cell != strings.TrimSpace(cell) {
			return
		}
		want, err := ParseNumber([]byte(cell), own)
		for _, notation := range []Notation{0, Point, Comma, LikelyPoint} {
			if got, otherErr := ParseNumber([]byte(cell), notation); err != nil || otherErr != nil || got != want {
				t.Errorf("%q is %v, %v in its own notation and %v, %v in %d", cell, want, err, got, otherErr, notation)
			}
		}
	})
}

func TestAmountsShowTheirNotation(t *testing.T) {
	type shown struct {
		notation Notation
		sure     bool
	}
	for cell, want := range map[string]shown{
		"14,50\u00a0€": {Comma, true}, "-£0.50": {Point, true}, "3,5%": {Comma, true}, "1.200 €": {0, true},
		"2,5 km/h": {Comma, false}, "R$ 1.200,00": {Comma, false}, "14,50": {}, "Smith, J.": {}, "v1.2": {},
	} {
		if notation, sure := AmountNotation([]byte(cell)); (shown{notation, sure}) != want {
			t.Errorf("%q shows %d, %v", cell, notation, sure)
		}
	}
}

func TestSample(t *testing.T) {
	var got Sample
	for _, cell := range []string{"", "NULL", "NA", "#N/A", "1", "2.0", "007", "$5", "true", "word"} {
		got.Add([]byte(cell), Latest)
	}
	if want := (Sample{Integers: 2, Numbers: 2, Booleans: 1, Words: 1, Odd: "007", NullWord: "NA"}); got != want || !got.Numeric() {
		t.Errorf("got %+v", got)
	}
}

func TestDecimals(t *testing.T) {
	for _, text := range []string{"0", "-1.25", "123456789012345678901234567890.5", "-340282366920938463463374607431768211456"} {
		typ := DecimalType(60, 2)
		value, err := typ.Parse(text)
		v := typ.Repeat(value, 1)
		want, _ := strconv.ParseFloat(text, 64)
		if got := v.Decimal(0, 2).Float(); err != nil || got != want {
			t.Errorf("%s is %v, %v", text, got, err)
		}
	}
	if _, err := DecimalType(9, 2).Parse("0.125"); err == nil {
		t.Error("0.125 passed for a decimal with two places")
	}
}
