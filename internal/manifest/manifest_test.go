package manifest

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	testURI = "/jobs/crew/job.yaml"
	minimal = "problem: covering\ninputs:\n  edges: edges.parquet\n"
)

var testVars = Vars{
	Set: map[string]string{"BUCKET": "lake"},
	Now: time.Date(2027, 1, 31, 2, 30, 0, 0, time.UTC),
}

func parseAll(t *testing.T, source string, vars Vars) []*Manifest {
	t.Helper()
	jobs, err := Parse([]byte(source), testURI, vars)
	if err != nil {
		t.Fatal(err)
	}
	return jobs
}

func parseOne(t *testing.T, source string) *Manifest {
	t.Helper()
	return parseAll(t, source, testVars)[0]
}

func readTestdata(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestVersion1KeepsItsMeaning(t *testing.T) {
	var sources string
	for _, name := range []string{"version1", "additions"} {
		source := readTestdata(t, name+".yaml")
		sources += source
		var stored []json.RawMessage
		if err := json.Unmarshal([]byte(readTestdata(t, name+".json")), &stored); err != nil {
			t.Fatal(err)
		}
		var want []*Manifest
		for _, data := range stored {
			m, err := FromJSON(data)
			if err != nil {
				t.Fatal(err)
			}
			m.Source = testURI
			want = append(want, m)
		}
		if diff := cmp.Diff(want, parseAll(t, source, testVars)); diff != "" {
			t.Error(diff)
		}
	}
	for _, key := range topKeys {
		if !strings.Contains(sources, "\n"+key+":") {
			t.Errorf("no golden manifest uses the key %s", key)
		}
	}
}

func TestNullIsNoUpperBoundAndOtherwiseTheDefault(t *testing.T) {
	want := map[string]ingest.Mapping{"weight": {Omit: true}, "demand": {Omit: true}, "penalty": {Constant: math.Inf(1)}}
	if diff := cmp.Diff(want, parseOne(t, readTestdata(t, "additions.yaml")).Spec().Sources[0].Columns); diff != "" {
		t.Error(diff)
	}
}

func TestDefaults(t *testing.T) {
	want := &Manifest{
		Version: 1, Name: "job", Problem: "covering", Epsilon: 0.01, Algorithm: "auto", Slack: "auto", Duplicates: "error",
		Inputs: map[string]Table{"edges": {Path: []string{"/jobs/crew/edges.parquet"}}}, Source: testURI,
	}
	if diff := cmp.Diff(want, parseOne(t, minimal+"time_limit:\nthreads: null\nobjective: minimize\n")); diff != "" {
		t.Error(diff)
	}
	if MinEpsilon != solve.MinEpsilon || MaxEpsilon != solve.MaxEpsilon || DefaultEpsilon != solve.DefaultEpsilon {
		t.Error("the range of epsilon differs from the solver's")
	}
}

func TestSpec(t *testing.T) {
	want := arrowmat.Spec{
		Kind: arrowmat.Mixed, Goal: lp.Minimize, Slack: lp.SlackCovering, Duplicates: arrowmat.Sum, Threads: 8, MemoryLimit: 4 << 30,
		Sources: []ingest.Source{{
			Table: "rows", Paths: []string{"/jobs/legs.csv"}, Names: []string{"leg", "least", "most"},
			Columns: map[string]ingest.Mapping{"row": {Column: "leg"}, "lower": {Column: "least"}, "upper": {Constant: math.Inf(1)}},
		}},
	}
	got := parseOne(t, readTestdata(t, "version1.yaml")).Spec()
	got.Sources = got.Sources[2:]
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const plain = "name: équipe 😀\nepsilon: 0.02\n" + minimal
	encode := func(e encoding.Encoding) string {
		encoded, err := e.NewEncoder().String(strings.ReplaceAll(plain, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	want := parseOne(t, plain)
	for name, source := range map[string]string{
		"byte-order mark":    "\uFEFF" + plain,
		"CRLF":               strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":                 strings.ReplaceAll(plain, "\n", "\r"),
		"UTF-16LE":           encode(utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)),
		"UTF-16BE":           encode(utf16.UTF16(utf16.BigEndian, utf16.UseBOM)),
		"UTF-16 unmarked":    encode(utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)),
		"UTF-32":             encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"Latin-1 comment":    "# caf\xe9\n" + plain,
		"trailing blanks":    strings.ReplaceAll(plain, "\n", " \t\n"),
		"no-break spaces":    strings.NewReplacer(": ", ":\u00a0", "  ", "\u00a0\u00a0").Replace(plain),
		"no final line end":  strings.TrimSpace(plain),
		"document markers":   "%YAML 1.2\n---\n" + plain + "...\n",
		"empty last":         plain + "---\n# nothing\n",
		"exponent":           strings.Replace(plain, "0.02", "2e-2", 1),
		"percent":            strings.Replace(plain, "0.02", "2%", 1),
		"spaced percent":     strings.Replace(plain, "0.02", `"2 %"`, 1),
		"capitals":           strings.Replace(plain, "covering", "Covering", 1),
		"block scalar":       strings.Replace(plain, "edges.parquet", ">\n    edges.parquet", 1),
		"merge":              "<<: {epsilon: 0.3, slack: auto}\n" + plain,
		"JSON on one line":   `{"name":"\u00e9quipe \ud83d\ude00","epsilon":2e-2,"problem":"covering","inputs":{"edges":".\/edges.parquet"}}`,
		"JSON indented tabs": "{\n\t\"name\": \"équipe 😀\",\n\t\"epsilon\": \"2%\",\n\t\"problem\": \"covering\",\n\t\"inputs\": {\n\t\t\"edges\": [\n\t\t\t\"edges.parquet\"\n\t\t]\n\t}\n}\n",
	} {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(want, parseOne(t, source)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestAliases(t *testing.T) {
	m := parseOne(t, `problem: covering
inputs:
  edges: &file all.parquet
  rows: &table {path: *file, columns: {row: id}}
  cols:
    <<: *table
    columns: {upper: .inf}
`)
	want := Table{Path: []string{"/jobs/crew/all.parquet"}, Columns: map[string]Column{"upper": {Constant: math.Inf(1)}}}
	if diff := cmp.Diff(want, m.Inputs["cols"]); diff != "" {
		t.Error(diff)
	}
}

func TestPathsResolveOnS3(t *testing.T) {
	jobs, err := Parse([]byte(minimal+"output: ../out/\nwarm_start: ./previous\n"), "s3://plans/a b/job.json", Vars{})
	if err != nil {
		t.Fatal(err)
	}
	got := []string{jobs[0].Inputs["edges"].Path[0], jobs[0].Output, jobs[0].WarmStart}
	if diff := cmp.Diff([]string{"s3://plans/a b/edges.parquet", "s3://plans/out/", "s3://plans/a b/previous"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestSizes(t *testing.T) {
	for written, want := range map[string]Bytes{"4GiB": 4 << 30, "4Gi": 4 << 30, "1.5 gib": 3 << 29, "500MB": 5e8, "500M": 5e8, "2097152": 2 << 20} {
		if got := parseOne(t, minimal+"memory_limit: "+written).MemoryLimit; got != want {
			t.Errorf("%s is %d bytes, want %d", written, got, want)
		}
	}
}

// FuzzParse requires an error or jobs that survive being stored in a certificate.
func FuzzParse(f *testing.F) {
	f.Add([]byte(readTestdata(f, "version1.yaml")))
	f.Add([]byte(`{"problem":"matching","inputs":{"edges":{"path":["a"],"names":["x","y"]}},"round":true}`))
	for _, bad := range badManifests {
		if len(bad.source) < 1000 {
			f.Add([]byte(bad.source))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		jobs, err := Parse(data, testURI, testVars)
		if err != nil {
			requireUsageError(t, err)
		}
		for _, m := range jobs {
			stored, err := FromJSON(m.JSON())
			if err != nil {
				t.Fatal(err)
			}
			stored.Source = m.Source
			if diff := cmp.Diff(m, stored); diff != "" {
				t.Fatal(diff)
			}
		}
	})
}
