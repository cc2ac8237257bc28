package verify_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/testenv"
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
