package mps

import (
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/solve/lp"
)

var hugeNumber = regexp.MustCompile(`e\+([2-9]\d|\d\d\d)|Inf`)

var inf = math.Inf(1)

func readText(text string) (*Model, error) { return readNamed("model.mps", text) }

func readNamed(path, text string) (*Model, error) {
	return Read(path, func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil })
}

func mustRead(t *testing.T, text string) *Model {
	t.Helper()
	model, err := readText(text)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text)
	w.Close()
	return out.String()
}

const diet = `NAME diet
ROWS
 N cost
 G iron
 L salt
COLUMNS
 beans cost 2 iron 3
 beans salt 1
 kale cost 5 iron 4
RHS
 rhs iron 6 salt 1.5
BOUNDS
 UP bnd kale 9
ENDATA
`

const dietFixed = `* Names with spaces, a blank set name, a comment and card numbers.
NAME          diet
ROWS
 N  cost
 G  my iron
  L salt
COLUMNS
    red bean  cost                2.   my iron             3.           00000010
    red bean  salt                1.   $ a comment
    kale      cost             0.5D1   my iron              4
RHS
              my iron              6   salt               1.5
BOUNDS
 UP           kale                 9
ENDATA
`

// edit applies pairs of old and new text to diet.
func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(diet) }

func dietProblem() *lp.Linear {
	return &lp.Linear{
		A:    &lp.Matrix{Rows: 2, Start: []int64{0, 2, 3}, Index: []int32{0, 1, 0}, Value: []float64{3, 1, 4}},
		Goal: lp.Minimize, Cost: []float64{2, 5}, Upper: []float64{inf, 9},
		RowLower: []float64{6, 0}, RowUpper: []float64{inf, 1.5},
	}
}

func TestSpellingsOfOneModel(t *testing.T) {
	for name, text := range map[string]string{
		"free":            diet,
		"fixed":           dietFixed,
		"gzip":            gzipped(diet),
		"fixed gzip":      gzipped(dietFixed),
		"windows":         "\ufeff" + edit("\n", "\r\n"),
		"tabs":            edit(" ", "\t"),
		"not indented":    edit("\n ", "\n", "rhs", "RHS"),
		"lower case":      strings.ToLower(diet),
		"no set names":    edit(" rhs", "", " bnd", ""),
		"no last newline": strings.TrimSpace(diet),
		"comments":        edit("salt 1\n", "salt 1 $ a remark\n* another\n\n", "kale 9", "kale 9 $ stock"),
		"rows swapped":    edit("cost 2 iron 3", "salt 1 cost 2", "beans salt 1", "beans iron 3"),
		"objective last":  edit(" N cost\n", "", "COLUMNS", " N cost\nCOLUMNS"),
		"named objective": edit("ROWS", "OBJNAME cost\nROWS\n N other", "salt 1\n", "salt 1 other -7\n"),
		"free row":        edit("COLUMNS", " N spare\nCOLUMNS", "salt 1\n", "salt 1 spare -1\n", "iron 4", "iron 4\n kale spare 1"),
		"negated row":     edit("G iron", "L iron", "iron 3", "iron -3", "iron 4", "iron -4", "iron 6", "iron -6"),
		"negated goal":    edit("ROWS", "OBJSENSE\n    MAX\nROWS", "cost 2", "cost -2", "cost 5", "cost -5"),
		"explicit zero":   edit("iron 4", "iron 4\n kale salt 0"),
		"huge bound":      edit("ENDATA", " UP bnd beans 1e+30\n LO bnd beans 0\nENDATA"),
		"lazy row":        edit(" L salt", "LAZYCONS\n L salt"),
		"trailing text":   diet + "written by some tool\n\x1a",
	} {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(dietProblem(), mustRead(t, text).Problem); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestMeanings(t *testing.T) {
	ranged := func(kind, span string) string {
		return edit("G iron", kind+" iron", "BOUNDS", "RANGES\n r iron "+span+"\nBOUNDS")
	}
	iron := func(lower, upper float64) func(*lp.Linear) {
		return func(p *lp.Linear) {
			p.RowLower[0], p.RowUpper[0] = lower, upper
			p.RowLower = nilIfAll(p.RowLower, 0)
		}
	}
	maximize := func(p *lp.Linear) { p.Goal = lp.Maximize }
	markers := edit(" beans cost", " M 'MARKER' 'INTORG'\n beans cost", "RHS", " M 'MARKER' 'INTEND'\nRHS")
	for name, c := range map[string]struct {
		text   string
		change func(*lp.Linear)
		note   string
	}{
		"range on G":                {ranged("G", "-2"), iron(6, 8), ""},
		"range on L":                {ranged("L", "2"), iron(4, 6), ""},
		"range past zero":           {ranged("L", "10"), iron(0, 6), ""},
		"range up on E":             {ranged("E", "2"), iron(6, 8), ""},
		"range down on E":           {ranged("E", "-2"), iron(4, 6), ""},
		"equality":                  {edit("G iron", "E iron"), iron(6, 6), ""},
		"sense on one line":         {edit("ROWS", "OBJSENSE MAXIMIZE\nROWS"), maximize, ""},
		"sense not indented":        {edit("ROWS", "OBJSENSE\nMAX\nROWS"), maximize, ""},
		"sense in a comment":        {"*SENSE:Maximize\n" + diet, maximize, "maximised"},
		"negative costs":            {edit("cost 2", "cost -2", "cost 5", "cost -5"), maximize, "minus the model's"},
		"no costs":                  {edit("cost 2", "", "cost 5", ""), func(p *lp.Linear) { p.Goal, p.Cost = lp.Feasibility, nil }, ""},
		"constant":                  {edit("BOUNDS", " rhs cost -12.5\nBOUNDS"), func(*lp.Linear) {}, "further 12.5"},
		"markers":                   {markers, func(p *lp.Linear) { p.Upper[0] = 1 }, "relaxed and may take fractions (2"},
		"binary":                    {edit("UP bnd kale 9", "BV bnd kale"), func(p *lp.Linear) { p.Upper[1] = 1 }, "relaxed"},
		"binary with a value":       {edit("UP bnd kale 9", "BV kale 1"), func(p *lp.Linear) { p.Upper[1] = 1 }, "relaxed"},
		"fixed column":              {edit("UP bnd", "FX bnd"), func(p *lp.Linear) { p.Lower = []float64{0, 9} }, ""},
		"no bound from 1e20":        {edit("kale 9", "kale 1e20"), func(p *lp.Linear) { p.Upper = nil }, ""},
		"a bound below 1e20":        {edit("kale 9", "kale 9.9e19"), func(p *lp.Linear) { p.Upper[1] = 9.9e19 }, ""},
		"OBJSENSE in a comment":     {edit("ROWS", "* OBJSENSE MAX\nROWS"), maximize, "line 2"},
		"sense over two comments":   {edit("ROWS", "*OBJSENSE\n*   Maximize\nROWS"), maximize, "line 3"},
		"a section beats a comment": {edit("ROWS", "OBJSENSE MIN\n*SENSE:Maximize\nROWS"), func(*lp.Linear) {}, ""},
		"a remark on the sense":     {"*<meta origsense='MAX'>\n" + diet, func(*lp.Linear) {}, ""},
		"OBJNAME in a comment":      {edit("ROWS", "* OBJNAME cost\nROWS\n N other"), func(*lp.Linear) {}, "limit nothing"},
		"a column only in BOUNDS": {edit("ENDATA", " FR bnd okra\nENDATA"), func(p *lp.Linear) {
			p.A.Start, p.Cost, p.Upper = append(p.A.Start, 3), append(p.Cost, 0), append(p.Upper, inf)
		}, `"okra"`},
	} {
		t.Run(name, func(t *testing.T) {
			want, got := dietProblem(), mustRead(t, c.text)
			c.change(want)
			if diff := cmp.Diff(want, got.Problem); diff != "" {
				t.Error(diff)
			}
			if notes := strings.Join(got.Notes, " "); !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
				t.Errorf("the notes are %q, want %q", notes, c.note)
			}
		})
	}
}

func TestConstantsInFixedColumns(t *testing.T) {
	unit := func(entries, bound string) string {
		return edit("RHS", " unit "+entries+"\nRHS", "ENDATA", bound+"\nENDATA")
	}
	pinned := strings.NewReplacer("COLUMNS", " E pin\nCOLUMNS", "BOUNDS", " rhs pin 0.3\nBOUNDS")
	for name, c := range map[string]struct {
		text           string
		constant, iron float64
	}{
		"by a bound":      {unit("cost -5", " FX bnd unit 2"), -10, 6},
		"below zero":      {unit("cost 5", " FX bnd unit -2"), -10, 6},
		"by a row":        {pinned.Replace(unit("cost -30 pin 3", " FR bnd unit")), -3, 6},
		"in a constraint": {unit("cost 1 iron -2", " FX bnd unit 2"), 2, 10},
	} {
		want, got := dietProblem(), mustRead(t, c.text)
		want.RowLower[0] = c.iron
		if diff := cmp.Diff(want, got.Problem); diff != "" || math.Abs(got.Constant-c.constant) > 1e-12 || got.Negated {
			t.Errorf("%s: the constant is %g\n%s", name, got.Constant, diff)
		}
	}
}

func TestALostSenseIsSuspected(t *testing.T) {
	limits := edit("G iron", "L iron")
	if warnings := mustRead(t, limits).Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "OBJSENSE MAX") {
		t.Errorf("the warnings are %q", warnings)
	}
	for _, text := range []string{diet, "*SENSE:Maximize\n" + limits} {
		if warnings := mustRead(t, text).Warnings; warnings != nil {
			t.Errorf("%q for:\n%s", warnings, text)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, text := range map[string]string{
		`line 9: not a positive LP: column "kale" has -4 in row "iron"`: edit("iron 4", "iron -4", "UP bnd kale 9", "MI bnd kale"),
		`line 9: not a positive LP: column "kale" has -5 in row "cost"`: edit("cost 5", "cost -5"),
		`line 11: not a positive LP: the right-hand side -1.5`:          edit("1.5", "-1.5"),
		`line 13: not a positive LP: column "kale" has the lower bound`: edit("UP bnd kale 9", "FR bnd kale"),
		`line 13: not a positive LP: column "kale" has the upper bound`: edit("kale 9", "kale -9"),
		`line 11: row "iron" must reach an infinite`:                    edit("iron 6", "iron 1e30"),
		`line 13: a semi-continuous`:                                    edit("UP", "SC"),
		`line 14: the section QUADOBJ`:                                  edit("ENDATA", "QUADOBJ\n kale kale 1\nENDATA"),
		`line 15: the model goes on after ENDATA`:                       diet + diet,
		`line 13: the file ends without ENDATA`:                         edit("ENDATA\n", ""),
		`line 8: column "beans" has a second entry in row "iron"`:       edit("beans salt", "beans iron"),
		`line 10: column "beans" starts again`:                          edit("RHS", " beans salt 2\nRHS"),
		`line 8: row "sugar" is not declared`:                           edit("beans salt", "beans sugar"),
		`line 8: "1,5" is not a number`:                                 edit("salt 1\n", "salt 1,5\n"),
		`line 8: "NaN" is not a number`:                                 edit("salt 1\n", "salt NaN\n"),
		`line 8: column "beans" has an infinite entry`:                  edit("salt 1\n", "salt 1e999\n"),
		`line 5: row "iron" is declared twice`:                          edit("L salt", "L iron"),
		`line 12: RHS holds a second set`:                               edit("6 salt", "6\n other salt"),
		`line 11: row "iron" already has a value`:                       edit("6 salt", "6 iron"),
		`line 14: column "kale" has the lower bound 10 above`:           edit("ENDATA", " LO bnd kale 10\nENDATA"),
		`line 1: this is the LP format`:                                 "Minimize obj: x + y\n",
		`line 2: this is the LP format`:                                 "\n\\ a comment\nmax\n",
		`line 9: the name "k\xe9" is not UTF-8`:                         edit("kale", "k\xe9"),
		`line 1: expected a section`:                                    "row col value\n",
		`line 1: this is over`:                                          strings.Repeat("x", 2*longestLine),
		`line 2: OBJSENSE is "UP"`:                                      edit("ROWS", "OBJSENSE UP\nROWS"),
		`line 15: OBJNAME names "profit"`:                               edit("ROWS", "OBJNAME profit\nROWS"),
		`line 10: row "my tin" is not declared`:                         strings.Replace(dietFixed, "D1   my iron", "D1   my tin ", 1),
	} {
		_, err := readText(text)
		if err == nil || !strings.Contains(err.Error(), "model.mps: "+want) || fault.KindOf(err) != fault.Data {
			t.Errorf("got %v, want bad data with %s", err, want)
		}
	}
}

func TestCutFilesAreRefused(t *testing.T) {
	for _, whole := range []string{strings.TrimSpace(diet), gzipped(diet)} {
		for n := range len(whole) {
			if _, err := readText(whole[:n]); fault.KindOf(err) != fault.Data {
				t.Errorf("cut to %d of %d bytes: %v", n, len(whole), err)
			}
		}
	}
}

func TestStorageFaultsKeepTheirKind(t *testing.T) {
	_, err := Read("model.mps", func() (io.ReadCloser, error) {
		r, w := io.Pipe()
		go func() {
			_, _ = io.WriteString(w, diet[:50])
			w.CloseWithError(fault.Temporary.Errorf("connection reset"))
		}()
		return r, nil
	})
	if fault.KindOf(err) != fault.Temporary {
		t.Errorf("got %v, want the temporary fault", err)
	}
}

// FuzzRead checks that any text is refused as bad data, or gives a valid problem that can be written and read again.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{diet, dietFixed, gzipped(diet), edit("BOUNDS", "RANGES\n r iron 2\nBOUNDS\n LO bnd beans 1")} {
		f.Add(seed)
	}
	for _, problem := range append(signedProblems(), fullSiting()) {
		f.Add(written(f, problem, Options{}))
	}
	f.Fuzz(func(t *testing.T, text string) {
		model, err := readText(text)
		if err != nil {
			if fault.KindOf(err) != fault.Data {
				t.Fatalf("unclassified error: %v", err)
			}
			return
		}
		size := model.Problem.Size()
		if len(model.Cols) != size.Cols || model.Rows != nil && len(model.Rows) != size.Rows {
			t.Fatalf("%d and %d names for a problem of %+v", len(model.Rows), len(model.Cols), size)
		}
		again := written(t, model.Problem, Options{})
		if _, err := readText(again); err != nil && !hugeNumber.MatchString(again) {
			t.Fatalf("%v in:\n%s", err, again)
		}
	})
}
