package manifest

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/store"
)

// schema is the part of JSON Schema, draft 7, that a manifest needs.
type schema struct {
	Dialect     string   `json:"$schema,omitempty"`
	Ref         string   `json:"$ref,omitempty"`
	Title       string   `json:"title,omitempty"`
	Description string   `json:"description,omitempty"`
	Type        string   `json:"type,omitempty"`
	Enum        []string `json:"enum,omitempty"`
	Const       *bool    `json:"const,omitempty"`
	Pattern     string   `json:"pattern,omitempty"`
	Minimum     *float64 `json:"minimum,omitempty"`
	Maximum     *float64 `json:"maximum,omitempty"`
	MinItems    int      `json:"minItems,omitempty"`
	Items       *schema  `json:"items,omitempty"`

	Required      []string          `json:"required,omitempty"`
	Properties    map[string]schema `json:"properties,omitempty"`
	Open          *bool             `json:"additionalProperties,omitempty"`
	ByPattern     map[string]schema `json:"patternProperties,omitempty"`
	MinProperties int               `json:"minProperties,omitempty"`

	AnyOf       []schema          `json:"anyOf,omitempty"`
	AllOf       []schema          `json:"allOf,omitempty"`
	Not         *schema           `json:"not,omitempty"`
	If          *schema           `json:"if,omitempty"`
	Then        *schema           `json:"then,omitempty"`
	Definitions map[string]schema `json:"definitions,omitempty"`
}

var (
	textSchema     = schema{Type: "string"}
	numberSchema   = schema{Type: "number"}
	booleanSchema  = schema{Type: "boolean"}
	nullSchema     = schema{Type: "null"}
	variableSchema = schema{Type: "string", Pattern: `\$\{`}
	pathsSchema    = schema{Ref: "#/definitions/paths"}
	constantSchema = schema{Type: "number", Minimum: new(0.0)}
)

// Schema returns the JSON Schema of a manifest file. It describes each value's usual spelling;
// Parse takes a few more, such as "Covering".
func Schema() []byte {
	root := object(topSchemas(), "problem", "inputs")
	root.Dialect, root.Title = "http://json-schema.org/draft-07/schema#", "batchlp manifest"
	root.Definitions = map[string]schema{
		"paths": described("A file, a folder or prefix, a glob, or a list of those.", oneOrMore(textSchema)),
		"id":    anyOf(textSchema, object(map[string]schema{"column": textSchema}, "column")),
		"number": described("A column's name, or a constant.",
			anyOf(textSchema, object(map[string]schema{"column": textSchema}, "column"), schema{Ref: "#/definitions/constant"})),
		"constant": anyOf(constantSchema, object(map[string]schema{"constant": anyOf(constantSchema, variableSchema)}, "constant")),
		"names":    described("The columns of a text file that has no header.", anyOf(schema{Type: "array", MinItems: 1, Items: &textSchema}, nullSchema)),
		"snapshot": setting("The version of a Delta or Iceberg table. The default is the current one.", textSchema, schema{Type: "integer"}),
		"where": described("Keep only the rows with these values in these columns.",
			anyOf(schema{Type: "object", ByPattern: map[string]schema{"": anyOf(textSchema, numberSchema, booleanSchema)}}, nullSchema)),
	}
	for _, k := range kind.All() {
		root.AllOf = append(root.AllOf, kindSchema(k))
	}
	data, err := json.MarshalIndent(root, "", "  ")
	if err != nil {
		panic(fmt.Sprintf("the schema has no JSON form: %v", err))
	}
	return append(data, '\n')
}

func topSchemas() map[string]schema {
	caseSchema := schema{Type: "object", MinProperties: 1, Open: new(false), ByPattern: map[string]schema{
		namePattern.String(): oneOrMore(anyOf(textSchema, numberSchema, booleanSchema)),
	}}
	return map[string]schema{
		"$schema": textSchema,
		"version": described("The version of this format.", whole(Version, Version)),
		"name":    setting("The job's name in logs and certificates. The default is the file's name.", textSchema, numberSchema),
		"problem": described("The kind of problem.", anyOf(schema{Enum: problemNames()}, variableSchema)),
		"inputs":  {Description: "The tables. Which there are depends on the problem.", Type: "object"},
		"output":  setting("The folder or s3:// prefix for results.", textSchema),

		"objective":  setting("What a mixed problem or an allocation asks for. For mixed the default is feasibility.", schema{Enum: objectives}),
		"algorithm":  setting("How to solve. The default is auto.", schema{Enum: algorithms}),
		"slack":      setting("The side of a two-sided problem that may be off by epsilon. The default, auto, is none unless that search stalls.", schema{Enum: slacks}),
		"duplicates": setting("What to do with a pair that edges lists twice. The default is error.", schema{Enum: duplicates}),
		"epsilon": setting("The gap to prove, such as 0.01 (the default) or 1%, or 0 for the optimum.", whole(0, 0),
			schema{Type: "number", Minimum: new(MinEpsilon), Maximum: new(MaxEpsilon)}, pattern(`^[0-9.]+([eE][+-]?[0-9]+)? ?%?$`)),

		"time_limit":   setting("The most time for the whole job, such as 90s or 1h30m.", pattern(`^([0-9.]+ ?(ns|us|ms|s|m|h) ?)+$`)),
		"memory_limit": setting("The most memory, such as 4GiB. The default is the container's.", pattern(`^[0-9.]+ ?([kKmMgGtT]i?)?[bB]?$`), schema{Type: "integer", Minimum: new(float64(leastMemory))}),
		"threads":      setting("The number of threads. The default is the container's cores.", whole(1, MaxThreads)),
		"keep":         setting("How many results to keep in the output. The default is all.", whole(1, maxKeep)),
		"warm_start":   setting("Start from an earlier result: previous, or an output's folder.", textSchema),
		"round":        setting("Also write a whole-number solution.", booleanSchema),
		"seed":         setting("The seed of rounding's random choices.", whole(0, maxSeed)),
		"max_open":     setting("The most facilities to open.", whole(1, math.MaxInt32)),
		"model": described("How an imported model's own objective follows from this job's.", anyOf(nullSchema, object(map[string]schema{
			"negated":  described("The model's objective has the other sign.", anyOf(booleanSchema, variableSchema)),
			"constant": described("What the model then adds to it.", anyOf(numberSchema, variableSchema)),
		}))),
		"for_each": described("Names with their values. Each combination is a job.", anyOf(oneOrMore(caseSchema), nullSchema)),
		"storage": described("How to reach S3. Credentials come from the AWS_* variables and profiles.", anyOf(nullSchema, object(map[string]schema{
			"endpoint":       setting("The URL of a store other than AWS.", pattern(`^(https?://[^@?]+)?$`)),
			"region":         setting("The region.", textSchema),
			"path_style":     setting("Put the bucket in the path. The default is true with an endpoint.", booleanSchema),
			"anonymous":      setting("Send no credentials, for a public bucket.", booleanSchema),
			"requester_pays": setting("Agree to pay for requests to a requester-pays bucket.", booleanSchema),
			"encryption":     setting("The server-side encryption to ask for on every write.", schema{Enum: store.Encryptions}),
			"kms_key":        setting("The KMS key to encrypt with. It implies aws:kms.", textSchema),
		}))),
	}
}

func kindSchema(k *kind.Kind) schema {
	inputs := object(map[string]schema{})
	// The tables that only some objectives need are left to Parse.
	for i, table := range k.TablesFor("") {
		inputs.Properties[table.Name] = tableSchema(table, i > 0)
		if table.Required {
			inputs.Required = append(inputs.Required, table.Name)
		}
	}
	rules := schema{Properties: map[string]schema{"inputs": inputs, "objective": setting("", schema{Enum: objectiveNames(k)})}}
	if k.MustChoose {
		rules.Required = []string{"objective"}
	}
	if k.NoRounding != "" {
		rules.Properties["round"] = schema{Description: "Not available: " + k.NoRounding + ".", Not: &schema{Const: new(true)}}
	}
	if k.Form != kind.Siting {
		rules.Properties["max_open"] = nullSchema
	}
	return schema{If: &schema{Required: []string{"problem"}, Properties: map[string]schema{"problem": {Enum: []string{k.Name}}}}, Then: &rules}
}

func tableSchema(table kind.Table, isSide bool) schema {
	fields, constants := map[string]schema{}, map[string]schema{}
	for _, field := range table.Fields {
		number, constant := schema{Ref: "#/definitions/number"}, schema{Ref: "#/definitions/constant"}
		switch {
		case field.Role == kind.ID:
			fields[field.Name] = schema{Ref: "#/definitions/id"}
		case field.Presence == kind.Required:
			fields[field.Name], constants[field.Name] = number, constant
		default:
			fields[field.Name], constants[field.Name] = anyOf(number, nullSchema), anyOf(constant, nullSchema)
		}
	}
	forms := anyOf(pathsSchema, object(map[string]schema{
		"path":     pathsSchema,
		"columns":  described("Where each field comes from, if not from the column of its own name.", anyOf(object(fields), nullSchema)),
		"names":    {Ref: "#/definitions/names"},
		"snapshot": {Ref: "#/definitions/snapshot"},
		"where":    {Ref: "#/definitions/where"},
	}, "path"))
	if isSide {
		forms.AnyOf = append(forms.AnyOf, object(map[string]schema{"columns": described("Constants for every id in edges.", object(constants))}, "columns"))
	}
	return forms
}

// setting is an optional key, which may also be null or come from ${NAME}.
func setting(description string, forms ...schema) schema {
	return described(description, anyOf(append(forms, variableSchema, nullSchema)...))
}

func described(description string, s schema) schema {
	s.Description = description
	return s
}

func object(properties map[string]schema, required ...string) schema {
	return schema{Type: "object", Properties: properties, Required: required, Open: new(false)}
}

func anyOf(forms ...schema) schema { return schema{AnyOf: forms} }

func oneOrMore(item schema) schema {
	return anyOf(item, schema{Type: "array", MinItems: 1, Items: &item})
}

func pattern(expression string) schema { return schema{Type: "string", Pattern: expression} }

func whole(least, most float64) schema {
	return schema{Type: "integer", Minimum: &least, Maximum: &most}
}
