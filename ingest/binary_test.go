package ingest_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/pqarrow"

	"github.com/batchlp/batchlp/ingest"
)

var (
	types  = arrow.PrimitiveTypes
	binary = arrow.BinaryTypes
)

func parquetOf(t testing.TB, options []parquet.WriterProperty, records ...arrow.Record) string {
	t.Helper()
	var out bytes.Buffer
	w, err := pqarrow.NewFileWriter(records[0].Schema(), &out, parquet.NewWriterProperties(options...), pqarrow.DefaultWriterProps())
	check(t, err)
	for _, record := range records {
		check(t, w.Write(record))
	}
	check(t, w.Close())
	return out.String()
}

func streamOf(t testing.TB, options []ipc.Option, records ...arrow.Record) string {
	t.Helper()
	var out bytes.Buffer
	w := ipc.NewWriter(&out, append(options, ipc.WithSchema(records[0].Schema()))...)
	for _, record := range records {
		check(t, w.Write(record))
	}
	check(t, w.Close())
	return out.String()
}

func featherOf(t testing.TB, options []ipc.Option, records ...arrow.Record) string {
	t.Helper()
	out, err := os.Create(filepath.Join(t.TempDir(), "feather"))
	check(t, err)
	defer out.Close()
	w, err := ipc.NewFileWriter(out, append(options, ipc.WithSchema(records[0].Schema()))...)
	check(t, err)
	for _, record := range records {
		check(t, w.Write(record))
	}
	check(t, w.Close())
	content, err := io.ReadAll(io.NewSectionReader(out, 0, 1<<40))
	check(t, err)
	return string(content)
}

// inArrowFormats writes records in each form of Arrow IPC.
func inArrowFormats(t testing.TB, records ...arrow.Record) map[string]string {
	return map[string]string{
		"stream":      streamOf(t, nil, records...),
		"stream, lz4": streamOf(t, []ipc.Option{ipc.WithLZ4()}, records...),
		"file":        featherOf(t, nil, records...),
		"file, zstd":  featherOf(t, []ipc.Option{ipc.WithZstd()}, records...),
	}
}

func inAllFormats(t testing.TB, records ...arrow.Record) map[string]string {
	formats := inArrowFormats(t, records...)
	formats["Parquet"] = parquetOf(t, nil, records...)
	formats["Parquet, plain"] = parquetOf(t, []parquet.WriterProperty{parquet.WithDictionaryDefault(false)}, records...)
	return formats
}

func expectFormats(t *testing.T, formats map[string]string, fields []ingest.Field, want string) {
	t.Helper()
	for name, content := range formats {
		t.Run(name, func(t *testing.T) { expectFile(t, content, fields, want) })
	}
}

func TestNumberTypes(t *testing.T) {
	for _, c := range []struct {
		typ          arrow.DataType
		values, want string
	}{
		{types.Int8, "[0, 127]", "0; 2 127"},
		{types.Uint8, "[0, 255]", "0; 2 255"},
		{types.Uint16, "[0, 65535]", "0; 2 65535"},
		{types.Uint32, "[null, 4294967295]", "+Inf; 2 4.294967295e+09"},
		{types.Uint64, `[1, "18446744073709551615"]`, "1; 2 1.8446744073709552e+19"},
		{arrow.FixedWidthTypes.Float16, "[0.5, 2048]", "0.5; 2 2048"},
		{types.Float32, `[0.25, "Inf"]`, "0.25; 2 +Inf"},
		{types.Float64, "[1e-300, null]", "1e-300; 2 +Inf"},
		{arrow.FixedWidthTypes.Boolean, "[true, false]", "1; 2 0"},
		{&arrow.Decimal128Type{Precision: 5, Scale: 2}, `["0.10", null]`, "0.1; 2 +Inf"},
		{&arrow.Decimal128Type{Precision: 38, Scale: 18}, `["123456.789", "0.333333333333333333"]`, "123456.789; 2 0.3333333333333333"},
		{&arrow.Decimal256Type{Precision: 60, Scale: 2}, `["1.25", "7"]`, "1.25; 2 7"},
		{binary.String, `["2.5", null]`, "2.5; 2 +Inf"},
		{types.Int16, "[1, -3]", "refused: row 2 & -3"},
		{&arrow.Decimal128Type{Precision: 20, Scale: 1}, `["1", "-2.5"]`, "refused: row 2 & -2.5"},
		{types.Float64, `["NaN", 1]`, "+Inf; 2 1"},
		{types.Date32, "[1, 2]", "refused: type date"},
		{arrow.ListOf(types.Int8), "[[1], [2]]", "refused: list"},
	} {
		t.Run(c.typ.String(), func(t *testing.T) {
			if !strings.HasPrefix(c.want, "refused") {
				c.want = "1 " + c.want
			}
			record := recordOf(columnOf(t, "col", types.Int32, "[1, 2]"), columnOf(t, "upper", c.typ, c.values))
			expectFormats(t, inAllFormats(t, record), colFields, c.want)
		})
	}
}

func TestIDTypes(t *testing.T) {
	for _, c := range []struct {
		typ          arrow.DataType
		values, want string
	}{
		{types.Int8, "[-128, 5]", "-128; 5"},
		{types.Uint32, "[4294967295]", "4294967295"},
		{types.Uint64, `["18446744073709551615"]`, "18446744073709551615"},
		{types.Float64, "[-3, 9007199254740991]", "-3; 9007199254740991"},
		{&arrow.Decimal128Type{Precision: 38, Scale: 2}, `["-7.00", "12"]`, "-7; 12"},
		{binary.String, `["a", "", "né "]`, `"a"; ""; "né "`},
		{binary.Binary, `["/wA="]`, `"\xff\x00"`},
		{types.Int64, "[1, null]", "refused: row 2 & null"},
		{binary.String, `["a", null]`, "refused: row 2 & null"},
		{types.Float64, "[1, 2.5]", "refused: row 2 & 2.5 & whole"},
		{types.Float32, "[16777216]", "refused: 16777216 & too large"},
		{&arrow.Decimal128Type{Precision: 38}, `["99999999999999999999"]`, "refused: 99999999999999999999 & 64 bits"},
		{binary.String, `["a", "` + strings.Repeat("x", 5000) + `"]`, "refused: row 2 & 4096"},
		{arrow.FixedWidthTypes.Boolean, "[true]", "refused: boolean"},
	} {
		t.Run(c.typ.String(), func(t *testing.T) {
			expectFormats(t, inAllFormats(t, recordOf(columnOf(t, "col", c.typ, c.values))), colFields, c.want)
		})
	}
}

func TestArrowStrings(t *testing.T) {
	const values, want = `["short", "longer than twelve bytes", "short"]`, `"short"; "longer than twelve bytes"; "short"`
	for _, typ := range []arrow.DataType{binary.String, binary.LargeString, binary.StringView} {
		plain := columnOf(t, "col", typ, values)
		encoded := array.NewDictionaryArray(&arrow.DictionaryType{IndexType: types.Uint32, ValueType: typ},
			columnOf(t, "", types.Uint32, "[2, 1, 0]").values, plain.values)
		for _, record := range []arrow.Record{recordOf(plain), recordOf(named{"col", encoded})} {
			expectFormats(t, inArrowFormats(t, record, record), colFields, want+"; "+want)
		}
	}
}

func TestArrowDictionariesChangeAlongAStream(t *testing.T) {
	batch := func(entries, indexes string) arrow.Record {
		typ := &arrow.DictionaryType{IndexType: types.Int8, ValueType: binary.String}
		return recordOf(named{"col", array.NewDictionaryArray(typ,
			columnOf(t, "", types.Int8, indexes).values, columnOf(t, "", binary.String, entries).values)})
	}
	first, grown, replaced := batch(`["a", "b"]`, "[1]"), batch(`["a", "b", "c"]`, "[2, 0]"), batch(`["z", null]`, "[0]")
	for _, deltas := range []bool{false, true} {
		stream := streamOf(t, []ipc.Option{ipc.WithDictionaryDeltas(deltas)}, first, grown, replaced)
		expectFile(t, stream, colFields, `"b"; "c"; "a"; "z"`)
	}
	expectFile(t, streamOf(t, nil, batch(`["z", null]`, "[0, 1]")), colFields, "refused: row 2 & null")
	expectFile(t, streamOf(t, nil, first)+streamOf(t, nil, first), colFields, "refused: follow the end")
}

func TestArrowUUID(t *testing.T) {
	values := columnOf(t, "", &arrow.FixedSizeBinaryType{ByteWidth: 16}, `["AAECAwQFBgcICQoLDA0O/w=="]`).values
	field := arrow.Field{Name: "col", Type: values.DataType(), Metadata: arrow.MetadataFrom(map[string]string{"ARROW:extension:name": "arrow.uuid"})}
	record := array.NewRecord(arrow.NewSchema([]arrow.Field{field}, nil), []arrow.Array{values}, 1)
	expectFormats(t, inArrowFormats(t, record), colFields, `"00010203-0405-0607-0809-0a0b0c0d0eff"`)
}

func TestUnrelatedColumnsOfAnyTypeAreIgnored(t *testing.T) {
	columns := []named{
		columnOf(t, "list", arrow.ListOf(binary.String), `[["a"], null]`),
		columnOf(t, "col", types.Int64, "[1, 2]"),
		columnOf(t, "struct", arrow.StructOf(arrow.Field{Name: "cost", Type: types.Int8}, arrow.Field{Name: "b", Type: binary.String}),
			`[{"cost": 1, "b": "x"}, {"cost": 2, "b": "y"}]`),
		columnOf(t, "map", arrow.MapOf(binary.String, types.Int8), `[[{"key": "k", "value": 1}], []]`),
		columnOf(t, "time", arrow.FixedWidthTypes.Timestamp_us, "[1, 2]"),
		columnOf(t, "__index_level_0__", types.Int64, "[8, 9]"),
		columnOf(t, "upper", types.Float64, "[3, 4]"),
	}
	expectFormats(t, inAllFormats(t, recordOf(columns...)), colFields, "1 3; 2 4")

	members := []arrow.Field{{Name: "i", Type: types.Int8, Nullable: true}, {Name: "s", Type: binary.String, Nullable: true}}
	arrowOnly := []named{
		columnOf(t, "null", arrow.Null, "[null, null]"),
		columnOf(t, "views", arrow.ListOf(binary.StringView), `[["longer than twelve bytes"], []]`),
		columnOf(t, "fixed", arrow.FixedSizeListOf(1, types.Int8), "[[1], [2]]"),
		columnOf(t, "dense", arrow.DenseUnionOf(members, []arrow.UnionTypeCode{0, 1}), `[[0, 1], [1, "a"]]`),
		columnOf(t, "sparse", arrow.SparseUnionOf(members, []arrow.UnionTypeCode{0, 1}), `[[0, 1], [1, "a"]]`),
		columnOf(t, "runs", arrow.RunEndEncodedOf(types.Int32, binary.String), `["a", "a"]`),
		columnOf(t, "category", &arrow.DictionaryType{IndexType: types.Int8, ValueType: binary.String}, `["a", "b"]`),
	}
	expectFormats(t, inArrowFormats(t, recordOf(append(arrowOnly, columns...)...)), colFields, "1 3; 2 4")
}

func TestNamedPandasIndexIsNotAMisnamedField(t *testing.T) {
	plain := recordOf(columnOf(t, "col", types.Int64, "[1]"), columnOf(t, "serial", types.Int64, "[7]"))
	expectFormats(t, inAllFormats(t, plain), colFields, "refused: {cost: serial}")
	pandas := arrow.MetadataFrom(map[string]string{"pandas": `{"index_columns": [{"kind": "range"}, "serial"]}`})
	indexed := array.NewRecord(arrow.NewSchema(plain.Schema().Fields(), &pandas), plain.Columns(), 1)
	expectFormats(t, inAllFormats(t, indexed), colFields, "1")
}

func TestOnlyWantedColumnsAreFetched(t *testing.T) {
	const batches, rows = 4, 40_000
	random := rand.NewChaCha8([32]byte{})
	var (
		records []arrow.Record
		want    []string
	)
	for range batches {
		ids, noise := array.NewInt32Builder(memory.DefaultAllocator), array.NewBinaryBuilder(memory.DefaultAllocator, binary.Binary)
		for range rows {
			var blob [40]byte
			_, _ = random.Read(blob[:])
			ids.Append(int32(len(want)))
			noise.Append(blob[:])
			want = append(want, fmt.Sprint(len(want)))
		}
		records = append(records, recordOf(named{"noise", noise.NewArray()}, named{"col", ids.NewArray()}))
	}
	for name, content := range inAllFormats(t, records...) {
		st := oneFile(content)
		got, err := read(t, st, ingest.Source{}, colFields)
		expect(t, got, err, strings.Join(want, "; "))
		if st.bytes.Load() > int64(len(content))/5 || st.reads.Load() > 4+2*batches {
			t.Errorf("%s: fetched %d of %d bytes in %d reads", name, st.bytes.Load(), len(content), st.reads.Load())
		}
	}
}
