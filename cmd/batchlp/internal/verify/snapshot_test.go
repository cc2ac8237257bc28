package verify_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/verify"
	"github.com/batchlp/batchlp/jobs"
	"github.com/batchlp/batchlp/results"
)

// commit appends to a Delta table, partitioned by region, an edge from id to itself.
func (j job) commit(version int, region string, id int64) {
	const header = `{"protocol":{"minReaderVersion":1}}
{"metaData":{"partitionColumns":["region"],"format":{"provider":"parquet"},"schemaString":%q}}
`
	const schema = `{"fields":[{"name":"row","type":"long"},{"name":"col","type":"long"},{"name":"region","type":"string"}]}`
	type edge struct {
		Row int64 `parquet:"row"`
		Col int64 `parquet:"col"`
	}
	var data strings.Builder
	j.must(parquet.Write(&data, []edge{{id, id}}))
	name := fmt.Sprintf("%d.parquet", version)
	j.write("lake/"+name, data.String())
	j.write(fmt.Sprintf("lake/_delta_log/%020d.json", version), fmt.Sprintf(header, schema)+
		fmt.Sprintf(`{"add":{"path":%q,"size":%d,"partitionValues":{"region":%q}}}`, name, data.Len(), region))
}

func TestAnEarlierResultOfALogThatWasLeftBehindIsToldSo(t *testing.T) {
	j := job{t, t.TempDir()}
	j.write("manifest.yaml", "problem: covering\noutput: out\ninputs: {edges: lake}")
	j.commit(0, "north", 1)
	j.write("lake/_delta_log/00000000000000000001.json", `{"commitInfo":{"timestamp":10}}`)
	_, err := jobs.Run(t.Context(), []string{j.path("manifest.yaml")}, jobs.Options{})
	j.must(err)
	j.write("lake/metadata/v1.metadata.json", `{"format-version":2,"last-updated-ms":20}`)
	j.forge(*j.accepted().Certificate, func(c *results.Certificate) { c.Rules = 2 })
	j.accepted("Iceberg metadata was written last; unless you chose that version, run the job again")
}

func TestRereadsTheSnapshotThatWasSolved(t *testing.T) {
	j := job{t, t.TempDir()}
	j.write("manifest.yaml", "problem: covering\noutput: out\nfor_each: {region: north}\ninputs: {edges: {path: lake, where: {region: '${region}'}}}")
	rerun := func(wantRows int, wantSnapshot string, wantUnchanged bool) {
		t.Helper()
		outcomes, err := jobs.Run(t.Context(), []string{j.path("manifest.yaml")}, jobs.Options{})
		j.must(err)
		j.must(outcomes[0].Err)
		if c := outcomes[0].Certificate; c.Size.Rows != wantRows || c.Snapshots["edges"] != wantSnapshot || outcomes[0].Unchanged != wantUnchanged {
			t.Fatalf("got %d rows of the snapshots %q, and unchanged is %v", c.Size.Rows, c.Snapshots, outcomes[0].Unchanged)
		}
	}
	j.commit(0, "north", 1)
	j.commit(1, "south", 2)
	rerun(1, "1", false)
	rerun(1, "1", true)

	j.commit(2, "north", 3)
	c := *j.accepted().Certificate
	j.forge(c, func(c *results.Certificate) { c.Snapshots = map[string]string{"edges": "2"} })
	j.rejected(verify.Inputs, "2.parquet")
	j.forge(c, func(*results.Certificate) {})
	rerun(2, "2", false)
}
