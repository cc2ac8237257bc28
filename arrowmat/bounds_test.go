package arrowmat_test

import (
	"strings"
	"testing"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/solve/lp"
)

const diagonal = "row,col\na,x\nb,y\n"

var identity = &lp.Matrix{Rows: 2, Start: []int64{0, 1, 2}, Index: []int32{0, 1}}

func TestEveryMatrixKindReadsEveryBound(t *testing.T) {
	files := tables{"edges": diagonal, "rows": "row,lower,upper\na,2,\nb,,5\n", "cols": "col,cost,lower,upper\nx,3,1,\ny,4,,2\n"}
	for kind, goal := range map[arrowmat.Kind]lp.Goal{arrowmat.Covering: lp.Minimize, arrowmat.Packing: lp.Maximize, arrowmat.Mixed: lp.Minimize} {
		spec := files.spec(t, kind)
		spec.Goal = lp.Minimize
		want := &lp.Linear{
			A: identity, Goal: goal, Cost: numbers{3, 4},
			Lower: numbers{1, 0}, Upper: numbers{inf, 2}, RowLower: numbers{2, 0}, RowUpper: numbers{inf, 5},
		}
		equal[lp.Problem](t, load(t, spec).Problem, want)

		spec.Rules, want.Lower = ingest.FirstRules, nil
		switch kind {
		case arrowmat.Covering:
			want.RowUpper = nil
		case arrowmat.Packing:
			want.RowLower = nil
		}
		equal[lp.Problem](t, load(t, spec).Problem, want)
	}
}

func TestOmittedFieldsTakeTheirDefaults(t *testing.T) {
	spec := tables{"edges": diagonal, "rows": "row,lower,upper\na,2,3\nb,4,5\n"}.spec(t, arrowmat.Covering)
	sourceOf(spec, "rows").Columns = map[string]ingest.Mapping{"lower": {Omit: true}, "upper": {Omit: true}}
	model := load(t, spec)
	equal[lp.Problem](t, model.Problem, &lp.Linear{A: identity, Goal: lp.Minimize, Cost: numbers{1, 1}, RowLower: numbers{1, 1}})
	equal(t, model.Warnings, nil)
}

func withConstants(spec arrowmat.Spec, table string, columns map[string]ingest.Mapping) arrowmat.Spec {
	spec.Sources = append(spec.Sources, ingest.Source{Table: table, Columns: columns})
	return spec
}

func TestTablesOfConstants(t *testing.T) {
	type columns = map[string]ingest.Mapping
	covering := func(c columns) arrowmat.Spec {
		return withConstants(tables{"edges": diagonal}.spec(t, arrowmat.Covering), "cols", c)
	}
	equal[lp.Problem](t, load(t, covering(columns{"upper": {Constant: 2}, "cost": {Constant: 3}})).Problem,
		&lp.Linear{A: identity, Goal: lp.Minimize, Cost: numbers{3, 3}, Upper: numbers{2, 2}, RowLower: numbers{1, 1}})

	_, err := tryLoad(t, local, covering(columns{"upper": {Column: "most"}}))
	refused(t, err, fault.Usage, "cols has no path", "upper")
	_, err = tryLoad(t, local, covering(columns{"cost": {Constant: inf}}))
	refused(t, err, fault.Usage, "cost cannot be the constant")
	_, err = tryLoad(t, local, covering(columns{"upper": {Constant: 2}, "lower": {Constant: 3}}))
	refused(t, err, fault.Data, `cols: col "x" has lower 3 above upper 2`)
	siting := tables{"edges": "client,facility,cost\n1,2,3\n"}.spec(t, arrowmat.FacilityLocation)
	_, err = tryLoad(t, local, withConstants(siting, "facilities", columns{"capacity": {Constant: 2}}))
	refused(t, err, fault.Usage, "facilities needs its cost")
}

const sitingEdges = "client,facility,cost\n1,n,2\n1,s,\n2,n,inf\n2,s,0\n3,s,\n"

func TestSiting(t *testing.T) {
	spec := tables{
		"edges":      sitingEdges,
		"facilities": "facility,cost,capacity,lower,upper,latitude\nn,5,,1,,51\ns,6,7,,0,52\n",
		"clients":    "client,weight,demand,penalty\n1,2,,\n2,3,1,9\n3,4,1,8\n",
	}.spec(t, arrowmat.FacilityLocation)
	spec.MaxOpen = 1
	model := load(t, spec)
	equal[lp.Problem](t, model.Problem, &lp.FacilityLocation{
		Pairs: &lp.Matrix{Rows: 2, Start: []int64{0, 1, 2, 2}, Index: []int32{0, 1}, Value: numbers{2, 0}},
		Open:  numbers{5, 6}, Capacity: numbers{inf, 7}, Lower: numbers{1, 0}, Upper: numbers{1, 0}, MaxOpen: 1,
		Weight: numbers{2, 3, 4}, Demand: numbers{2, 1, 1}, Penalty: numbers{inf, 9, 8},
	})
	equal(t, model.Warnings, []string{"edges: dropped 3 pairs whose cost is null, NaN or infinite, as unreachable or barred"})

	// A demand of 1 is not the default, which is the weight.
	spec = tables{"edges": sitingEdges, "facilities": "facility,cost\nn,5\ns,6\n", "clients": "client,weight,demand\n1,2,1\n2,3,1\n3,4,1\n"}.spec(t, spec.Kind)
	equal(t, load(t, spec).Problem.(*lp.FacilityLocation).Demand, numbers{1, 1, 1})
}

func TestBoundsThatNothingSatisfies(t *testing.T) {
	const pair = "source,target,cost\na,b,1\n"
	for _, c := range []struct {
		kind     arrowmat.Kind
		files    tables
		mentions []string
	}{
		{arrowmat.Covering, tables{"edges": diagonal, "cols": "col,lower,upper\nx,1,1\ny,3,2\n"}, []string{"cols, line 3", `col "y" has lower 3 above upper 2`}},
		{arrowmat.Packing, tables{"edges": diagonal, "rows": "row,lower\na,5\nb,0\n"}, []string{`row "a"`, "that upper is the default"}},
		{arrowmat.Allocation, tables{"edges": pair, "targets": "target,lower,upper\nb,2,1\n"}, []string{`target "b" has lower 2 above upper 1`}},
		{arrowmat.Allocation, tables{"edges": "source,target,cost,target_use\na,b,1,-2\n"}, []string{"line 2", "target_use cannot be negative"}},
		{arrowmat.FacilityLocation, tables{"edges": sitingEdges, "facilities": "facility,cost,lower\nn,1,2\ns,1,0\n"}, []string{"lower 2 above upper 1"}},
		{arrowmat.FacilityLocation, tables{"edges": sitingEdges, "facilities": "facility,cost,lower\nn,1,1\ns,1,1\n"}, []string{"2 facilities open", "max_open is 1"}},
	} {
		spec := c.files.spec(t, c.kind)
		spec.Goal, spec.MaxOpen = lp.Minimize, 1
		_, err := tryLoad(t, local, spec)
		refused(t, err, fault.Data, c.mentions...)
	}
}

func TestIgnoredCostsAreAWarning(t *testing.T) {
	spec := tables{"edges": diagonal, "rows": "row,lower,upper\na,1,2\nb,1,2\n", "cols": "col,Cost\nx,1\ny,2\n"}.spec(t, arrowmat.Mixed)
	if warnings := load(t, spec).Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], `"Cost" is ignored, as the objective is feasibility`) {
		t.Errorf("got the warnings %q", warnings)
	}
	sourceOf(spec, "cols").Columns["cost"] = ingest.Mapping{Omit: true}
	equal(t, load(t, spec).Warnings, nil)
}

func TestIDsThatLookAlike(t *testing.T) {
	for ids, alike := range map[[2]string]bool{
		{"Docks", "docks"}: true, {"old town", "old\u00a0town"}: true, {"old town", "old  town"}: true, {"ÉCOLE", "e\u0301cole"}: true,
		{"town", "town\u200b"}: true, {"old town", "oldtown"}: false, {"Dock", "docks"}: false, {"école", "ecole"}: false,
	} {
		warnings := load(t, tables{"edges": "row,col\n" + ids[0] + ",x\nm,x\n" + ids[1] + ",x\n"}.spec(t, arrowmat.Covering)).Warnings
		if warned := len(warnings) == 1 && strings.Contains(warnings[0], "differ only in case or spacing"); warned != alike {
			t.Errorf("%q give the warnings %q", ids, warnings)
		}
	}
}
