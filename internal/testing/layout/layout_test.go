// Package layout_test holds the direction of imports, which docs/architecture.md explains.
package layout_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

const (
	module = "github.com/batchlp/batchlp/"
	root   = "../../.."
)

// A rule keeps the packages under from, but for those under except, from depending on those under to,
// but for those under allowed. Tests are exempt.
type rule struct{ from, except, to, allowed []string }

func all(folders ...string) []string { return folders }

var (
	numbersOnly = all("solve/lp", "solve/certify")
	testHelpers = all("internal/testing", "tools", "solve/internal/method/methodtest")
	rules       = map[string]rule{
		"the ground floor imports nothing above it": {
			from: all("internal"), except: all("internal/manifest", "internal/testing"),
			to: all("arrowmat", "ingest", "jobs", "results", "solve", "k8s", "cmd", "tools", "internal/manifest"),
		},
		"the product imports no test helper": {
			from: all(""), except: testHelpers, to: testHelpers,
		},
		"checking a result needs no solver": {
			from: all("solve/certify", "solve/lp", "cmd/batchlp/internal/verify", "results", "arrowmat", "internal/manifest"),
			to:   all("solve", "jobs"), allowed: numbersOnly,
		},
		"the solver sees only numbers": {
			from: all("solve"), to: all("arrowmat", "ingest", "jobs", "results", "k8s", "internal/store", "internal/manifest"),
		},
		"reading tables comes before all else": {
			from: all("ingest"), to: all("arrowmat", "jobs", "results", "solve", "k8s", "internal/manifest"),
		},
	}
)

func init() {
	var peers []string
	for _, name := range all("young", "pdhg", "project", "barrier", "exact", "siting", "densest") {
		peers = append(peers, "solve/internal/method/"+name)
	}
	rules["the incumbent and the repair start no method"] = rule{from: all("solve/internal/incumbent", "solve/internal/repair"), to: peers}
	for _, peer := range peers {
		rules[peer+" calls no other method"] = rule{from: all(peer), to: peers, allowed: all(peer)}
	}
}

func isUnder(name string, folders []string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return folder == "" || strings.HasPrefix(name+"/", folder+"/") })
}

func TestImportsGoOneWay(t *testing.T) {
	imports := readImports(t)
	for name, r := range rules {
		checked := 0
		for from := range imports {
			if !isUnder(from, r.from) || isUnder(from, r.except) {
				continue
			}
			checked++
			if chain := r.breach(imports, from, map[string]bool{}); chain != nil {
				t.Errorf("%s, but %s", name, strings.Join(chain, " imports "))
			}
		}
		if checked == 0 {
			t.Errorf("%q applies to no package", name)
		}
	}
}

// breach returns a chain of imports from a package to one that the rule forbids, or nil.
func (r rule) breach(imports map[string][]string, from string, seen map[string]bool) []string {
	if isUnder(from, r.to) && !isUnder(from, r.allowed) {
		return []string{from}
	}
	seen[from] = true
	for _, next := range imports[from] {
		if seen[next] {
			continue
		}
		if chain := r.breach(imports, next, seen); chain != nil {
			return append([]string{from}, chain...)
		}
	}
	return nil
}

// readImports maps each package to those of this module that it imports. It reads the files itself, so that
// every platform's are included and Go's test cache sees them change.
func readImports(t *testing.T) map[string][]string {
	imports := make(map[string][]string)
	err := fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (slices.Contains(all(".git", "bin", "dist", "tmp"), name) || entry.Name() == "testdata"):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), path.Join(root, name), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			if imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module); ours {
				imports[path.Dir(name)] = append(imports[path.Dir(name)], imported)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return imports
}
