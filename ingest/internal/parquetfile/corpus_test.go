package parquetfile_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/float16"
	"github.com/parquet-go/parquet-go"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/column/columntest"
	"github.com/batchlp/batchlp/ingest/internal/parquetfile"
	"github.com/batchlp/batchlp/internal/testing/testenv"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// TestApacheCorpus holds every flat column of Apache's test files against the values published beside
// the file, or else against parquet-go's reader.
func TestApacheCorpus(t *testing.T) {
	paths, err := filepath.Glob(testenv.Shared(t, "parquet-testing", "*.parquet"))
	check(t, err)
	if len(paths) == 0 {
		t.Fatal("no files")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			content, err := os.ReadFile(path)
			check(t, err)
			src := columntest.Source(content)
			file, err := parquetfile.Open(src)
			check(t, err)
			for c, described := range file.Columns {
				if described.Type.Kind == column.Time {
					continue // The reference holds INT96 otherwise.
				}
				if described.Type.Kind == column.Other {
					if name := described.Type.Name; name != "time of day or duration" && name != "list, map or struct" {
						t.Errorf("%s is refused as %s", described.Name, name)
					}
					continue
				}
				if got, want := decoded(t, src, file, c), expected(t, path, src, described, c); !slices.Equal(got, want) {
					t.Errorf("%s:\n got %.200s\nwant %.200s", described.Name, fmt.Sprint(got), fmt.Sprint(want))
				}
			}
		})
	}
}

func decoded(t *testing.T, src columntest.Source, file *column.File, c int) (values []string) {
	typ := file.Columns[c].Type
	for _, piece := range file.Split([]int{c}) {
		check(t, piece.Read(src, func(rows *column.Rows) error {
			for i, v := 0, &rows.Vectors[0]; i < rows.Len; i++ {
				switch {
				case v.IsNull(i):
					values = append(values, "")
				case typ.Kind == column.Decimal:
					values = append(values, fmt.Sprint(v.Decimal(i, typ.Scale).Float()))
				case v.Layout == column.InInts:
					values = append(values, fmt.Sprint(v.Ints[i]))
				case v.Layout == column.InFloats:
					values = append(values, fmt.Sprint(v.Floats[i]))
				default:
					values = append(values, string(v.Bytes(i)))
				}
			}
			return nil
		}))
	}
	return values
}

// The files that parquet-go cannot read. The twin has the same values in another codec.
const (
	hadoopLZ4, hadoopTwin = "hadoop_lz4_compressed.parquet", "lz4_raw_compressed.parquet"
	oneNull               = "datapage_v2_empty_datapage.snappy.parquet"
)

func expected(t *testing.T, path string, src columntest.Source, described column.Column, c int) (values []string) {
	if published, err := os.ReadFile(strings.TrimSuffix(path, ".parquet") + "_expect.csv"); err == nil {
		records, err := csv.NewReader(bytes.NewReader(published)).ReadAll()
		check(t, err)
		for _, record := range records[1:] {
			values = append(values, record[c])
		}
		return values
	}
	switch filepath.Base(path) {
	case oneNull:
		return []string{""}
	case hadoopLZ4:
		twin, err := os.ReadFile(filepath.Join(filepath.Dir(path), hadoopTwin))
		check(t, err)
		src = twin
	}
	file, err := parquet.OpenFile(src, src.Size(), parquet.SkipPageIndex(true))
	check(t, err)
	pages := file.Root().Column(described.Name).Pages()
	defer pages.Close()
	for {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) {
			return values
		}
		check(t, err)
		stored := make([]parquet.Value, page.NumValues())
		for rest, reader := stored, page.Values(); len(rest) > 0; {
			n, err := reader.ReadValues(rest)
			if rest = rest[n:]; len(rest) > 0 {
				check(t, err)
			}
		}
		for _, value := range stored {
			values = append(values, spell(value, described.Type))
		}
	}
}

func spell(value parquet.Value, typ column.Type) string {
	integer := value.Kind() == parquet.Int32 || value.Kind() == parquet.Int64
	switch {
	case value.IsNull():
		return ""
	case typ.Kind == column.Decimal:
		unscaled := big.NewInt(value.Int64())
		if !integer {
			unscaled.SetBytes(value.ByteArray()) // The corpus has no negative decimals.
		}
		exact, _ := new(big.Rat).SetFrac(unscaled, big.NewInt(int64(math.Pow10(typ.Scale)))).Float64()
		return fmt.Sprint(exact)
	case typ.Kind == column.Float && typ.Bits == 16:
		return fmt.Sprint(float64(float16.FromLEBytes(value.ByteArray()).Float32()))
	case value.Kind() == parquet.Float:
		return fmt.Sprint(float64(value.Float()))
	case value.Kind() == parquet.Double:
		return fmt.Sprint(value.Double())
	case value.Kind() == parquet.Int32:
		return fmt.Sprint(value.Int32())
	case integer || value.Kind() == parquet.Boolean:
		return fmt.Sprint(value.Int64())
	}
	return string(value.ByteArray())
}
