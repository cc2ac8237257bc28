package iceberg

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/twmb/avro"
	"github.com/twmb/avro/ocf"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

// partitionLayout is a manifest's spec, with the name that its records give each field, and the type of its values.
type partitionLayout struct {
	partitionSpec
	names []string
	types []column.Type
}

func (t *tableMetadata) layoutOf(m *manifestFile, r *ocf.Reader) (partitionLayout, error) {
	id := int(m.Spec)
	if id < 0 {
		id, _ = strconv.Atoi(string(r.Metadata()["partition-spec-id"])) // The first tables have only spec 0.
	}
	i := slices.IndexFunc(t.Specs, func(spec partitionSpec) bool { return int(spec.ID) == id })
	names, ok := fieldNames(r.Schema().Root(), "data_file", "partition")
	if i < 0 || !ok || len(names) < len(t.Specs[i].Fields) {
		return partitionLayout{}, errors.New("its partitions are not those of any spec in the table's metadata")
	}
	layout := partitionLayout{partitionSpec: t.Specs[i], names: names}
	for _, field := range layout.Fields {
		layout.types = append(layout.types, t.resultType(field))
	}
	return layout, nil
}

func (t *tableMetadata) resultType(field partitionField) column.Type {
	switch transform, _, _ := strings.Cut(field.Transform, "["); transform {
	case "identity", "truncate":
		for _, s := range slices.Backward(t.Schemas) {
			if source, ok := findNested(s.Fields, field.Source); ok {
				return source.typ()
			}
		}
	case "day":
		return column.TimeType(column.Day)
	}
	return column.Unsupported(field.Transform)
}

// key is the same for one partition, in whatever types a manifest holds it: writers differ in whether they
// mark a day as a date, and a column may have been widened.
func (l partitionLayout) key(values map[string]any) string {
	var key []byte
	for i, field := range l.Fields {
		if field.Transform == "void" {
			continue
		}
		key = binary.AppendVarint(key, int64(l.ID))
		decoded := values[l.names[i]]
		if timeOfDay, ok := decoded.(time.Duration); ok {
			decoded = timeOfDay.Microseconds()
		}
		if value, err := partitionValue(l.types[i], decoded); err == nil {
			key = l.types[i].AppendKey(key, value)
		} else {
			key = strconv.AppendQuote(key, fmt.Sprint(decoded))
		}
	}
	return string(key)
}

// fieldNames returns those of a nested record, in order.
func fieldNames(node *avro.SchemaNode, path ...string) (names []string, ok bool) {
	for _, name := range path {
		i := slices.IndexFunc(node.Fields, func(f avro.SchemaField) bool { return f.Name == name })
		if i < 0 {
			return nil, false
		}
		node = &node.Fields[i].Type
		if i = slices.IndexFunc(node.Branches, func(n avro.SchemaNode) bool { return n.Type == "record" }); i >= 0 {
			node = &node.Branches[i]
		}
	}
	for _, field := range node.Fields {
		names = append(names, field.Name)
	}
	return names, true
}

// partitionValue converts what Avro decoded.
func partitionValue(typ column.Type, decoded any) (column.Value, error) {
	switch v := decoded.(type) {
	case nil:
		return column.Value{Null: true}, nil
	case []byte:
		if typ.Kind == column.Decimal || typ.Kind == column.Binary || typ.Kind == column.UUID && len(v) == 16 {
			return column.Value{Bytes: v}, nil
		}
		return typ.Parse(string(v))
	case [16]byte:
		return partitionValue(typ, v[:])
	case time.Time:
		return typ.Parse(v.Format(time.RFC3339Nano))
	case *big.Rat:
		return typ.Parse(v.FloatString(typ.Scale))
	case float32:
		decoded = float64(v)
	case int32, int64:
		if typ.Kind == column.Time {
			typ = column.Type{Kind: column.Int}
		}
	}
	return typ.Parse(fmt.Sprint(decoded))
}
