package delta

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
)

// action is a line of a commit or a row of a checkpoint, as far as it matters to a reader.
type action struct {
	Add, Remove, Sidecar *fileAction
	MetaData             *metadata
	Protocol             *protocol
	CommitInfo           *json.RawMessage
}

type fileAction struct {
	Path string
	// PartitionValues has an empty string for a null.
	PartitionValues  map[string]string
	Stats            string
	DeletionVector   deletionVector
	ModificationTime int64
}

// deletionVector has no StorageType where there is none.
type deletionVector struct {
	StorageType, PathOrInlineDv      string
	Offset, SizeInBytes, Cardinality int64
}

type metadata struct {
	Format           struct{ Provider string }
	SchemaString     string
	PartitionColumns []string
	Configuration    map[string]string
}

type protocol struct {
	MinReaderVersion int64
	ReaderFeatures   []string
}

// parseActions reads a commit, or a checkpoint in JSON.
func parseActions(data []byte) ([]action, error) {
	var actions []action
	for decoder := json.NewDecoder(bytes.NewReader(data)); ; {
		var a action
		switch err := decoder.Decode(&a); {
		case errors.Is(err, io.EOF) && len(actions) > 0:
			return actions, nil
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			return nil, errors.New("it is cut short")
		case err != nil:
			return nil, fmt.Errorf("action %d cannot be read (%w)", len(actions)+1, err)
		}
		actions = append(actions, a)
	}
}

// readerFeatures are those that are implemented, or that bear only on types that cannot be mapped anyway.
var readerFeatures = []string{
	"columnMapping", "deletionVectors", "timestampNtz", "v2Checkpoint", "vacuumProtocolCheck", "typeWidening", "typeWidening-preview",
	"variantType", "variantType-preview", "variantShredding", "variantShredding-preview",
}

func (p *protocol) check() error {
	const fix = "export the table to plain Parquet, or to a table without it"
	if p.MinReaderVersion > 3 {
		return fmt.Errorf("it needs Delta reader version %d, which is not supported; %s", p.MinReaderVersion, fix)
	}
	for _, feature := range p.ReaderFeatures {
		if !slices.Contains(readerFeatures, feature) {
			return fmt.Errorf("it needs the Delta reader feature %.60q, which is not supported; %s", feature, fix)
		}
	}
	return nil
}

// schema returns the table's fields. The first Stored name of each keys its partition values and statistics.
func (m *metadata) schema(p *protocol) ([]lake.Field, error) {
	var described struct {
		Fields []struct {
			Name     string
			Type     json.RawMessage
			Metadata struct {
				ID           int32  `json:"delta.columnMapping.id"`
				PhysicalName string `json:"delta.columnMapping.physicalName"`
			}
		}
	}
	if err := json.Unmarshal([]byte(m.SchemaString), &described); err != nil {
		return nil, fmt.Errorf("its schema cannot be read (%w); restore the table", err)
	}
	mode := column.Fold(m.Configuration["delta.columnMapping.mode"])
	if p.MinReaderVersion < 2 || p.MinReaderVersion > 2 && !slices.Contains(p.ReaderFeatures, "columnMapping") {
		mode = ""
	}
	if !slices.Contains([]string{"", "none", "name", "id"}, mode) {
		return nil, fmt.Errorf("its column mapping mode, %.40q, is not supported; export the table to plain Parquet", mode)
	}
	if provider := column.Fold(m.Format.Provider); provider != "parquet" && provider != "" {
		return nil, fmt.Errorf("its data is stored as %.40q, which is not supported; export the table to plain Parquet", provider)
	}
	fields := make([]lake.Field, len(described.Fields))
	for i, f := range described.Fields {
		var typeName string
		_ = json.Unmarshal(f.Type, &typeName) // A nested type is an object, and has no name.
		fields[i] = lake.Field{Name: f.Name, Type: lake.TypeNamed(typeName), ID: lake.ByName, Stored: []string{f.Name}, Default: column.Value{Null: true}}
		if mode == "name" || mode == "id" {
			if fields[i].Stored[0] = f.Metadata.PhysicalName; f.Metadata.PhysicalName == "" {
				return nil, fmt.Errorf("it maps its columns, but %q has no physical name; restore the table", f.Name)
			}
		}
		if mode == "id" {
			fields[i].ID = f.Metadata.ID
		}
	}
	return fields, nil
}
