package verify_test

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/verify"
	"github.com/batchlp/batchlp/internal/testing/testenv"
)

// The jobs in results/testdata/format-1 were solved by the first release. Never write them again: they stand for
// the results that users have stored, which every later release must read and verify.
func TestResultsOfTheFirstRelease(t *testing.T) {
	for name, outputs := range map[string]int{"covering": 3, "facility-location": 5, "matching": 2, "infeasible": 1} {
		t.Run(name, func(t *testing.T) {
			folder := testenv.Root() + "/results/testdata/format-1/" + name + "/result"
			verdict, err := verify.Output(t.Context(), folder, verify.Options{})
			if must(t, err); !verdict.Holds() || len(verdict.Certificate.Outputs) != outputs {
				t.Fatalf("got the findings %q and the certificate %+v", verdict.Findings, verdict.Certificate)
			}
			stored, err := os.ReadFile(folder + "/certificate.json")
			must(t, err)
			read, err := json.Marshal(verdict.Certificate)
			must(t, err)
			kept := leaves(t, read)
			for path, value := range leaves(t, stored) {
				if kept[path] != value {
					t.Errorf("%s is stored as %s and read as %s", path, value, kept[path])
				}
			}
		})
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
