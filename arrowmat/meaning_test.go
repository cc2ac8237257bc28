package arrowmat_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/lp"
)

func TestTimesComeBackInTheirOwnType(t *testing.T) {
	const day = 20514 // 2 March 2026
	stamps := func(unit parquet.TimeUnit, zoned bool) parquet.Node { return parquet.TimestampAdjusted(unit, zoned) }
	morning := oneEdge(t, stamps(parquet.Millisecond, false), parquet.Int64Value((day*24+6)*3600_000))
	midnight := oneEdge(t, stamps(parquet.Millisecond, false), parquet.Int64Value(day*24*3600_000))
	date := oneEdge(t, parquet.Date(), parquet.Int32Value(day))
	for name, c := range map[string]struct {
		files tables
		node  parquet.Node
		want  string
	}{
		"dates":         {tables{"edges": date, "cols": "col\n2026-03-02\n1969-12-31\n"}, parquet.Date(), "1969-12-31=1, 2026-03-02=2"},
		"text in edges": {tables{"edges": "row,col\n1,2026-03-02\n", "cols/0": date, "cols/1": "col\n2026-03-03\n"}, parquet.Date(), "2026-03-02=1, 2026-03-03=2"},
		"midnights":     {tables{"edges": date, "cols/0": midnight, "cols/1": "col\n2026-03-03\n"}, parquet.Date(), "2026-03-02=1, 2026-03-03=2"},
		"widened":       {tables{"edges": date, "cols/0": midnight, "cols/1": morning}, stamps(parquet.Millisecond, false), "2026-03-02 00:00:00=1, 2026-03-02 06:00:00=2"},
		"nanoseconds": {
			tables{"edges": oneEdge(t, stamps(parquet.Nanosecond, false), parquet.Int64Value(-1)), "cols": "col\n1969-12-31 23:59:59.999999999\n1970-01-01\n"},
			stamps(parquet.Nanosecond, false), "1969-12-31 23:59:59.999999999=1, 1970-01-01 00:00:00=2",
		},
		"instants": {
			tables{"edges": oneEdge(t, stamps(parquet.Microsecond, true), parquet.Int64Value(500)), "cols": "col\n1970-01-01T00:00:00.0005Z\n1970-01-01 01:00+01:00\n"},
			stamps(parquet.Microsecond, true), "1970-01-01 00:00:00+00:00=1, 1970-01-01 00:00:00.0005+00:00=2",
		},
	} {
		t.Run(name, func(t *testing.T) {
			spec := c.files.spec(t, arrowmat.Covering)
			sourceOf(spec, "cols").Columns["cost"] = ingest.Mapping{Constant: 1}
			model, written := load(t, spec), &lp.Vectors{Primal: numbers{1, 2}}
			content := vectorBytes(t, model, arrowmat.Primal, written)
			file, err := parquet.OpenFile(bytes.NewReader(content), int64(len(content)))
			check(t, err)
			equal(t, []string{file.Schema().Fields()[0].Type().String(), scanned(t, content)}, []string{c.node.Type().String(), c.want})
			vector, read := object(t, content), new(lp.Vectors)
			check(t, model.ReadVector(t.Context(), local, vector, arrowmat.Primal, read))
			equal(t, read, written)

			parts, err := onRanks(t, 2, spec, func(_ *ranks.Group, part *arrowmat.Model) error {
				return part.ReadVector(t.Context(), local, vector, arrowmat.Primal, new(lp.Vectors))
			})
			check(t, err)
			checkParts(t, parts, model)
		})
	}
}

func pairsCosting(t *testing.T, goal lp.Goal, costs ...string) arrowmat.Spec {
	edges := "source,target,cost\n"
	for i, cost := range costs {
		edges += string(rune('a'+i)) + ",x," + cost + "\n"
	}
	spec := tables{"edges": edges}.spec(t, arrowmat.Allocation)
	spec.Goal = goal
	return spec
}

func TestBarredPairs(t *testing.T) {
	model := load(t, pairsCosting(t, lp.Maximize, "4", "-inf", "NaN", "-Infinity", "5"))
	equal(t, linear(model).Cost, numbers{4, 5})
	equal(t, model.Warnings, []string{"edges: dropped 3 pairs whose cost is null, NaN or infinite, as unreachable or barred"})
	_, err := tryLoad(t, local, pairsCosting(t, lp.Minimize, "4", "-inf"))
	refused(t, err, fault.Data, "line 3", "-Inf")
}

func TestRoundOff(t *testing.T) {
	spec := pairsCosting(t, lp.Minimize, "-1e-16", "2.5", "-3e-16", "inf")
	model := load(t, spec)
	equal(t, linear(model).Cost, numbers{0, 2.5, 0})
	equal(t, model.Warnings[0], `edges: column "cost" goes down to -3e-16, which is taken for rounding and read as 0`)
	parts, err := onRanks(t, 3, spec, nil)
	check(t, err)
	checkParts(t, parts, model)

	for _, costs := range [][]string{{"4e-15", "-1e-16", "inf"}, {"1e9", "-1e-7"}} {
		_, err := tryLoad(t, local, pairsCosting(t, lp.Minimize, costs...))
		refused(t, err, fault.Data, "line 3", "rounding")
		_, err = onRanks(t, 2, pairsCosting(t, lp.Minimize, costs...), nil)
		refused(t, err, fault.Data, "line 3", "rounding")
	}
}

func TestADemandWithoutAWeight(t *testing.T) {
	spec := tables{"edges": "client,facility,cost\na,x,1\n", "facilities": "facility,cost\nx,1\n", "clients": "client,demand\na,30\n"}.spec(t, arrowmat.FacilityLocation)
	if warnings := load(t, spec).Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "no weight, so costs are not multiplied by demand") {
		t.Errorf("got the warnings %q", warnings)
	}
	for _, mapping := range []ingest.Mapping{{Constant: 1}, {Column: "demand"}} {
		sourceOf(spec, "clients").Columns["weight"] = mapping
		equal(t, load(t, spec).Warnings, nil)
	}
}

func TestIDsThatAreAllNA(t *testing.T) {
	model := load(t, tables{"edges": "row,col\nNA,1\nNA,2\n", "rows": "row,lower\nNA,3\n"}.spec(t, arrowmat.Covering))
	if equal(t, model.DualID(0), "NA"); len(model.Warnings) != 1 || !strings.Contains(model.Warnings[0], "missing ids") {
		t.Errorf("got the warnings %q", model.Warnings)
	}
	_, err := tryLoad(t, local, tables{"edges": "row,col\nNA,1\n", "rows": "row,lower\n7,3\n"}.spec(t, arrowmat.Covering))
	refused(t, err, fault.Data, "line 2", "null")
}
