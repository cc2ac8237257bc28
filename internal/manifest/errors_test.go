package manifest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/fault"
)

func withColumns(columns string) string {
	return minimal + "  cols:\n    path: cols.csv\n    columns: " + columns + "\n"
}

func aliasBomb() string {
	source := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 12; i++ {
		source += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	return source
}

// Each of these is refused with the message. Those marked schema are refused by the JSON Schema too.
var badManifests = []struct {
	source, message string
	schema          bool
}{
	{minimal + "epsilom: 0.1", `line 4: unknown key "epsilom" in the manifest; the nearest valid key is "epsilon"`, true},
	{minimal + "time-limit: 1m", `the nearest valid key is "time_limit"`, true},
	{minimal + "eps: 0.1", `the nearest valid key is "epsilon"`, true},
	{minimal + "  columns: c.csv", `line 4: unknown key "columns" in the inputs of covering; the nearest valid key is "cols"`, true},
	{minimal + "  cols: {path: c.csv, column: {}}", `the nearest valid key is "columns"`, true},
	{minimal + "  cols: {path: c.csv, columns: {cost: price, costs: cap, col: id}}", `the nearest valid key is "lower"`, true},
	{withColumns("{costs: price}"), `line 6: unknown key "costs" in inputs.cols.columns; the nearest valid key is "cost"`, true},
	{"{\n\"problem\": \"covering\",\n\"input\": {}}", `line 3: unknown key "input"`, true},
	{minimal + "storage: {secret_key: hunter2}", "credentials never stand in a manifest", true},
	{minimal + "storage: {endpoint: 'http://me:hunter2@host'}", "may hold no credentials", true},
	{minimal + "storage: {endpoint: 'minio:9000'}", "with its scheme", true},
	{minimal + "output: s3://me:hunter2@bucket/x", "line 4: output: an s3:// location holds no credentials", false},
	{minimal + "name: ${AWS_SECRET_ACCESS_KEY}", "looks like a credential", false},
	{minimal + "version: 2\nnovelty: 1", `line 4: version "2" is not one that this release reads`, true},

	{"inputs: {edges: e}", `"problem" is missing`, true},
	{"problem: covering", `"inputs" is missing`, true},
	{"problem: vertex_cover\ninputs: {edges: e}", `the nearest is "vertex-cover"`, true},
	{"problem: mixed\ninputs: {edges: e}", "mixed needs the table inputs.rows", true},
	{"problem: mixed\nobjective: minimise\ninputs: {edges: e, rows: r}", `the nearest is "minimize"`, true},
	{"problem: allocation\ninputs: {edges: e}", `line 1: allocation needs the key "objective"`, true},
	{"problem: allocation\nobjective: congestion\ninputs: {edges: e}", "it is minimize or maximize", true},
	{minimal + "max_open: 3", "covering has none", true},
	{"problem: facility-location\nmax_open: 0\ninputs: {edges: e, facilities: f}", "from 1 to", true},
	{"problem: facility-location\ninputs: {edges: e, facilities: {columns: {cost: null}}}", "cost has no value", true},
	{minimal + "  cols: {columns: {upper: most}}", "needs a path, unless it has nothing but constants", true},
	{"problem: covering\ninputs: {edges: {columns: {value: 1}}}", "inputs.edges needs a path", true},
	{minimal + "  cols: {path: c, where: [day]}", "like {region: north}", true},
	{minimal + "  cols: {path: c, where: {day: null}}", "where.day has no value", true},
	{minimal + "  cols: {path: c, snapshot: ''}", "the value is empty", false},
	{minimal + "model: {constant: .inf}", "not a finite number", false},
	{"problem: densest-subgraph\nround: true\ninputs: {edges: e}", "already a set of vertices", true},
	{minimal + "objective: maximize", "for covering it is always minimize", true},
	{minimal + "  rows:", "inputs.rows has no value", true},
	{minimal + "  rows: []", "inputs.rows is an empty list", true},
	{minimal + "  rows: {names: [a]}", "inputs.rows needs a path", true},
	{minimal + "  rows: {path: r, names: 'a, b'}", "takes a list", true},

	{minimal + "epsilon: 1", "for one percent write 0.01 or 1%", true},
	{minimal + "epsilon: 0.0000001", "outside the range", true},
	{minimal + "epsilon: NaN", "outside the range", true},
	{minimal + "epsilon: 0,01", `"0,01" is not a number`, true},
	{minimal + "epsilon: [0.1]", "takes a single value", true},
	{minimal + "time_limit: 600", "with its unit", true},
	{minimal + "time_limit: -1s", "not a positive time", true},
	{minimal + "memory_limit: 512", "1MiB or more", true},
	{minimal + "memory_limit: 1,5GiB", "like 512MiB or 1.5GiB", true},
	{minimal + "threads: 0", "whole number from 1", true},
	{minimal + "threads: 1.5", "whole number from 1", true},
	{minimal + "keep: 0", "whole number from 1", true},
	{minimal + "round: maybe", "neither true nor false", true},
	{minimal + "warm_start: true", "write `previous`", true},
	{withColumns("{cost: -1}"), "not a finite number of 0 or more", true},
	{withColumns("{cost: .inf}"), "not a finite number of 0 or more", false},
	{withColumns("{col: null}"), "give a column's name or a number", true},
	{withColumns("{col: 0}"), "is an id and cannot be a constant", true},
	{withColumns(`{cost: "${date:%Y}"}`), "could be a constant or a column's name", false},

	{minimal + "output: ${NOPE}/x", "line 4: output: ${NOPE} is not set; pass --set NOPE=VALUE", false},
	{minimal + "output: ${BUCKET", "no closing }", false},
	{minimal + "output: ${BUCKET:-x}", "is not a name", false},
	{minimal + "output: ${date-1m}", "h, d, w, mo or y", false},
	{minimal + "output: ${date:YYYY}", "strftime's codes", false},
	{minimal + "output: ${date:%Y%q}", "strftime's codes", false},
	{minimal + "  rows: ${r}/rows.csv\nfor_each: {r: '*'}", "where it would be a wildcard", false},
	{minimal + "for_each: [a, b]", "for_each takes names with lists", true},
	{minimal + "for_each: []", "for_each has no cases", true},
	{minimal + "for_each: {a: []}", "empty list", true},
	{minimal + "for_each: {a-b: [1]}", "is not a name", true},
	{minimal + "for_each: {BUCKET: [x]}", "no case of for_each has the values given with --set", false},
	{minimal + "for_each: {e: [0.1, 7]}\nepsilon: ${e}", "(with e=7)", false},

	{"", "the manifest is empty", false},
	{"- a", "must hold keys", true},
	{"PAR1\x15\x04", "YAML or JSON text", false},
	{minimal + "name: caf\xe9", "save the file as UTF-8", false},
	{minimal + "problem: packing", "line 4", false},
	{minimal + "---\n" + minimal, "line 5: a second YAML document", false},
	{"problem: covering\ninputs:\n\tedges: e", "indent with spaces", false},
	{"problem: covering\ninputs:\n  edges: *.parquet", "put it in quotes", false},
	{"problem: covering\ninputs: {edges: ${BUCKET}/e}", "in quotes", false},
	{"```yaml\n" + minimal + "```", "remove the ``` lines", false},
	{"// nightly\n{\"problem\": \"covering\"}", "a comment starts with #", false},
	{minimal + "name: !env HOME", "the tag !env", false},
	{minimal + "name: &a [*a]", "no anchor before it", false},

	{aliasBomb(), "with its aliases expanded", false},
	{strings.Repeat("[", 50_000), "nest deeper", false},
	{strings.Repeat("- ", 50_000), "nest deeper", false},
	{strings.Repeat("- a\n", maxTokens/2+1), "YAML tokens", false},
	{strings.Repeat("k", 200) + ": 1", "a key is longer", false},
	{minimal + "name: " + strings.Repeat("x", 9000), "a value is longer", false},
	{minimal + "#" + strings.Repeat("x", MaxBytes), "past the limit of 1.0 MiB", false},
	{minimal + "for_each: {a: &v [" + strings.Repeat("1,", 30) + "], b: *v, c: *v}", "limit of 10000 jobs", false},
}

func requireUsageError(t *testing.T, err error) {
	t.Helper()
	if err == nil || fault.KindOf(err) != fault.Usage || !strings.HasPrefix(err.Error(), testURI) {
		t.Fatalf("want a usage error that names the file, got %v", err)
	}
}

func TestBadManifests(t *testing.T) {
	for _, bad := range badManifests {
		t.Run(bad.message, func(t *testing.T) {
			_, err := Parse([]byte(bad.source), testURI, testVars)
			requireUsageError(t, err)
			if !strings.Contains(err.Error(), bad.message) || strings.Contains(err.Error(), "hunter2") {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestFromJSONRefusesWhatItDoesNotKnow(t *testing.T) {
	for _, stored := range []string{``, `null`, `{"version":2}`, `{"version":1,"novelty":true}`, `{"version":1,"inputs":{"cols":{"columns":{"cost":[]}}}}`} {
		if _, err := FromJSON([]byte(stored)); err == nil || fault.KindOf(err) != fault.Data {
			t.Errorf("%s: got %v", stored, err)
		}
	}
}
