package parquetfile_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/column/columntest"
	"github.com/batchlp/batchlp/ingest/internal/parquetfile"
)

type line struct {
	ID    int64    `parquet:"id,delta"`
	Stops []int32  `parquet:"stops,list"`
	Name  string   `parquet:"name,dict"`
	Note  string   `parquet:"note,delta"`
	Cost  *float64 `parquet:"cost,optional"`
}

// sample has two row groups.
func sample(t testing.TB, options ...parquet.WriterOption) columntest.Source {
	var out bytes.Buffer
	w := parquet.NewGenericWriter[line](&out, append(options, parquet.MaxRowsPerRowGroup(2))...)
	_, err := w.Write([]line{{-1, []int32{4, 5}, "a", "north", new(0.5)}, {2, nil, "a", "northeast", nil}, {30, nil, "b", "", new(7.0)}})
	check(t, errors.Join(err, w.Close()))
	return out.Bytes()
}

func TestPagesOfEachVersion(t *testing.T) {
	for _, src := range []columntest.Source{sample(t, parquet.DataPageVersion(1), parquet.Compression(&parquet.Snappy)), sample(t, parquet.Compression(&parquet.Zstd))} {
		file, err := parquetfile.Open(src)
		check(t, err)
		if got, err := columntest.Rows(src, file); got != "-1 a north 0.5; 2 a northeast null; 30 b  7" {
			t.Errorf("got %q, %v", got, err)
		}
		if id := file.Columns[0]; !id.Bounded || id.Min != -1 || id.Max != 30 || file.Rows != 3 {
			t.Errorf("got %d rows and %+v", file.Rows, id)
		}
	}
}

func TestStatisticsSkipRowGroups(t *testing.T) {
	src := sample(t)
	for value, want := range map[[2]int64]string{{0, 0}: "-1; 2", {30, 0}: "30", {3, 26}: "", {3, 27}: "30"} {
		file, err := parquetfile.Open(src)
		check(t, err)
		file.Columns[0].Narrow(column.Value{Int: value[0], Span: value[1]})
		if got, err := columntest.Rows(src, file, 0); got != want || err != nil {
			t.Errorf("%v leaves %q, %v", value, got, err)
		}
	}
}

func TestPandasMetadata(t *testing.T) {
	const frame = `{"index_columns": ["name"], "columns": [{"field_name": "id", "numpy_type": "timedelta64[s]"}]}`
	file, err := parquetfile.Open(sample(t, parquet.KeyValueMetadata("pandas", frame), parquet.KeyValueMetadata("ARROW:schema", "damaged")))
	if check(t, err); !file.Columns[0].Meaning.Duration || file.Columns[0].Index || !file.Columns[2].Index {
		t.Errorf("got %+v", file.Columns)
	}
}

// FuzzFile holds reading to the count of rows that opening has promised.
func FuzzFile(f *testing.F) {
	f.Add([]byte(sample(f)))
	f.Add([]byte(sample(f, parquet.DataPageVersion(1))))
	f.Fuzz(func(t *testing.T, content []byte) {
		file, err := parquetfile.Open(columntest.Source(content))
		if err != nil {
			return
		}
		if got, err := columntest.Count(columntest.Source(content), file); err == nil && got != file.Rows {
			t.Errorf("%d rows were read of %d", got, file.Rows)
		}
	})
}
