package verify_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/report"
	"github.com/batchlp/batchlp/cmd/batchlp/internal/show"
	"github.com/batchlp/batchlp/cmd/batchlp/internal/verify"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/jobs"
	"github.com/batchlp/batchlp/results"
)

// The jobs in results/testdata/format-1 were solved by the first release. Never write them again: they stand for
// the results that users have stored, which every later release must read and verify. Those named ignored-*
// and misread-* have inputs that mean something else today.
func TestResultsOfTheFirstRelease(t *testing.T) {
	folders, err := filepath.Glob(testenv.Root() + "/results/testdata/format-1/*")
	must(t, err)
	var problems, statuses []string
	for _, folder := range folders {
		name := filepath.Base(folder)
		t.Run(name, func(t *testing.T) {
			_, err := manifest.Load(t.Context(), store.New(store.Config{}), folder+"/manifest.yaml", manifest.Vars{})
			must(t, err)
			verdict, err := verifyEverywhere(t, folder+"/result")
			if must(t, err); !verdict.Holds() {
				t.Fatalf("got the findings %q", verdict.Findings)
			}
			problems, statuses = append(problems, verdict.Certificate.Problem), append(statuses, string(verdict.Certificate.Status))
			requireWhole(t, folder+"/result/certificate.json", verdict.Certificate)

			notes := slices.DeleteFunc(verdict.Notes, func(note string) bool {
				return strings.Contains(note, "has moved") || strings.Contains(note, "copied or touched")
			})
			if readOtherwise := strings.HasPrefix(name, "ignored-") || strings.HasPrefix(name, "misread-"); readOtherwise != (len(notes) > 0) {
				t.Errorf("got the notes %q", notes)
			}
		})
	}
	distinct := func(all []string) int { return len(slices.Compact(slices.Sorted(slices.Values(all)))) }
	if !t.Failed() && len(problems) == len(folders) && (distinct(problems) != 9 || distinct(statuses) != 4) {
		t.Errorf("the release had 9 kinds and 4 statuses, and these have %d and %d", distinct(problems), distinct(statuses))
	}
}

// The jobs in results/testdata/rules-2 were solved by the second release, and are never written again either.
// Each that it misread has a word of the note on it, and today's optimum, which is 0 if the job is refused.
var secondRelease = map[string]struct {
	misread string
	optimum float64
}{
	"allocation":              {"", 6},
	"exact-siting":            {"", 10},
	"misread-128-bits":        {"128-bit", 2},
	"misread-code":            {"2E2", 2},
	"misread-count":           {"line 4", 1},
	"misread-duration":        {"duration", 0},
	"misread-hash":            {"comments", 2},
	"misread-headerless":      {"no header", 0},
	"misread-midnight":        {"only midnight", 2},
	"misread-numbered-header": {"pandas' header", 2},
	"misread-padded":          {"042", 0},
	"misread-period":          {"each period", 2},
	"misread-rule":            {"line 2", 1},
	"misread-thousands":       {"2.400", 2400},
}

func TestResultsOfTheSecondRelease(t *testing.T) {
	for name, want := range secondRelease {
		t.Run(name, func(t *testing.T) {
			folder := filepath.Join(testenv.Root(), "results/testdata/rules-2", name)
			verdict, err := verifyEverywhere(t, folder+"/result")
			if must(t, err); !verdict.Holds() || (verdict.Misread == "") != (want.misread == "") || !strings.Contains(verdict.Misread, want.misread) {
				t.Fatalf("got the findings %q and the notes %q", verdict.Findings, verdict.Notes)
			}
			requireWhole(t, folder+"/result/certificate.json", verdict.Certificate)
			requireOpens(t, folder+"/result", want.misread != "")

			outcomes, err := jobs.Run(t.Context(), []string{folder + "/manifest.yaml"}, jobs.Options{Output: t.TempDir(), Exact: true})
			must(t, err)
			if o := outcomes[0]; want.optimum == 0 && fault.KindOf(o.Err) != fault.Data ||
				want.optimum != 0 && (o.Err != nil || math.Abs(float64(o.Certificate.Objective)/want.optimum-1) > 1e-9) {
				t.Errorf("today's run gives %+v, %v", o.Certificate, o.Err)
			}
		})
	}
}

// requireOpens checks that show and report open a result, and advise running the job again only if it is wrong.
func requireOpens(t *testing.T, result string, wrong bool) {
	var plan, warnings strings.Builder
	options := show.Options{Warn: func(warning string) { warnings.WriteString(warning) }}
	must(t, show.Write(t.Context(), &plan, result, options))
	options.Constraints = true
	must(t, show.Write(t.Context(), &plan, result, options))
	page, err := report.Render(t.Context(), result, report.Options{})
	must(t, err)
	const advice = "run the job again"
	if strings.Contains(warnings.String(), advice) != wrong || strings.Contains(string(page.HTML), advice) != wrong {
		t.Errorf("show warns %q, and report %q", warnings.String(), page.Caveats)
	}
}

func TestAFalseProofOfTheFirstReleaseStillOpens(t *testing.T) {
	j := solve(t, fractional)
	j.forge(*j.accepted().Certificate, func(c *results.Certificate) { c.Rules, c.Bound = 0, 2*c.Bound })
	j.rejected(verify.Claims, "rounding errors")
	requireOpens(t, j.path("out"), true)
}

// requireWhole checks that reading a certificate has kept every value that is stored.
func requireWhole(t *testing.T, path string, c *results.Certificate) {
	stored, err := os.ReadFile(path)
	must(t, err)
	read, err := json.Marshal(c)
	must(t, err)
	kept := leaves(t, read)
	for path, value := range leaves(t, stored) {
		if kept[path] != value {
			t.Errorf("%s is stored as %s and read as %s", path, value, kept[path])
		}
	}
}

// leaves maps the path of each plain value in a JSON document to its text.
func leaves(t *testing.T, document []byte) map[string]string {
	var root any
	must(t, json.Unmarshal(document, &root))
	found := make(map[string]string)
	var visit func(path string, value any)
	visit = func(path string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for key, child := range value {
				visit(path+"."+key, child)
			}
		case []any:
			for i, child := range value {
				visit(fmt.Sprintf("%s[%d]", path, i), child)
			}
		default:
			found[path] = fmt.Sprint(value)
		}
	}
	visit("", root)
	return found
}

func must(t *testing.T, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}
