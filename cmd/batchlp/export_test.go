package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/internal/testing/testenv"
)

func TestExportThenImportKeepsTheOptimum(t *testing.T) {
	for _, family := range gen.Families() {
		t.Run(family, func(t *testing.T) {
			t.Chdir(t.TempDir())
			problem, _ := gen.Named(family, 600, 1)
			if err := jobgen.Write("first", problem, jobgen.Options{IDs: jobgen.Strings}); err != nil {
				t.Fatal(err)
			}
			first := solveFolder(t, "first")
			for _, format := range []string{"mps", "lp"} {
				expectExit(t, 0, "export", "first/manifest.yaml", "model."+format+".gz")
				expectExit(t, 0, "import", "model."+format+".gz", format)
				// Slack can put an objective past the optimum, but never a bound, so the bounds are compared.
				a, b := float64(first.Bound), float64(solveFolder(t, format).Bound)
				if math.IsNaN(a) != math.IsNaN(b) || math.Abs(a-b) > 0.02*max(a, b) {
					t.Errorf("the bound was %g and is %g through %s", a, b, format)
				}
			}
		})
	}
}

func TestExportNamesRowsAndColumnsByID(t *testing.T) {
	t.Chdir(t.TempDir())
	for problem, want := range map[string]string{
		"allocation":        " x[bristol,cardiff] source[bristol] 1\n",
		"covering":          " x[hospital] r[old-town] 1\n",
		"facility-location": " x[bath,bristol] objective 60\n",
		"matching":          " x[attic,design] objective 9\n",
		"vertex-cover":      " x[church] r[bank,church] 1\n",
	} {
		expectExit(t, 0, "init", problem, problem)
		if out := expectExit(t, 0, "export", problem+"/manifest.yaml", "-").stdout; !strings.Contains(out, want) {
			t.Errorf("no %q in:\n%s", want, out)
		}
	}
}

func TestExportPicksTheFormatByNameAndMarksWholeColumns(t *testing.T) {
	t.Chdir(t.TempDir())
	expectExit(t, 0, "init", "covering", ".")
	manifest, _ := os.ReadFile("manifest.yaml")
	writeFiles(t, "whole.yaml", string(manifest)+"round: true\n")
	for file, marks := range map[string]string{"a.lp": "Generals", "a.mps": "INTORG", "a.lp.txt": "INTORG", "a.LP": "INTORG", "lp": "INTORG"} {
		for job, rounds := range map[string]bool{"manifest.yaml": false, "whole.yaml": true} {
			expectExit(t, 0, "export", job, file)
			if text, _ := os.ReadFile(file); strings.Contains(string(text), marks) != rounds {
				t.Errorf("%s as %s:\n%s", job, file, text)
			}
		}
	}
}

func TestImportReadsTheLPFormatByName(t *testing.T) {
	t.Chdir(t.TempDir())
	const model = "Maximize\n 3 x[a,1] + 2 x[b,1] + 5\nSubject To\n cap[1]: x[a,1] + x[b,1] <= 4\nBounds\n x[a,1] <= 1\nEnd\n"
	writeFiles(t, "model.lp", model, "model.mps", model)
	if message := expectExit(t, 65, "import", "model.mps", "job").stderr; !strings.Contains(message, "LP format") {
		t.Error(message)
	}
	expectExit(t, 0, "import", "model.lp", "job")
	if c := solveFolder(t, "job"); math.Abs(float64(c.ModelObjective)-14) > 0.14 {
		t.Errorf("the model's objective is %v", c.ModelObjective)
	}
}

func TestAllocationComesBackFromEitherFormat(t *testing.T) {
	t.Chdir(t.TempDir())
	expectExit(t, 0, "init", "allocation", "first")
	first := solveFolder(t, "first")
	for _, format := range []string{"mps", "lp"} {
		expectExit(t, 0, "export", "first/manifest.yaml", "model."+format)
		expectExit(t, 0, "import", "model."+format, format)
		if second := solveFolder(t, format); second.Problem != "allocation" || first.Bound != second.Bound || len(second.Warnings) > 0 {
			t.Errorf("the bound %v came back as %v, in a job of the kind %s that warns %q", first.Bound, second.Bound, second.Problem, second.Warnings)
		}
	}
}

func TestAnImportedModelKeepsItsSignAndConstant(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, "model.mps", "ROWS\n N c\n L r\nCOLUMNS\n x c -38 r 1\nRHS\n b r 10 c 1\nENDATA\n")
	expectExit(t, 0, "import", "model.mps", "first")
	expectExit(t, 0, "export", "first/manifest.yaml", "again.mps")
	expectExit(t, 0, "import", "again.mps", "second")
	for _, job := range []string{"first", "second"} {
		if c := solveFolder(t, job); math.Abs(float64(c.ModelObjective)+381) > 1e-6 {
			t.Errorf("%s: the model's objective is %v", job, c.ModelObjective)
		}
	}
}

func TestExportSparesTheJobsFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	expectExit(t, 0, "init", "covering", ".")
	for _, target := range []string{"manifest.yaml", "./reach.csv", "."} {
		expectExit(t, 64, "export", "manifest.yaml", target)
	}
	solveFolder(t, ".")
}

func TestExportAndImportReachS3(t *testing.T) {
	uri := testenv.FakeS3(t).URI("model.mps")
	t.Chdir(t.TempDir())
	expectExit(t, 0, "init", "packing", "first")
	expectExit(t, 0, "export", "first/manifest.yaml", uri)
	if out := expectExit(t, 0, "import", uri, "second").stdout; !strings.Contains(out, "packing, with 4 rows, 4 columns and 14 nonzeros") {
		t.Error(out)
	}
}

func TestImportSaysWhatItDid(t *testing.T) {
	t.Chdir(t.TempDir())
	const model = "NAME ${HOME}\nROWS\n N c\n G r\nCOLUMNS\n x c 2 r 4\nRHS\n b r 1\nBOUNDS\n BV b x\nENDATA\n"
	for name, text := range map[string]string{"good.mps": model, "bad.mps": strings.NewReplacer("BV", "FR", " G r", " L r").Replace(model), "empty.mps": ""} {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	expectExit(t, 66, "import", "absent.mps", "job")
	expectExit(t, 65, "import", "empty.mps", "job")
	if message := expectExit(t, 65, "import", "bad.mps", "job").stderr; !strings.Contains(message, "bad.mps: line 10") {
		t.Error(message)
	}
	if _, err := os.Stat("job"); err == nil {
		t.Error("a refused import made its folder")
	}
	notes := expectExit(t, 0, "import", "good.mps", "job").stderr
	manifest, _ := os.ReadFile(filepath.Join("job", "manifest.yaml"))
	if !strings.Contains(notes, "relaxed") || !strings.Contains(string(manifest), "# Integer columns are relaxed") {
		t.Errorf("the relaxation goes unsaid in:\n%s%s", notes, manifest)
	}
	if c := solveFolder(t, "job"); math.Abs(float64(c.Objective)-0.5) > 0.005 || c.Name != "-HOME-" {
		t.Errorf("job %q has the objective %g", c.Name, c.Objective)
	}
	expectExit(t, 64, "import", "good.mps", "job")
	expectExit(t, 0, "import", "good.mps", "job", "--force")
}
