package ingest

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/listing"
	"github.com/batchlp/batchlp/internal/fault"
)

// input is where one part has one field: in a column, in the name of a folder, or nowhere.
type input struct {
	// Column has no name for a constant.
	column.Column
	// position is the column's index in the file, or −1. vector is its index in a batch.
	position, vector int
	partition        *listing.Partition
	constant         float64
	absent           bool
	unread           string
}

// checkMappings finds the mistakes that no file could put right.
func checkMappings(source Source, fields []Field) error {
	for _, name := range slices.Sorted(maps.Keys(source.Columns)) {
		f := slices.IndexFunc(fields, func(f Field) bool { return f.Name == name })
		mapping := source.Columns[name]
		switch {
		case f < 0:
			return fault.Usage.Errorf("%s has no field %q; its fields are %s",
				source.Table, name, fieldList(fields))
		case mapping.Omit && (mapping.Column != "" || fields[f].Presence == Required):
			return fault.Usage.Errorf("%s: %s cannot be left out; give a column's name", source.Table, name)
		case mapping.Column != "", mapping.Omit:
		case fields[f].Role == ID:
			return fault.Usage.Errorf("%s: %s holds ids, so it cannot be the constant %v; give a column's name, in quotes if it looks like a number",
				source.Table, name, mapping.Constant)
		case !fields[f].Role.allows(mapping.Constant):
			return fault.Usage.Errorf("%s: %s cannot be the constant %v; give a finite number that is not negative", source.Table, name, mapping.Constant)
		}
	}
	return nil
}

func (s Source) columnOf(field Field) string {
	if mapping, ok := s.Columns[field.Name]; ok {
		return mapping.Column
	}
	return field.Name
}

// binder finds the fields in one part.
type binder struct {
	source   Source
	fields   []Field
	part     *part
	warnings []string
	// missing are the fields that have neither a column nor a mapping.
	missing []Field
}

func (b *binder) bind() error {
	for _, field := range b.fields {
		in, err := b.find(field)
		if err == nil {
			err = b.checkType(field, in)
		}
		if err != nil {
			return fault.Data.Errorf("%s: %w", b.part.URI, err)
		}
		b.part.inputs = append(b.part.inputs, in)
	}
	if err := b.checkWhole(); err != nil {
		return fault.Data.Errorf("%s: %w", b.part.URI, err)
	}
	return nil
}

func (b *binder) find(field Field) (input, error) {
	mapping, mapped := b.source.Columns[field.Name]
	name := b.source.columnOf(field)
	switch {
	case mapping.Omit:
		return absentInput(field), nil
	case mapped && name == "":
		return input{position: -1, constant: math.Abs(mapping.Constant)}, nil
	case field.Role == Ignored:
		in := input{position: -1}
		if position, _ := b.position(name); position >= 0 {
			in.unread = b.part.file.Columns[position].Name
		}
		return in, nil
	}
	if !mapped && field.Role != ID && b.isMappedTo(name) {
		// The user has said that this column means something else.
		name = ""
	}
	if position, err := b.position(name); err != nil {
		return input{}, err
	} else if position >= 0 {
		return input{Column: b.part.file.Columns[position], position: position}, nil
	}
	for i, folder := range slices.Backward(b.part.Partitions) {
		if column.Fold(folder.Key) != column.Fold(name) {
			continue
		}
		if folder.Outer && !mapped && field.Presence != Required {
			return input{}, fmt.Errorf("it has no column %q, but its path has the folder %s=%s; under %s write columns: {%s: %s} to use that, or {%s: %s}",
				name, folder.Key, folder.Value, b.source.Table, field.Name, yamlName(folder.Key), field.Name, yamlAbsent(field))
		}
		in := input{position: -1, partition: &b.part.Partitions[i]}
		in.Name, in.Type = folder.Key, column.Type{Kind: column.Text, Notation: column.LikelyPoint, Edition: b.source.Rules.edition()}
		in.Sample.Add([]byte(folder.Value), in.Type.Edition)
		return in, nil
	}
	if field.Role == ID && !mapped && b.source.Rules == LatestRules {
		if in, ok := b.indexAs(field); ok {
			return in, nil
		}
	}
	if mapped || field.Presence == Required {
		return input{}, b.missingError(field)
	}
	if field.Presence != Extra {
		b.missing = append(b.missing, field)
	}
	return absentInput(field), nil
}

func absentInput(field Field) input {
	return input{position: -1, constant: field.Absent(), absent: true}
}

// isMappedTo reports whether an id field is mapped to the named column.
func (b *binder) isMappedTo(name string) bool {
	return slices.ContainsFunc(b.fields, func(f Field) bool {
		return f.Role == ID && b.source.Columns[f.Name].Column != "" && column.Fold(b.source.Columns[f.Name].Column) == column.Fold(name)
	})
}

// position returns the index of the named column, or −1. An exact match settles a tie.
func (b *binder) position(name string) (int, error) {
	var similar, exact []int
	for i, c := range b.part.file.Columns {
		if name != "" && column.Fold(c.Name) == column.Fold(name) {
			if similar = append(similar, i); c.Name == name {
				exact = append(exact, i)
			}
		}
	}
	mapped := slices.Contains(slices.Collect(maps.Values(b.source.Columns)), Mapping{Column: name})
	switch {
	case len(similar) == 0:
		return -1, nil
	case len(similar) == 1:
		return similar[0], nil
	case len(exact) == 1 && mapped:
		return exact[0], nil
	}
	return -1, fmt.Errorf("columns %d and %d, %q and %q, both match %q; rename one, or map the right one by its exact name with columns",
		similar[0]+1, similar[1]+1, b.part.file.Columns[similar[0]].Name, b.part.file.Columns[similar[1]].Name, name)
}

func (b *binder) missingError(field Field) error {
	file := b.part.file
	fix := fmt.Sprintf("under %s write columns: {%s: %s}", b.source.Table, field.Name, b.likelyColumn(field))
	isText := len(file.Columns) > 0 && file.Columns[0].Type.Kind == column.Text
	switch {
	case file.Positional:
		fix = fmt.Sprintf("it has no header, so under %s list its columns with names: [...]", b.source.Table)
	case isText && len(b.source.Names) == 0:
		fix += ", or names: [...] if its first line is not a header"
	}
	if field.Role == ID && (!isText || len(b.unnamedIndexes()) > 0) {
		fix += ". If the ids are the data frame's index, save it with reset_index(names=...), or from R with its row.names as a column"
	}
	if numbers := slices.DeleteFunc(b.unmapped(), func(c column.Column) bool { return !isNumeric(c) }); len(numbers) > 1 &&
		field.Role == ID && len(b.fields) > 1 && b.fields[1].Role == ID {
		fix += ". If it is a matrix with a column for each id, " + column.Unpivot
	}
	return fmt.Errorf("it has no column %q, only %s; %s", b.source.columnOf(field), columnList(file), fix)
}

func (b *binder) checkType(field Field, in input) error {
	kind := in.Type.Kind
	switch {
	case in.Name == "":
	case field.Role == ID && (kind == column.Other || kind == column.Bool):
		return fmt.Errorf("column %q has the type %v, but ids are integers, strings, UUIDs, dates or timestamps; cast it to one of those", in.Name, in.Type)
	case in.Type == column.Duration:
		return fmt.Errorf("column %q is a duration, which has no one number, but %s is a number; divide it by the unit that you mean, "+
			"as total_seconds() does", in.Name, field.Name)
	case field.Role != ID && (kind == column.Other || kind == column.Time || kind == column.UUID):
		return fmt.Errorf("column %q has the type %v, but %s is a number; cast it, or map another column", in.Name, in.Type, field.Name)
	}
	return nil
}

// checkWhole finds what is wrong with the fields taken together.
func (b *binder) checkWhole() error {
	inputs := b.part.inputs
	if !slices.ContainsFunc(inputs, func(in input) bool { return in.position >= 0 }) {
		return fmt.Errorf("none of its columns, %s, is used; under %s map them with columns", columnList(b.part.file), b.source.Table)
	}
	if len(inputs) > 1 && b.fields[1].Role == ID && inputs[0].Name == inputs[1].Name {
		return fmt.Errorf("%s and %s are both mapped to the column %q; give each its own", b.fields[0].Name, b.fields[1].Name, inputs[0].Name)
	}
	if b.part.file.Positional && b.source.Rules == LatestRules {
		if err := b.checkPositions(); err != nil {
			return err
		}
	}
	return b.checkUnmapped()
}

func columnList(file *column.File) string { return quotedList(columnNames(file)) }

func columnNames(file *column.File) []string {
	names := make([]string, len(file.Columns))
	for i, c := range file.Columns {
		names[i] = c.Name
	}
	return names
}

func quotedList(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.60q", name))
	}
	switch {
	case len(names) == 0:
		return "no columns"
	case len(names) > most:
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(quoted, ", ")
}

var plainName = regexp.MustCompile(`^[A-Za-z_]\w*$`)

func yamlName(name string) string {
	if plainName.MatchString(name) {
		return name
	}
	return strconv.Quote(name)
}

// yamlAbsent is the mapping that says that a field has no column.
func yamlAbsent(field Field) string {
	if field.Presence == Defaulted {
		return "1"
	}
	return "null"
}
