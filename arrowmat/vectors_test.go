package arrowmat_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/parquet-go/parquet-go"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/solve/lp"
)

// oneEdge is a Parquet edge list of one row, whose column "Col" has the given type.
func oneEdge(t *testing.T, node parquet.Node, id parquet.Value) string {
	var out bytes.Buffer
	w := parquet.NewWriter(&out, parquet.NewSchema("edges", parquet.Group{"Col": node, "row": parquet.Int(64)}))
	_, err := w.WriteRows([]parquet.Row{{id.Level(0, 0, 0), parquet.Int64Value(1).Level(0, 0, 1)}})
	check(t, errors.Join(err, w.Close()))
	return out.String()
}

func scanned(t *testing.T, content []byte) string {
	t.Helper()
	var rows []string
	check(t, arrowmat.ScanVector(t.Context(), local, object(t, content), func(ids []string, value float64) error {
		rows = append(rows, fmt.Sprint(strings.Join(ids, " "), "=", value))
		return nil
	}))
	return strings.Join(rows, ", ")
}

func TestIDsKeepTheirNamesAndTypes(t *testing.T) {
	const someUUID = "f47ac10b-58cc-4372-a567-0e02b2c3d479"
	id := uuid.MustParse(someUUID)
	for _, c := range []struct {
		node            parquet.Node
		id              parquet.Value
		cols, typ, want string
	}{
		{parquet.Int(8), parquet.Int32Value(-128), "-128\n127", "INT(8,true)", "-128=1, 127=2"},
		{parquet.Int(8), parquet.Int32Value(1), "1\n128", "INT(64,true)", "1=1, 128=2"},
		{parquet.Uint(32), parquet.Int32Value(-1), "0\n4294967295", "INT(32,false)", "0=1, 4294967295=2"},
		{parquet.Uint(64), parquet.Int64Value(-1), "7\n18446744073709551615", "INT(64,false)", "7=1, 18446744073709551615=2"},
		{parquet.Leaf(parquet.DoubleType), parquet.DoubleValue(-3), "-3\n4.0", "DOUBLE", "-3=1, 4=2"},
		{parquet.Decimal(2, 9, parquet.Int32Type), parquet.Int32Value(-500), "-5\n6", "DECIMAL(9,2)", "-5=1, 6=2"},
		{parquet.String(), parquet.ValueOf("10"), "10\n9", "STRING", "10=1, 9=2"},
		{parquet.UUID(), parquet.FixedLenByteArrayValue(id[:]), strings.ToUpper(someUUID) + "\n" + uuid.Nil.String(), "UUID", uuid.Nil.String() + "=1, " + someUUID + "=2"},
		{parquet.UUID(), parquet.FixedLenByteArrayValue(id[:]), someUUID + "\nzero", "STRING", someUUID + "=1, zero=2"},
	} {
		t.Run(c.typ, func(t *testing.T) {
			model := load(t, tables{"edges": oneEdge(t, c.node, c.id), "cols": "col\n" + c.cols}.spec(t, arrowmat.Covering))
			written := &lp.Vectors{Primal: numbers{1, 2}}
			content := vectorBytes(t, model, arrowmat.Primal, written)
			file, err := parquet.OpenFile(bytes.NewReader(content), int64(len(content)))
			check(t, err)
			column := file.Schema().Fields()[0]
			equal(t, []string{column.Name(), column.Type().String(), scanned(t, content)}, []string{"Col", c.typ, c.want})
			read := new(lp.Vectors)
			check(t, model.ReadVector(t.Context(), local, object(t, content), arrowmat.Primal, read))
			equal(t, read, written)
		})
	}
}

func TestIntegerIDsAgainstStringIDs(t *testing.T) {
	files := tables{"edges": oneEdge(t, parquet.Int(32), parquet.Int32Value(1)), "cols": oneEdge(t, parquet.String(), parquet.ValueOf("1"))}
	spec := files.spec(t, arrowmat.Covering)
	sourceOf(spec, "cols").Columns["cost"] = ingest.Mapping{Constant: 1}
	_, err := arrowmat.NewPlan(t.Context(), local, spec)
	refused(t, err, fault.Data, "edges has integer ids", "cols has string ids")
}

func TestAnIDColumnCalledValue(t *testing.T) {
	spec := tables{"edges": "row,Value\n1,2\n"}.spec(t, arrowmat.Covering)
	sourceOf(spec, "edges").Columns["col"] = ingest.Mapping{Column: "value"}
	model := load(t, spec)
	records, err := model.Records(arrowmat.Ray, &lp.Vectors{Ray: numbers{1}})
	check(t, err)
	equal(t, records.Schema().Field(0).Name, "col")
	equal(t, model.Problem.(*lp.Linear).A.At(0), 1)
}

func TestEveryVectorComesBack(t *testing.T) {
	facilities := load(t, tables{"edges": "client,facility,cost\n5,x,1\n6,y,1\n", "facilities": "facility,cost\nx,1\ny,1\n"}.spec(t, arrowmat.FacilityLocation))
	const edges = 140_000 // more than one record
	long := &lp.Vectors{Primal: make(numbers, edges), Dual: make(numbers, edges+1)}
	for e := range long.Primal {
		long.Primal[e] = float64(e)
	}
	for model, written := range map[*arrowmat.Model]*lp.Vectors{
		facilities: {
			Primal: numbers{0, 0.5}, Dual: numbers{-1, 2}, Integer: numbers{1, 1},
			Assignment: []lp.Share{{Client: 0, Facility: 1, Value: 0.5}, {Client: 1, Facility: 0, Value: 1}}, IntegerAssignment: []lp.Share{},
		},
		load(t, tables{"edges": chain(edges)}.spec(t, arrowmat.Matching)): long,
	} {
		read := new(lp.Vectors)
		for _, name := range arrowmat.Present(written) {
			check(t, model.ReadVector(t.Context(), local, object(t, vectorBytes(t, model, name, written)), name, read))
		}
		equal(t, arrowmat.Present(read), arrowmat.Present(written))
		equal(t, fmt.Sprint(read), fmt.Sprint(written))
	}
	equal(t, scanned(t, vectorBytes(t, facilities, arrowmat.Assignment, &lp.Vectors{Assignment: []lp.Share{{Client: 1, Value: 3}}})), "6 x=3")
	twice := object(t, []byte("client,facility,value\n5,x,1\n6,x,1\n5,x,0\n"))
	refused(t, facilities.ReadVector(t.Context(), local, twice, arrowmat.Assignment, new(lp.Vectors)), fault.Data, `5 - "x"`)
}

func TestStrictAndLenientReading(t *testing.T) {
	model := load(t, tables{"edges": "10,20\n20,35\n"}.spec(t, arrowmat.DensestSubgraph))
	for _, c := range []struct {
		name          arrowmat.Vector
		text, refusal string
		lenient       numbers
		matched       int64
	}{
		{arrowmat.Primal, "vertex,value\n35,3\n10,1\n20,2\n", "", numbers{1, 2, 3}, 3},
		{arrowmat.Dual, "source,target,value\n35,20,0.25\n10,20,0.25\n", "", numbers{0.25, 0.75}, 2},
		{arrowmat.Primal, "vertex,value\n35,3\n10,1\n", "no value for the id 20", numbers{1, 0, 3}, 2},
		{arrowmat.Primal, "vertex,value\n10,1\n-1,9\n20,2\n35,3\n", `line 3: the id "-1" is not`, numbers{1, 2, 3}, 3},
		{arrowmat.Dual, "source,target,value\n10,35,1\n20,35,1\n", `"10 - 35" is not`, numbers{0, 1}, 1},
		{arrowmat.Primal, "node,value\n10,1\n20,2\n35,3\n", "id columns", numbers{1, 2, 3}, 3},
		{arrowmat.Primal, "vertex,value\na,1\n", "id columns", numbers{0, 0, 0}, 0},
		{arrowmat.Primal, "vertex,value\n10,1\n10,1\n35,3\n", "second value", nil, 0},
		{arrowmat.Primal, "vertex,value\n10,1\n20,inf\n35,3\n", "finite", nil, 0},
		{arrowmat.Assignment, "a,b,value\n10,20,1\n", "no vector", nil, 0},
	} {
		t.Run(c.text, func(t *testing.T) {
			file, read := object(t, []byte(c.text)), new(lp.Vectors)
			if err := model.ReadVector(t.Context(), local, file, c.name, read); c.refusal != "" {
				refused(t, err, fault.Data, c.refusal)
			} else {
				check(t, err)
			}
			matched, err := model.MatchVector(t.Context(), local, file, c.name, read)
			if c.lenient == nil {
				refused(t, err, fault.Data, c.refusal)
				return
			}
			check(t, err)
			equal(t, append(read.Primal, read.Dual...), c.lenient)
			equal(t, matched, c.matched)
		})
	}
}

func TestWriteParquetReportsItsWritersError(t *testing.T) {
	records, err := load(t, tables{"edges": "1,2\n"}.spec(t, arrowmat.Covering)).Records(arrowmat.Dual, &lp.Vectors{Dual: numbers{1}})
	check(t, err)
	r, w := io.Pipe()
	check(t, r.Close())
	if _, err := arrowmat.WriteParquet(w, records); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func TestJoinParquetRefusesWhatIsNotAPart(t *testing.T) {
	model := load(t, tables{"edges": "row,col\n1,1\n"}.spec(t, arrowmat.Covering))
	v := &lp.Vectors{Primal: []float64{1}, Dual: []float64{1}}
	primal := vectorBytes(t, model, arrowmat.Primal, v)
	for name, second := range map[string][]byte{
		"nothing": nil, "cut short": primal[:len(primal)-1], "another vector": vectorBytes(t, model, arrowmat.Dual, v),
	} {
		if _, err := arrowmat.JoinParquet(io.Discard, section(primal), section(second)); err == nil || !strings.Contains(err.Error(), "part 1") {
			t.Errorf("%s: %v", name, err)
		}
	}
}
