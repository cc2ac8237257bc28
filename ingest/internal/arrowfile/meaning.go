package arrowfile

import (
	"bytes"
	"encoding/base64"
	"encoding/json"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

func meaningOf(f table) (meaning column.Meaning) {
	details, _ := f.child(fieldType)
	switch tag := f.uint8(fieldTypeTag); {
	case tag == typeDuration:
		meaning.Duration = true
	case tag == typeInt && details.Bytes != nil && details.int32(0, 0) == wideBits:
		if meaning.Wide = column.Int; details.uint8(1) == 0 {
			meaning.Wide = column.Uint
		}
	case string(f.metadata(fieldMetadata, "ARROW:extension:name")) == "pandas.period":
		period := struct{ Freq string }{"unknown"}
		_ = json.Unmarshal(f.metadata(fieldMetadata, "ARROW:extension:metadata"), &period) // The frequency stays unknown.
		meaning.Period = period.Freq
	}
	return meaning
}

// EmbeddedSchema returns the columns of the schema that Arrow's writers leave in a Parquet file's footer.
func EmbeddedSchema(encoded string) (columns []column.Column, err error) {
	const header, lengthBytes = 2, 4
	defer recoverMetadata(&err)
	data, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil {
		return nil, err
	}
	schema, _ := rootTable(bytes.TrimPrefix(data, []byte(StreamMagic))[lengthBytes:]).child(header)
	for _, f := range schema.tables(schemaFields) {
		columns = append(columns, column.Column{Name: string(f.vector(fieldName, 1)), Type: storageOf(f).typ, Meaning: meaningOf(f)})
	}
	return columns, nil
}
