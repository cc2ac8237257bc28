package mps

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	"github.com/batchlp/batchlp/internal/fault"
)

const dietLP = `Minimize
 cost: 2 beans + 5 kale
Subject To
 iron: 3 beans + 4 kale >= 6
 salt: beans <= 1.5
Bounds
 kale <= 9
End
`

func editLP(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(dietLP) }

// stated spells out every number of a parsed model: the objective, then each row, then each column that
// is whole or has bounds of its own.
func stated(m *model) string {
	sums := make([]string, len(m.rows))
	var bounds []string
	for j, c := range m.cols {
		if c.cost != 0 {
			sums[m.objective] += fmt.Sprintf(" %g %s", c.cost, c.name)
		}
		for _, e := range m.column(j) {
			sums[e.row] += fmt.Sprintf(" %g %s", e.value, c.name)
		}
		if c.lower != 0 || c.upper != inf || c.integer {
			bounds = append(bounds, fmt.Sprintf("%s%s %g..%g", map[bool]string{true: "whole "}[c.integer], c.name, c.lower, c.upper))
		}
	}
	parts := []string{fmt.Sprintf("%s%s %+g", map[bool]string{true: "max", false: "min"}[m.maximize], sums[m.objective], m.constant)}
	for i, r := range m.rows {
		if !r.free() {
			parts = append(parts, fmt.Sprintf("%s:%s %g..%g", r.name, sums[i], r.lower, r.upper))
		}
	}
	return strings.Join(append(parts, bounds...), "; ")
}

func TestSpellingsOfOneLPFile(t *testing.T) {
	for name, text := range map[string]string{
		"plain":           dietLP,
		"gzip":            gzipped(dietLP),
		"MPS by any name": diet,
		"fixed MPS":       dietFixed,
		"windows":         "\ufeff" + editLP("\n", "\r\n"),
		"tabs":            editLP(" ", "\t"),
		"not indented":    editLP("\n ", "\n"),
		"upper case":      strings.ToUpper(dietLP),
		"no blanks":       editLP("Subject To", "s.t.", " ", ""),
		"a word a line":   editLP("Subject To", "such that", " ", "\n"),
		"short headings":  editLP("Minimize\n", "min", "Subject To\n", "st", "Bounds\n", "bound", "End\n", "bin\ngen\nsemi\nend"),
		"no names":        editLP("cost:", "", "iron:", "", "salt:", ""),
		"odd row names":   editLP("iron:", "1st-need :", "salt:", "end:", "Subject To", "Subject To:"),
		"comments":        "\\* diet *\\\n" + editLP("6\n", "6 \\ End\n\n\\ "+strings.Repeat("long ", longestLine)+"\n") + "\\ done",
		"a long line":     editLP("2 beans", "2 beans"+strings.Repeat("+0kale", longestLine)),
		"other relations": editLP(">=", "=>", "<= 1.5", "< 1.5", "kale <= 9", "9 > kale"),
		"other numbers":   editLP("2 beans", "+.2e+1beans", "5 kale", "5. kale", "1.5", "+15E-1"),
		"negated":         editLP("Minimize", "MAXIMISE", "2 beans + 5", "-2 beans + -5", "3 beans + 4 kale >= 6", "- 3 beans - 4 kale <= -6"),
		"infinities":      editLP("kale <= 9", "0 <= kale <= 9\n beans <= +Infinity\n beans <= 1e30", "salt:", "salt: -inf <="),
	} {
		t.Run(name, func(t *testing.T) {
			got, err := readNamed("DIET.LP.gz", text)
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(dietProblem(), got.Problem); diff != "" {
				t.Error(diff)
			}
		})
	}
}

// lpMeanings maps a file, with | for a line break, to what it states.
var lpMeanings = map[string]string{
	"max|3 - x + 2 y - 0.5 + 4 x|st|end":                   "max 3 x 2 y +2.5",
	"min|obj:|st|r: x - y + 2 x + y - z = -4|end":          "min +0; r: 3 x -1 z -4..-4",
	"min|x|st|x >= 1|-y >= -2|c1: x + 1 <= 3|end":          "min 1 x +0; c1_: 1 x 1..+Inf; c2: -1 y -2..+Inf; c1: 1 x -Inf..2",
	"min|x|st|a: -3 <= -2 x + y <= 4|b: 5 >= x+1 >= 2|end": "min 1 x +0; a: -2 x 1 y -3..4; b: 1 x 1..4",
	"min|x|st|a: = +0|b: 0 >= -1|x <= 3|d: 0 x >= 2|end":   "min 1 x +0; a: 0..0; b: -1..+Inf; c3: 1 x -Inf..3; d: 2..+Inf",
	"min|x|st|a: x >= -1e30|b: x <= inf|end":               "min 1 x +0",
	"min|x|st|a: x >= 1 b: x <= 2|end":                     "min 1 x +0; a: 1 x 1..+Inf; b: 1 x -Inf..2",
	"min|2e1e1+3e+2ex-info|st|end":                         "min 20 e1 300 ex -1 info +0",
	"min|x[a-b,1:2]-y(-1)+z[1][2]+Zürich.1|st|end":         "min 1 x[a-b,1:2] -1 y(-1) 1 z[1][2] 1 Zürich.1 +0",
	"min|a-b|st|end": "min 1 a -1 b +0",

	"\\ LP format - for model browsing.|min|a-b + 2 Constant|st|r-1: a-b >= 1|bounds|Constant = 1|end": "min 1 a-b 2 Constant +0; r-1: 1 a-b 1..+Inf; Constant 1..1",

	"min|x|bounds|x Free|-inf <= y <= -2|z >= -3|-1 = u|4 >= v >= -4|w <= -1|end": "min 1 x +0; x -Inf..+Inf; y -Inf..-2; z -3..+Inf; u -1..-1; v -4..4; w 0..-1",
	"min|x|bounds|x <= 5|-2 <= x|x <= 7|end":                                      "min 1 x +0; x -2..7",
	"min|x|generals|x y|bounds|-1 <= y <= 8|end":                                  "min 1 x +0; whole x 0..+Inf; whole y -1..8",
	"min|x|binaries|x y|z u|bounds|y = 1|z free|u = 0|end":                        "min 1 x +0; whole x 0..1; whole y 1..1; whole z 0..1; whole u 0..0",

	"min|x|st|a: x - Rga = 1|b: x + Rgb = 9|bounds|0 <= Rga <= 2|Rgb <= 4|end": "min 1 x +0; a: 1 x 1..3; b: 1 x 5..9",
	"min|Rga|st|a: x - Rga = 1|b: x - Rgb <= 1|c: x - Rgz = 0|end":             "min 1 Rga +0; a: -1 Rga 1 x 1..1; b: 1 x -1 Rgb -Inf..1; c: 1 x -1 Rgz 0..0",

	"Min|gen + bin|ST|gen - end >= 1|Bounds|gen <= 4|max free|Generals| bin| end|End": "min 1 gen 1 bin +0; c1: 1 gen -1 end 1..+Inf; gen 0..4; whole bin 0..+Inf; whole end 0..+Inf; max -Inf..+Inf",
}

func TestLPMeanings(t *testing.T) {
	for text, want := range lpMeanings {
		m, err := parseLP(iotest.OneByteReader(strings.NewReader(strings.ReplaceAll(text, "|", "\n"))))
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := stated(m); got != want {
			t.Errorf("%s:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestAnLPFilesTitle(t *testing.T) {
	for comment, want := range map[string]string{`\Problem name: diet`: "diet", `\ Model diet`: "diet", `\* diet *\`: "diet", `\ Model of a diet`: ""} {
		if m, err := readNamed("a.lp", comment+"\n"+dietLP); err != nil || m.Title != want {
			t.Errorf("%s gives %+v, %v", comment, m, err)
		}
	}
}

func TestLPRefusals(t *testing.T) {
	const has = "batchlp reads plain linear programs, and this one has "
	for _, c := range [][2]string{
		{`line 2: ` + has + "quadratic", editLP("5 kale", "5 kale + [ kale ^ 2 ] / 2")},
		{`line 5: ` + has + "quadratic", editLP("salt: beans", "salt: [beans * kale]")},
		{`line 5: ` + has + "quadratic", editLP("salt: beans", "salt: beans^2")},
		{`line 5: * belongs to quadratic`, editLP("salt: beans", "salt: beans*kale")},
		{`line 5: ` + has + "indicator", editLP("salt:", "salt: b = 1 ->")},
		{`line 5: ` + has + "indicator", editLP("salt:", "salt: b = 1 <->")},
		{`line 8: ` + has + "SOS", editLP("End", "SOS\n s: S1 :: beans:1 kale:2\nEnd")},
		{`line 6: ` + has + "SOS", editLP("Bounds", " s: S2:: beans:1 kale:2\nBounds")},
		{`line 8: ` + has + "semi-continuous", editLP("End", "Semi-Continuous\n kale\nEnd")},
		{`line 6: ` + has + "lazy", editLP("Bounds", "Lazy Constraints\n kale <= 1\nBounds")},
		{`line 8: ` + has + "general constraints", editLP("End", "General Constraints\n g: y = MAX ( beans , kale )\nEnd")},
		{`line 1: ` + has + "multi-objective", editLP("Minimize", "Minimize multi-objectives")},
		{`line 3: ` + has + "a second objective", editLP("Subject To", "Maximize\n kale\nSubject To")},
		{`line 3: "iron" starts a second objective`, editLP("Subject To\n", "")},
		{`line 1: this looks like lp_solve's`, "max: 3x + 2y;\nx + y <= 4;\n"},
		{`line 1: found "row"; start the LP format with Minimize`, "row col value\n"},
		{`line 7: the file ends without End`, editLP("End\n", "")},
		{`line 9: the model goes on after End`, dietLP + dietLP},
		{`line 8: the constraints must follow the objective`, editLP("End", "st\n kale >= 1\nEnd")},
		{`line 5: row "iron" is declared twice`, editLP("salt", "iron")},
		{`line 4: found "kale"; write +, -, <=`, editLP("+ 4 ", "")},
		{`line 2: found "10"; write +, - or a heading such as Subject To, and start no column's name with a digit`, editLP("5 kale", "5 10a")},
		{`line 4: found "kale"; write nothing after the right-hand side`, editLP(">= 6", ">= 6 kale")},
		{`line 5: found ","`, editLP("1.5", "1,5")},
		{`line 5: found "<>"`, editLP("<= 1.5", "<> 1.5")},
		{`line 5: found "nan"; write a number`, editLP("1.5", "nan")},
		{`line 5: this row starts with a number, and is not a range`, editLP("beans <= 1.5", "1 <= beans >= 0")},
		{`line 5: this row's lower limit 2 is above`, editLP("salt:", "salt: 2 <=")},
		{`line 5: this row adds an infinite constant`, editLP("salt: beans", "salt: beans + inf")},
		{`line 4: row "iron" must reach an infinite`, editLP(">= 6", ">= 1e30")},
		{`line 2: column "kale" has an infinite coefficient`, editLP("5 kale", "1e308 kale + 1e308 kale")},
		{`line 2: the objective's constant is infinite`, editLP("5 kale", "5 kale - inf")},
		{`line 7: found "kale"; write <=, >=, = or free`, editLP("kale <= 9", "2 kale <= 9")},
		{`line 7: found "beans"; write nothing after the bound`, editLP("<= 9", "<= 9 beans")},
		{`line 7: the two bounds of column "kale" do not make a range`, editLP("kale <= 9", "1 >= kale <= 9")},
		{`line 7: column "kale" must reach an infinite bound`, editLP("<= 9", ">= inf")},
		{`line 7: column "kale" has the lower bound 10 above`, editLP("kale <= 9", "10 <= kale <= 9")},
		{`line 9: "bin" is both a column and a heading`, editLP("beans", "bin", "End", "Generals\nbin\nkale\nEnd")},
		{`line 2: the name "(beans" has an unmatched bracket`, editLP("2 beans + 5 kale", "2 (beans + kale)")},
		{`line 2: the name "x[New" has an unmatched bracket`, editLP("beans", "x[New York]")},
		{`line 2: the name "\u2212beans" holds a character`, editLP("2 beans", "−beans")},
		{`line 2: the name "beans\u00a0" holds a character`, editLP("2 beans ", "2 beans\u00a0")},
		{`line 2: the name "k\xe9" is not UTF-8`, editLP("kale", "k\xe9")},
		{`line 2: the name that starts "kkk`, editLP("kale", strings.Repeat("k", longestLine))},
		{`line 3: the model has no columns`, "min\nst\nend\n"},
		{`line 4: not a positive LP: column "kale" has -4 in row "iron"`, editLP("+ 4", "- 4")},
		{`line 7: not a positive LP: column "kale" has the lower bound -Inf`, editLP("<= 9", "free")},
		{`line 8: row "sugar" is not declared`, edit("beans salt", "beans sugar")},
	} {
		_, err := readNamed("model.lp", c[1])
		if err == nil || !strings.Contains(err.Error(), "model.lp: "+c[0]) || fault.KindOf(err) != fault.Data {
			t.Errorf("got %v, want bad data with %s", err, c[0])
		}
	}
}

func TestCutLPFilesAreRefused(t *testing.T) {
	for _, whole := range []string{strings.TrimSpace(dietLP), gzipped(dietLP)} {
		for n := range len(whole) {
			if _, err := readNamed("model.lp", whole[:n]); fault.KindOf(err) != fault.Data {
				t.Errorf("cut to %d of %d bytes: %v", n, len(whole), err)
			}
		}
	}
}

func TestAFailedReadIsNotBlamedOnTheLPFile(t *testing.T) {
	reset := errors.New("connection reset")
	if _, err := parseLP(io.MultiReader(strings.NewReader(dietLP[:50]), iotest.ErrReader(reset))); !errors.Is(err, reset) {
		t.Errorf("got %v", err)
	}
}

// FuzzReadLP checks that any text is refused as bad data, or gives numbers that do not depend on where the
// reader's buffer ends, and a problem that can be written and read again.
func FuzzReadLP(f *testing.F) {
	f.Add(dietLP)
	for text := range lpMeanings {
		f.Add(strings.ReplaceAll(text, "|", "\n"))
	}
	for _, problem := range append(signedProblems(), fullSiting()) {
		f.Add(writtenLP(f, problem, Options{}))
	}
	f.Fuzz(func(t *testing.T, text string) {
		if m, err := parseLP(strings.NewReader(text)); err == nil && text[0] < 0x7f && text[0] != 0x1f {
			shifted, err := parseLP(strings.NewReader(strings.Repeat("\n", max(0, 4096-len(text)/2)) + text))
			if err != nil || stated(m) != stated(shifted) {
				t.Fatalf("blank lines change the model: %v", err)
			}
			for _, e := range m.entries {
				if e.value == 0 || math.IsNaN(e.value) || math.IsInf(e.value, 0) {
					t.Fatalf("an entry is %g", e.value)
				}
			}
		}
		model, err := readNamed("model.lp", text)
		if err != nil {
			if fault.KindOf(err) != fault.Data {
				t.Fatalf("unclassified error: %v", err)
			}
			return
		}
		again := writtenLP(t, model.Problem, Options{})
		if _, err := readNamed("model.lp", again); err != nil && !hugeNumber.MatchString(written(t, model.Problem, Options{})) {
			t.Fatalf("%v in:\n%s", err, again)
		}
	})
}
