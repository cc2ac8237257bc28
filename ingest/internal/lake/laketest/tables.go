package laketest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/twmb/avro"
	"github.com/twmb/avro/ocf"
)

// Commit returns the place of a commit of the Delta table /t.
func Commit(version int) string { return fmt.Sprintf("/t/_delta_log/%020d.json", version) }

// DeltaHeader is the protocol and metadata of a table with the column id. Configuration is JSON without its braces.
func DeltaHeader(configuration string) string {
	return fmt.Sprintf(`{"protocol":{"minReaderVersion":1}}{"metaData":{"schemaString":%q,"configuration":{%s}}}`,
		`{"fields":[{"name":"id","type":"long"}]}`, configuration)
}

// Entry is a file in an Iceberg manifest, of one row. Its partition has one value, of the Go type that Avro takes for it.
type Entry[P any] struct {
	Content   int32  `avro:"content"`
	Path      string `avro:"file_path"`
	Bytes     int64  `avro:"file_size_in_bytes"`
	Partition struct {
		Value P `avro:"p"`
	} `avro:"partition"`
	Format string `avro:"file_format"`
	Rows   int64  `avro:"record_count"`
}

// Manifest returns an Iceberg manifest whose partition has that Avro type.
func Manifest[P any](partitionType string, files ...Entry[P]) string {
	type record struct {
		Status int32    `avro:"status"`
		File   Entry[P] `avro:"data_file"`
	}
	var out bytes.Buffer
	w, err := ocf.NewWriter(&out, avro.MustParse(`{"type":"record","name":"entry","fields":[{"name":"status","type":"int"},
		{"name":"data_file","type":{"type":"record","name":"file","fields":[{"name":"content","type":"int"},{"name":"file_path","type":"string"},
		{"name":"file_size_in_bytes","type":"long"},{"name":"file_format","type":"string"},{"name":"record_count","type":"long"},
		{"name":"partition","type":{"type":"record","name":"values","fields":[{"name":"p","type":`+partitionType+`}]}}]}}]}`))
	for _, file := range files {
		if file.Format, file.Rows = "PARQUET", 1; err == nil {
			err = w.Encode(&record{1, file})
		}
	}
	if err != nil || w.Close() != nil {
		panic(fmt.Sprint("the partition does not suit its type: ", err))
	}
	return out.String()
}

// ManifestOf lists data files of one byte each.
func ManifestOf(paths ...string) string {
	var files []Entry[int32]
	for _, path := range paths {
		files = append(files, Entry[int32]{Path: path, Bytes: 1})
	}
	return Manifest(`"int"`, files...)
}

// Metadata describes an Iceberg table with the column id.
type Metadata struct {
	Table, Location string
	Updated         int
	// Snapshots are in order, and the last is current. Snapshot N has the manifest Location/metadata/N.avro and those of More.
	Snapshots []int
	More      []string
	// Parent is the name of the metadata file before this one.
	Parent string
	// Type is the column's, by default long. Transform, unless empty, partitions the table by it.
	Type, Transform string
}

func (m Metadata) String() string {
	var snapshots, log, spec []string
	current, location := -1, cmp.Or(m.Location, "/t")
	for _, current = range m.Snapshots {
		manifests, _ := json.Marshal(append([]string{fmt.Sprintf("%s/metadata/%d.avro", location, current)}, m.More...))
		snapshots = append(snapshots, fmt.Sprintf(`{"snapshot-id":%d,"manifests":%s}`, current, manifests))
	}
	if m.Parent != "" {
		log = append(log, fmt.Sprintf(`{"metadata-file":"%s/metadata/%s.metadata.json"}`, location, m.Parent))
	}
	if m.Transform != "" {
		spec = append(spec, fmt.Sprintf(`{"source-id":1,"transform":%q}`, m.Transform))
	}
	return fmt.Sprintf(`{"format-version":1,"table-uuid":%q,"location":%q,"last-updated-ms":%d,"current-snapshot-id":%d,"snapshots":[%s],
		"metadata-log":[%s],"partition-spec":[%s],"schema":{"fields":[{"id":1,"name":"id","type":%q}]}}`, cmp.Or(m.Table, "one"), location,
		m.Updated, current, strings.Join(snapshots, ","), strings.Join(log, ","), strings.Join(spec, ","), cmp.Or(m.Type, "long"))
}
