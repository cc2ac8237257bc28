package iceberg

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

const maxFormatVersion = 3

type tableMetadata struct {
	FormatVersion int    `json:"format-version"`
	UUID          string `json:"table-uuid"`
	Location      string
	Updated       int64 `json:"last-updated-ms"`
	Log           []struct {
		File string `json:"metadata-file"`
	} `json:"metadata-log"`
	CurrentSnapshot json.Number `json:"current-snapshot-id"`
	CurrentSchema   int         `json:"current-schema-id"`
	Schemas         []schema
	Specs           []partitionSpec `json:"partition-specs"`
	Snapshots       []snapshot
	Refs            map[string]struct {
		Snapshot json.Number `json:"snapshot-id"`
		Type     string
	}
	Properties struct {
		NameMapping string `json:"schema.name-mapping.default"`
	}
	// Version 1 may have these in place of the lists.
	Schema schema
	Spec   []partitionField `json:"partition-spec"`

	// storedNames has the names of each field in files that have no field ids, if the table maps any.
	storedNames map[int32][]string
}

type schema struct {
	ID     int `json:"schema-id"`
	Fields []schemaField
}

type schemaField struct {
	ID      int32
	Name    string
	Type    json.RawMessage
	Default json.RawMessage `json:"initial-default"`
}

type partitionSpec struct {
	ID     int32 `json:"spec-id"`
	Fields []partitionField
}

type partitionField struct {
	Source    int32 `json:"source-id"`
	Transform string
}

type snapshot struct {
	ID           json.Number `json:"snapshot-id"`
	Schema       *int        `json:"schema-id"`
	ManifestList string      `json:"manifest-list"`
	Manifests    []string
	KeyID        string `json:"key-id"`
	Summary      struct {
		DataFiles   json.RawMessage `json:"total-data-files"`
		DeleteFiles json.RawMessage `json:"total-delete-files"`
	}
}

func loadMetadata(ctx context.Context, folder *lake.Folder, o store.Object) (*tableMetadata, error) {
	data, err := folder.Load(ctx, o)
	if err != nil {
		return nil, err
	}
	t, err := parseMetadata(data)
	switch {
	case t.FormatVersion > maxFormatVersion:
		return nil, fault.Data.Errorf("%s has Iceberg format version %d, which is not supported; export the table to plain Parquet", o.URI, t.FormatVersion)
	case err != nil:
		return nil, lake.Damaged(o.URI, "it cannot be read (%w)", err)
	case t.FormatVersion < 1:
		return nil, lake.Damaged(o.URI, "it has no format-version")
	}
	return t, nil
}

func parseMetadata(data []byte) (*tableMetadata, error) {
	t := &tableMetadata{storedNames: map[int32][]string{}}
	var text io.Reader = bytes.NewReader(data)
	if inflated, err := gzip.NewReader(bytes.NewReader(data)); err == nil {
		text = io.LimitReader(inflated, lake.MaxLogBytes)
	}
	if err := json.NewDecoder(text).Decode(t); err != nil {
		return t, err
	}
	if len(t.Schemas) == 0 {
		t.Schemas, t.CurrentSchema = []schema{t.Schema}, t.Schema.ID
	}
	if len(t.Specs) == 0 {
		t.Specs = []partitionSpec{{Fields: t.Spec}}
	}
	var mapping []struct {
		ID    *int32 `json:"field-id"`
		Names []string
	}
	if err := json.Unmarshal([]byte(t.Properties.NameMapping), &mapping); err != nil && t.Properties.NameMapping != "" {
		return t, fmt.Errorf("name mapping: %w", err)
	}
	for _, field := range mapping {
		if field.ID != nil {
			t.storedNames[*field.ID] = field.Names
		}
	}
	return t, nil
}

// schemaMark follows a snapshot's id where it is read with another schema than its own.
const schemaMark = "/schema-"

// choose finds a snapshot by its id, branch or tag, and the schema to read it with: the current one for the
// head of a branch, and otherwise its own. It also returns the name that finds both again.
func (t *tableMetadata) choose(root, name string) (s *snapshot, fields []schemaField, again string, err error) {
	ref, isRef := t.Refs[name]
	id, schemaID, ownSchema := ref.Snapshot, t.CurrentSchema, ref.Type == "tag"
	switch number, schemaNumber, marked := strings.Cut(name, schemaMark); {
	case name == "" && (t.CurrentSnapshot == "" || t.CurrentSnapshot == "-1"):
		return nil, nil, "", fault.Data.Errorf("%s has no snapshot, and so no rows; check that its writer has finished", root)
	case name == "":
		id = t.CurrentSnapshot
	case !isRef:
		if id, ownSchema = json.Number(number), !marked; marked {
			schemaID, err = strconv.Atoi(schemaNumber)
		}
	}
	i := slices.IndexFunc(t.Snapshots, func(s snapshot) bool { return s.ID == id })
	switch {
	case i < 0 && name == "":
		return nil, nil, "", lake.Damaged(root, "its current snapshot, %s, is not in its metadata", id)
	case i < 0 || err != nil:
		return nil, nil, "", fault.Missing.Errorf("%s has no snapshot, branch or tag %q; it may have expired, so give a later one", root, name)
	}
	s, again = &t.Snapshots[i], id.String()
	if s.Schema != nil && ownSchema {
		schemaID = *s.Schema
	} else if s.Schema != nil && *s.Schema != schemaID {
		again += schemaMark + strconv.Itoa(schemaID)
	}
	if i = slices.IndexFunc(t.Schemas, func(s schema) bool { return s.ID == schemaID }); i < 0 {
		return nil, nil, "", lake.Damaged(root, "its metadata lacks schema %d", schemaID)
	}
	return s, t.Schemas[i].Fields, again, nil
}

// manifestPaths returns the manifests, or the lists of them, that the metadata names: first the chosen snapshot's.
func (t *tableMetadata) manifestPaths(chosen *snapshot) (paths []string) {
	for _, s := range append([]snapshot{*chosen}, t.Snapshots...) {
		paths = append(append(paths, s.Manifests...), s.ManifestList)
	}
	return paths
}

func (f schemaField) typ() column.Type {
	var typeName string
	_ = json.Unmarshal(f.Type, &typeName) // A nested type is an object, and has no name.
	if strings.HasPrefix(typeName, "fixed[") {
		typeName = "binary"
	}
	return lake.TypeNamed(typeName)
}

// findNested also looks inside structs, by whose fields a table may be partitioned.
func findNested(fields []schemaField, id int32) (schemaField, bool) {
	for _, f := range fields {
		if f.ID == id {
			return f, true
		}
		var nested schema
		if json.Unmarshal(f.Type, &nested) == nil {
			if found, ok := findNested(nested.Fields, id); ok {
				return found, true
			}
		}
	}
	return schemaField{}, false
}

func (t *tableMetadata) field(f schemaField) (lake.Field, error) {
	field := lake.Field{Name: f.Name, Type: f.typ(), ID: f.ID, Stored: t.storedNames[f.ID], Default: column.Value{Null: true}}
	if len(t.storedNames) == 0 && len(t.Schemas) == 1 { // No name has ever meant another field.
		field.Stored = []string{f.Name}
	}
	text, ok := lake.Scalar(f.Default)
	var err error
	switch {
	case !ok || field.Type.Kind == column.Other:
	case field.Type.Kind == column.Binary:
		field.Default.Null = false
		field.Default.Bytes, err = hex.DecodeString(text)
	default:
		field.Default, err = field.Type.Parse(text)
	}
	if err != nil {
		return field, fmt.Errorf("the default of %q: %w", f.Name, err)
	}
	return field, nil
}

// fieldWithID also finds a top-level field that has been dropped.
func (t *tableMetadata) fieldWithID(id int32) (schemaField, bool) {
	for _, s := range slices.Backward(t.Schemas) {
		if i := slices.IndexFunc(s.Fields, func(f schemaField) bool { return f.ID == id }); i >= 0 {
			return s.Fields[i], true
		}
	}
	return schemaField{}, false
}
