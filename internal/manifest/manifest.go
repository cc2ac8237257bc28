// Package manifest reads the files that describe jobs. It imports no solver code, as verify uses it.
package manifest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// Version is the version of the manifest format.
const Version = 1

// Manifest is one job, resolved: defaults are filled in, names substituted and paths absolute.
// Its JSON form, which a certificate stores, uses the keys of a manifest file.
type Manifest struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	Problem string `json:"problem"`
	// Objective is set only for the kinds that have a choice.
	Objective  string  `json:"objective,omitempty"`
	Epsilon    float64 `json:"epsilon"`
	Algorithm  string  `json:"algorithm"`
	Slack      string  `json:"slack"`
	Duplicates string  `json:"duplicates"`
	// MaxOpen limits the number of facilities, and is 0 for no limit.
	MaxOpen int   `json:"max_open,omitempty"`
	Model   Model `json:"model,omitzero"`
	// Inputs holds the tables by name, such as "edges".
	Inputs map[string]Table `json:"inputs"`
	// Output is a folder. It is empty only if the file gave none.
	Output string `json:"output,omitempty"`
	// TimeLimit, MemoryLimit, Threads and Keep are 0 where the manifest sets none.
	TimeLimit   Duration `json:"time_limit,omitempty"`
	MemoryLimit Bytes    `json:"memory_limit,omitempty"`
	Threads     int      `json:"threads,omitempty"`
	Keep        int      `json:"keep,omitempty"`
	// WarmStart is empty, Previous or an output folder.
	WarmStart string  `json:"warm_start,omitempty"`
	Round     bool    `json:"round,omitempty"`
	Seed      uint64  `json:"seed,omitempty"`
	Storage   Storage `json:"storage,omitzero"`

	// Source is the URI of the file that the job came from. It is not stored.
	Source string `json:"-"`
}

// Model says how the objective of the model that a job was imported from follows from the job's own.
type Model struct {
	Negated  bool    `json:"negated,omitempty"`
	Constant float64 `json:"constant,omitempty"`
}

// Value turns an objective or a bound of the job into the model's. It is NaN where there is no Model.
func (m Model) Value(own float64) float64 {
	switch {
	case m == Model{}:
		return math.NaN()
	case m.Negated:
		return m.Constant - own
	}
	return m.Constant + own
}

// Previous is the WarmStart that means the job's own output.
const Previous = "previous"

// Table says where one input is and how to read it.
type Table struct {
	// Path lists files, folders and globs. A table of constants has none.
	Path []string `json:"path,omitempty"`
	// Columns maps a field, such as "cost", to where its values come from.
	Columns map[string]Column `json:"columns,omitempty"`
	// Names gives the columns of a text table that has no header.
	Names []string `json:"names,omitempty"`
	// Snapshot pins the version of a Delta or Iceberg table.
	Snapshot string `json:"snapshot,omitempty"`
	// Where keeps the rows that have these values in these columns.
	Where map[string]string `json:"where,omitempty"`
}

// Storage says how to reach S3. It never holds credentials.
type Storage struct {
	Endpoint      string `json:"endpoint,omitempty"`
	Region        string `json:"region,omitempty"`
	PathStyle     *bool  `json:"path_style,omitempty"`
	Anonymous     bool   `json:"anonymous,omitempty"`
	RequesterPays bool   `json:"requester_pays,omitempty"`
	Encryption    string `json:"encryption,omitempty"`
	KMSKey        string `json:"kms_key,omitempty"`
}

// StoreConfig returns the job's storage settings, except where over has its own of those that have flags.
func (m *Manifest) StoreConfig(over store.Config) store.Config {
	own := store.Config(m.Storage)
	own.Endpoint, own.Region = cmp.Or(over.Endpoint, own.Endpoint), cmp.Or(over.Region, own.Region)
	own.PathStyle = cmp.Or(over.PathStyle, own.PathStyle)
	return own
}

// JSON returns the form that a certificate stores.
func (m *Manifest) JSON() json.RawMessage {
	data, err := json.Marshal(m)
	if err != nil {
		panic(fmt.Sprintf("a checked manifest has no JSON form: %v", err))
	}
	return data
}

// FromJSON reads back what JSON wrote. Nothing is substituted or resolved a second time.
func FromJSON(data []byte) (*Manifest, error) {
	var m Manifest
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&m); err != nil {
		return nil, fault.Data.Errorf("the stored manifest is damaged or from a later release: %w", err)
	}
	if m.Version != Version {
		return nil, fault.Data.Errorf("the stored manifest has version %d, and this release reads version %d", m.Version, Version)
	}
	return &m, nil
}
