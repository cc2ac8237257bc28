package textfile

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

// records reads a byte at a time, so that every record crosses the end of a read.
func records(text string, delimiter byte, escapes escapes) (all [][]string, err error) {
	s := &scanner{r: iotest.OneByteReader(strings.NewReader(text)), delimiter: delimiter, newline: '\n', escapes: escapes}
	for {
		line, err := s.nextLine()
		if errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return nil, err
		}
		cells, err := s.split(line)
		if err != nil {
			return nil, err
		}
		all = append(all, texts(cells))
	}
}

func TestSplitting(t *testing.T) {
	for _, c := range []struct {
		text      string
		delimiter byte
		escapes   escapes
		want      []string
	}{
		{" a ,\" b \",,c\"d\r\n", ',', noEscapes, []string{"a", " b ", "", `c"d`}},
		{"  a \t b\t\n", blanks, noEscapes, []string{"a", "b"}},
		{"\ta b\t\n", '\t', noEscapes, []string{"", "a b", ""}},
		{`"a\"b\\",c\t`, ',', inQuotes, []string{`a"b\`, `c\t`}},
		{`a\|b |\N|c\t\q`, '|', everywhere, []string{"a|b", `\N`, "c\t" + `\q`}},
		{`a\ b\  c`, blanks, everywhere, []string{"a b ", "c"}},
	} {
		if got, err := records(c.text, c.delimiter, c.escapes); err != nil || len(got) != 1 || !slices.Equal(got[0], c.want) {
			t.Errorf("%q gave %q, %v", c.text, got, err)
		}
	}
	for _, text := range []string{`a|"b`, `"a"b`, `a|b\`, "a\x00"} {
		if got, err := records(text, '|', everywhere); err == nil {
			t.Errorf("%q gave %q", text, got)
		}
	}
}

// FuzzWhatIsWrittenIsRead writes a cell in each of the three ways.
func FuzzWhatIsWrittenIsRead(f *testing.F) {
	for _, cell := range []string{"", `a"b`, "a|b\nc", `\`, `\N`, `C:\new`} {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		if strings.ContainsAny(cell, "\x00\r"+byteOrderMark) { // No line keeps these.
			return
		}
		cell = "<" + cell + ">"
		var doubled strings.Builder
		w := csv.NewWriter(&doubled)
		w.Comma = '|'
		if err := w.WriteAll([][]string{{cell, "end"}}); err != nil {
			t.Fatal(err)
		}
		for way, text := range map[escapes]string{
			noEscapes:  doubled.String(),
			inQuotes:   `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(cell) + `"|end`,
			everywhere: strings.NewReplacer(`\`, `\\`, "|", `\|`, "\n", "\\\n").Replace(cell) + "|end",
		} {
			if got, err := records(text, '|', way); err != nil || len(got) != 1 || !slices.Equal(got[0], []string{cell, "end"}) {
				t.Errorf("%q gave %q, %v", text, got, err)
			}
		}
	})
}

func TestCuttingUnderARule(t *testing.T) {
	for line, want := range map[string][]string{"Köln a  x   7": {"Köln a", "x", "7"}, "        x": {"", "x", ""}, "too long a name": nil} {
		if got := texts(cutUnderRule([]byte(line), "------  --  -")); !slices.Equal(got, want) {
			t.Errorf("%q gave %q", line, got)
		}
	}
}
