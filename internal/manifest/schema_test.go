package manifest

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/google/go-cmp/cmp"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/batchlp/batchlp/internal/kind"
)

// schemaChecker returns the verdict of the published schema on a manifest.
func schemaChecker(t *testing.T) func(source string) error {
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(Schema()))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("schema.json", document); err != nil {
		t.Fatal(err)
	}
	compiled := compiler.MustCompile("schema.json")
	return func(source string) error {
		data, err := yaml.YAMLToJSON([]byte(source))
		if err != nil {
			t.Fatalf("%s: %v", source, err)
		}
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
		if err != nil {
			t.Fatalf("%s: %v", source, err)
		}
		return compiled.Validate(value)
	}
}

func TestSchemaHasTheParsersKeys(t *testing.T) {
	if diff := cmp.Diff(slices.Sorted(slices.Values(topKeys)), slices.Sorted(maps.Keys(topSchemas()))); diff != "" {
		t.Error(diff)
	}
}

func TestSchemaAcceptsWhatTheParserDoes(t *testing.T) {
	check := schemaChecker(t)
	golden := readTestdata(t, "version1.yaml")
	good := []string{golden, strings.Replace(readTestdata(t, "additions.yaml"), ".inf", "9", 1), string(parseOne(t, minimal+"memory_limit: 1Gi\ntime_limit: 1.5s\nround: true").JSON()), minimal + "epsilon: 1e-2\nkeep:\n"}
	for _, k := range kind.All() {
		source := fmt.Sprintf("problem: %s\nobjective: %s\ninputs:\n", k.Name, k.Objectives[0].Name)
		for _, table := range k.Tables {
			source += fmt.Sprintf("  %s:\n    path: x\n    columns:\n", table.Name)
			for _, field := range table.Fields {
				source += fmt.Sprintf("      %s: mine\n", field.Name)
			}
		}
		good = append(good, source)
	}
	for _, source := range good {
		parseOne(t, source)
		if err := check(source); err != nil {
			t.Errorf("%s\n%v", source, err)
		}
	}
}

func TestSchemaRefusesWhatTheParserDoes(t *testing.T) {
	check := schemaChecker(t)
	for _, bad := range badManifests {
		if bad.schema && check(bad.source) == nil {
			t.Errorf("the schema accepts\n%s", bad.source)
		}
	}
}
