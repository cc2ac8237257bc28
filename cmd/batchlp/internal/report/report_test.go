package report

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/lp"
)

var (
	covering = &lp.Linear{A: dense(v(1, 0, 0), v(0, 1, 0), v(1, 1, 1)), Goal: lp.Minimize, Cost: v(3, 1, 9), RowLower: v(2, 4, 3)}
	covered  = example{problem: covering, vectors: lp.Vectors{Primal: v(2, 4, 0), Dual: v(3, 1, 0)}}
	// r0 needs 10, where r1 lets c0 give 4 and c1 can give 2.
	clashing = example{
		problem: &lp.Linear{A: dense(v(1, 1), v(1, 0)), Upper: v(none, 2), RowLower: v(10, 0), RowUpper: v(none, 4)},
		vectors: lp.Vectors{Dual: v(1, -1)},
	}
	endless = example{
		problem: &lp.Linear{A: dense(v(1, 0)), Goal: lp.Maximize, Cost: v(1, 7), RowUpper: v(1)},
		vectors: lp.Vectors{Primal: v(0, 0), Ray: v(0, 1)},
	}
	triangle = lp.Graph{Vertices: 3, Source: []int32{0, 0, 1}, Target: []int32{1, 2, 2}}
	halves   = lp.Vectors{Primal: v(.5, .5, .5), Dual: v(.5, .5, .5)}
)

func TestEveryKindAndStatus(t *testing.T) {
	twoSided := func(goal lp.Goal, slack lp.Slack) *lp.Linear {
		return &lp.Linear{A: dense(v(1), v(2)), Goal: goal, Slack: slack, Cost: v(5), RowLower: v(1, 0), RowUpper: v(none, 2)}
	}
	for name, c := range map[string]struct {
		example
		want []string
	}{
		"covering": {covered, []string{"Solved", "This is the best possible answer", "Its cost is 10,", "It satisfies every constraint", "Checked.",
			"uses 2 of the 3 variables", "c1 | 1 | 40% | 4", "c0 | 3 | 60% | 2", "!c2",
			"Of the 3 constraints, 2 are within 1%", "r0 | at least 2 | 2 | none | 3", "r1 | at least 4 | 4 | none | 1", "r2 | at least 3 | 6 | 100% | 0",
			"s on 2 threads", "Reading the inputs1 s", "Solving4 s"}},
		"packing": {example{problem: &lp.Linear{A: dense(v(2)), Goal: lp.Maximize, Cost: v(10), RowUpper: v(4)}, vectors: lp.Vectors{Primal: v(1.99), Dual: v(5)}},
			[]string{"within 0.51% of the best", "Its value is 19.9", "goes above 20", "Proven ceiling | 20", "r0 | at most 4 | 3.98 | 0.5% | 5"}},
		"slack on limits": {example{problem: twoSided(lp.Feasibility, lp.SlackPacking), vectors: lp.Vectors{Primal: v(1.005)}},
			[]string{"This answer misses 1 constraint", "goes over limits by up to 0.5%", "The worst is r1.", "r1 | at most 2 | 2.01 | 0.5% over", "!Price", "!closed in"}},
		"slack on requirements": {example{problem: twoSided(lp.Minimize, lp.SlackCovering), vectors: lp.Vectors{Primal: v(0.995), Dual: v(5, 0)}},
			[]string{"misses 1 constraint", "falls short of requirements by up to 0.5%", "Its cost is 4.975", "may be far worse", "goes below 5", "!best possible", "!Gap", "0.5% short | 5"}},
		"congestion": {example{problem: &lp.Linear{A: dense(v(1), v(3)), Goal: lp.Congestion, RowLower: v(1, 0), RowUpper: v(none, 2)}, vectors: lp.Vectors{Primal: v(1), Dual: v(1.5, -0.5)}},
			[]string{"Its peak load is 1.5", "busiest limit to 150%", "r1 | at most 2 × peak load | 3 | none | -0.5", "!goes over"}},
		"linear system": {example{problem: &lp.Linear{A: dense(v(2)), RowLower: v(6), RowUpper: v(6)}, vectors: lp.Vectors{Primal: v(3)}},
			[]string{"satisfy every equation", "c0 | 3", "r0 | exactly 6 | 6 | none"}},
		"facility location": {example{
			problem: &lp.FacilityLocation{Pairs: dense(v(9, 9), v(1, 2)), Open: v(50, 4), Weight: v(1, 3)},
			vectors: lp.Vectors{Primal: v(0, 1), Dual: v(2, 9), Assignment: []lp.Share{{Client: 0, Facility: 1, Value: 1}, {Client: 1, Facility: 1, Value: 1}}}},
			[]string{"Its cost is 11", "1 of the 2 facilities", "c1 | 4 | 2 | 1", "The dearest clients", "r1 | c1 | 6 | 9", "r0 | c1 | 1 | 2"}},
		"vertex cover, rounded": {example{problem: &lp.VertexCover{Graph: triangle}, vectors: lp.Vectors{Primal: halves.Primal, Dual: halves.Dual, Integer: v(1, 0, 1)}},
			[]string{"Rounded to whole numbers, its cost is 2.", "Cost in whole numbers | 2 | 34% from the floor", "The whole-number plan", "2 of the 3 vertices", "c2 | 1 | 50% | 1", "before rounding", "c0 - c1 | at least 1"}},
		"dominating set": {example{problem: &lp.DominatingSet{Graph: triangle}, vectors: lp.Vectors{Primal: v(0, 1, 0), Dual: v(0, 0, 1)}},
			[]string{"c1 | 1 | 100% | 1", "c2 | at least 1 | 1 | none | 1"}},
		"matching": {example{problem: &lp.Matching{Graph: triangle}, vectors: halves},
			[]string{"Its weight is 1.5", "c0 - c1 | 1 | 33% | 0.5", "c0 | at most 1 | 1 | none | 0.5"}},
		"densest subgraph": {example{problem: &lp.DensestSubgraph{Graph: triangle}, vectors: lp.Vectors{Primal: v(1./3, 1./3, 1./3), Dual: halves.Dual}},
			[]string{"Its density is 1", "The group has 3 vertices", "Who is in the group", "c0 | 2", "heaviest load", "c0 | 2 | 1"}},
		"infeasible": {clashing, []string{"Infeasible", "No answer can meet", "met to 60% at most", "r0 | 10 | 2 | 100%", "r1 | 4 | 40%", "c1 | 2 | 20%", "!largest values"}},
		"an empty row": {example{problem: &lp.Linear{A: dense(v(1), v(0)), Goal: lp.Minimize, Cost: v(1), RowLower: v(1, 1)}, vectors: lp.Vectors{Dual: v(0, 1)}},
			[]string{"No variable contributes", "r1 | 1 | 0", "!r0 |"}},
		"a client without a facility": {example{problem: &lp.FacilityLocation{Pairs: dense(v(1, 0)), Open: v(1)}, vectors: lp.Vectors{Dual: v(0, 1)}},
			[]string{"No facility that may open can serve 1 client", "r1"}},
		"unbounded": {endless, []string{"Unbounded", "the value can grow for ever", "c1 | 7 | 1"}},
		"stopped with a gap": {example{problem: covering, vectors: lp.Vectors{Primal: v(3, 6, 0), Dual: v(3, 1, 0)}},
			[]string{"Stopped", "a usable answer, within 50%", "Its cost is 15", "The job asked for 1%"}},
		"stopped with no bound": {example{problem: covering, vectors: lp.Vectors{Primal: v(3, 6, 0), Dual: v(0, 0, 0)}},
			[]string{"no proof of how good it is"}},
		"stopped short": {example{problem: covering, vectors: lp.Vectors{Primal: v(2, 3, 0), Dual: v(3, 1, 0)}},
			[]string{"before a usable answer", "by 25% at worst", "do not act on it", "1 is past one", "r1 | at least 4 | 3 | 25% short", "r0 |"}},
		"stopped with nothing": {example{problem: covering, vectors: lp.Vectors{Primal: v(0, 0, 0), Dual: v(0, 0, 0)}},
			[]string{"before a usable answer", "do not act on it", "100% short"}},
	} {
		t.Run(name, func(t *testing.T) {
			output := c.publish(t)
			says(t, read(t, output, Options{}), append(c.want, "!Rejected")...)
			says(t, read(t, output, Options{SkipInputs: true}), "The inputs were not read", "!Checked", "!could not be read")
		})
	}
}

func TestPricesAreCalledExactOnlyAtTheOptimum(t *testing.T) {
	says(t, read(t, covered.publish(t), Options{}), "These prices are exact", "degenerate", "!estimates")
	rough := example{problem: covering, vectors: lp.Vectors{Primal: v(2.01, 4, 0), Dual: v(3, 1, 0)}}
	says(t, read(t, rough.publish(t), Options{}), "These prices are estimates", "!are exact")
}

func TestABudgetOutranksManyUsersWithHigherPrices(t *testing.T) {
	// Each of 20 users sees one advert, worth 3 and costing 100, and the last column soaks up the budget at 1 for 100.
	const users = 20
	rows := make([][]float64, users+1)
	for i := range users {
		rows[i] = make([]float64, users+1)
		rows[i][i] = 1
	}
	rows[users] = slices.Repeat(v(100), users+1)
	ones := slices.Repeat(v(1), users)
	x := example{
		problem: &lp.Linear{A: dense(rows...), Goal: lp.Maximize, Cost: append(slices.Repeat(v(3), users), 1), RowUpper: append(slices.Clone(ones), 3000)},
		vectors: lp.Vectors{Primal: append(slices.Clone(ones), 10), Dual: append(slices.Repeat(v(2), users), 0.01)},
	}
	says(t, read(t, x.publish(t), Options{}), "1% of it is worth | | 20 | at most 3,000 | 3,000 | none | 0.01 | 0.3")
}

func TestBarsInAClashAreSharesOfTheWhole(t *testing.T) {
	x := clashing
	x.problem = &lp.Linear{A: dense(v(1, 1), v(1, 0), v(0, 1)), Upper: v(4, 2), RowLower: v(10, 0, 0), RowUpper: v(none, 100, 100)}
	x.vectors.Dual = v(1, -1e-3, -1e-12)
	output := x.publish(t)
	says(t, read(t, output, Options{}), limitTitle, "r1 | 100 | 1%", "!r2 |")
	page, err := Render(t.Context(), output, Options{})
	must(t, err)
	if _, limits, _ := strings.Cut(string(page.HTML), limitTitle); strings.Contains(limits, `<i style="width:100%">`) || !strings.Contains(limits, `<i style="width:1%">`) {
		t.Errorf("the bars are wrong in:\n%s", limits)
	}
}

func TestSitingClashesAreToldInWords(t *testing.T) {
	short := example{
		problem: &lp.FacilityLocation{Pairs: dense(v(1, 1, 0), v(0, 0, 1)), Open: v(1, 1), Demand: v(4, 3, 1), Capacity: v(5, 9)},
		vectors: lp.Vectors{Dual: v(4, 3, 0), CapacityDual: v(1, 0)},
	}
	says(t, read(t, short.publish(t), Options{}), "The demand of 2 clients comes to 7, and the capacity of the 1 facility in reach to only 5", "r0 | 4", "c0 | 5", "!r2 |")
	few := example{
		problem: &lp.FacilityLocation{Pairs: dense(v(1, 0), v(0, 1)), Open: v(1, 1), MaxOpen: 1},
		vectors: lp.Vectors{Dual: v(1, 1), OpenPrice: 1},
		edit:    func(c *results.Certificate) { c.OpenPrice = 1 },
	}
	for _, o := range []Options{{}, {SkipInputs: true}} {
		says(t, read(t, few.publish(t), o), "No choice of facilities within max_open: 1", "r0", "r1", "!Rejected")
	}
}

func remove(t *testing.T, folder, pattern string) {
	files, err := filepath.Glob(filepath.Join(folder, pattern))
	if err != nil || len(files) == 0 {
		t.Fatalf("nothing in %s matches %s", folder, pattern)
	}
	for _, file := range files {
		must(t, os.RemoveAll(file))
	}
}

func TestWhatIsMissingIsSaid(t *testing.T) {
	inputsGone := func(t *testing.T, output string) { remove(t, output, "../*.parquet") }
	vectorsGone := func(t *testing.T, output string) { remove(t, output, "runs") }
	inputsChanged := func(t *testing.T, output string) {
		dearer := *covering
		dearer.Cost = v(4, 1, 9)
		must(t, jobgen.Write(filepath.Join(output, ".."), &dearer, jobgen.Options{RowNames: numbered("r", 3), ColNames: numbered("c", 3)}))
	}
	for name, c := range map[string]struct {
		example
		harm func(*testing.T, string)
		want []string
	}{
		"inputs gone":             {covered, inputsGone, []string{"Its cost is 10", "The inputs could not be read", "edges.parquet", "c1 | 4", "c0 | 2", "The highest prices", "r0 | 3", "r1 | 1"}},
		"inputs changed":          {covered, inputsChanged, []string{"The inputs have changed", "cols.parquet", "c0 | 2", "!per unit"}},
		"vectors gone":            {covered, vectorsGone, []string{"Its cost is 10", "missing or damaged", "primal.parquet", "Where the time went", "!largest values", "!could not be read"}},
		"a clash without inputs":  {clashing, inputsGone, []string{requirementTitle, "r0 | 1", limitTitle, "r1 | -1", "c1"}},
		"a clash without vectors": {clashing, vectorsGone, []string{"The clash", "r0", "r1", "c1"}},
		"a ray without inputs":    {endless, inputsGone, []string{"What grows", "c1 | 1"}},
		"a ray without vectors":   {endless, vectorsGone, []string{"What grows", "c1"}},
	} {
		t.Run(name, func(t *testing.T) {
			output := c.publish(t)
			c.harm(t, output)
			says(t, read(t, output, Options{}), append(c.want, "!Checked", "!Rejected")...)
		})
	}
}

func TestAFalseCertificateIsNotPresentedAsProof(t *testing.T) {
	x := covered
	x.edit = func(c *results.Certificate) { c.Objective = 9 }
	says(t, read(t, x.publish(t), Options{}), "Rejected", "do not rely on it", "objective is 9", "!It is proven", "!Checked")
}

func TestNoPageWithoutACertificateOrOnceCancelled(t *testing.T) {
	folder := t.TempDir()
	if _, err := Render(t.Context(), folder, Options{}); fault.KindOf(err) != fault.Missing {
		t.Errorf("an empty folder gave %v", err)
	}
	must(t, os.WriteFile(filepath.Join(folder, "certificate.json"), []byte("{"), 0o644))
	if _, err := Render(t.Context(), folder, Options{}); fault.KindOf(err) != fault.Data {
		t.Errorf("a damaged certificate gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Render(ctx, covered.publish(t), Options{}); err == nil {
		t.Error("a cancelled report blamed the inputs instead of failing")
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const markup = `</title></style><script>alert(1)</script><img src=//example.com onerror="a">&amp;{{.}}`
	x := covered
	x.names = jobgen.Options{RowNames: []string{markup, "b", "c"}, ColNames: []string{"007", markup + "\u202e\x1b", "z"}}
	x.edit = func(c *results.Certificate) {
		c.Name, c.Build, c.Warnings = markup, markup, []string{markup}
		c.Solver.AddStage(results.Stage{Name: markup})
	}
	output := x.publish(t)
	for _, o := range []Options{{}, {SkipInputs: true}} {
		says(t, read(t, output, o), markup, markup+`\u202e\x1b |`, "007 |", markup+" |", "!\u202e")
	}
}

// bulky is a large result with a long record. Its vectors are not meant to be good.
func bulky(nonzeros int64) example {
	p := gen.Covering(nonzeros, 1)
	return example{
		problem: p, names: jobgen.Options{IDs: jobgen.Strings},
		vectors: lp.Vectors{Primal: slices.Repeat(v(1), p.A.Cols()), Dual: slices.Repeat(v(1e-3), p.A.Rows)},
		edit: func(c *results.Certificate) {
			for i := range 5000 {
				gap := results.Figure(math.Exp(-float64(i) / 1000))
				c.History = append(c.History, results.Progress{Seconds: float64(i) / 1250, Objective: c.Objective * (1 + gap), Bound: c.Bound, Gap: gap})
				c.Warnings = append(c.Warnings, fmt.Sprint(i, strings.Repeat(" word", 200)))
			}
		},
	}
}

func TestThePageStaysSmall(t *testing.T) {
	page, err := Render(t.Context(), bulky(50_000).publish(t), Options{})
	must(t, err)
	if size := len(page.HTML); size > 50_000 {
		t.Errorf("the page has %d bytes", size)
	}
}

func BenchmarkRender(b *testing.B) {
	output := bulky(10_000_000).publish(b)
	for name, o := range map[string]Options{"with-inputs": {}, "skip-inputs": {SkipInputs: true}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, err := Render(b.Context(), output, o)
				must(b, err)
			}
		})
	}
}
