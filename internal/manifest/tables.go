package manifest

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/store"
)

var (
	tableKeys  = []string{"path", "columns", "names", "snapshot", "where"}
	columnKeys = []string{"column", "constant"}
)

func (r *reader) inputs(n *node, k *kind.Kind, objective string) (map[string]Table, error) {
	if n == nil {
		return nil, errorAt(0, "the key \"inputs\" is missing; add `inputs: {edges: PATH}`")
	}
	tables := k.TablesFor(objective)
	if err := n.checkKeys("the inputs of "+k.Name, tableNames(tables)); err != nil {
		return nil, err
	}
	inputs := map[string]Table{}
	for _, table := range tables {
		given := n.get(table.Name)
		if given == nil && table.Required {
			return nil, errorAt(n.line, "%s needs the table inputs.%s, with the fields %s", k.Name, table.Name, strings.Join(fieldNames(table), ", "))
		}
		if given != nil {
			var err error
			if inputs[table.Name], err = r.table(given, table); err != nil {
				return nil, err
			}
		}
	}
	return inputs, nil
}

func (r *reader) table(n *node, described kind.Table) (table Table, err error) {
	key := "inputs." + described.Name
	if n.kind != mapNode {
		table.Path, err = eachOf(key, n, r.inputPath)
		return table, err
	}
	if err := n.checkKeys(key, tableKeys); err != nil {
		return table, err
	}
	for _, e := range n.entries {
		switch {
		case e.key == "path":
			table.Path, err = eachOf(key+".path", e.value, r.inputPath)
		case e.value.kind == nullNode:
		case e.key == "names":
			table.Names, err = r.names(key+".names", e.value)
		case e.key == "snapshot":
			table.Snapshot, err = r.snapshot(key+".snapshot", e.value)
		case e.key == "where":
			table.Where, err = r.where(key+".where", e.value)
		default:
			table.Columns, err = r.columns(key+".columns", e.value, described)
		}
		if err != nil {
			return table, err
		}
	}
	switch {
	case table.Path != nil:
	case described.Name == "edges":
		return table, errorAt(n.line, "%s needs a path", key)
	case !table.isConstant():
		return table, errorAt(n.line, "%s needs a path, unless it has nothing but constants, such as `columns: {%s: 1}`", key, described.Fields[1].Name)
	}
	return table, nil
}

func (t Table) isConstant() bool {
	isNamed := func(c Column) bool { return c.Name != "" }
	return len(t.Columns) > 0 && !slices.ContainsFunc(slices.Collect(maps.Values(t.Columns)), isNamed) &&
		t.Names == nil && t.Snapshot == "" && t.Where == nil
}

// snapshot refuses an empty value, which an unset variable may give and which would mean the current one.
func (r *reader) snapshot(key string, n *node) (string, error) {
	return parsed(r, key, n, func(s string) (string, error) {
		if s = strings.TrimSpace(s); s == "" {
			return "", errors.New("the value is empty; give a version or a snapshot's id, or leave the key out")
		}
		return s, nil
	})
}

func (r *reader) where(key string, n *node) (where map[string]string, err error) {
	if n.kind != mapNode {
		return nil, errorAt(n.line, "%s takes columns with the value to keep, like {region: north}", key)
	}
	for _, e := range n.entries {
		if where == nil {
			where = map[string]string{}
		}
		if where[e.key], err = r.text(key+"."+e.key, e.value); err != nil {
			return nil, err
		}
	}
	return where, nil
}

// inputPath refuses a value that would turn a path into a glob, and so read other jobs' files too.
// A name that stands for the whole path may be one.
func (r *reader) inputPath(key string, n *node) (string, error) {
	return parsed(r, key, n, func(ref string) (string, error) {
		wildcards := func(s string) int { return strings.Count(s, "*") + strings.Count(s, "?") }
		isWholePath := strings.HasPrefix(n.text, "${") && strings.Index(n.text, "}") == len(n.text)-1
		if wildcards(ref) > wildcards(n.text) && !isWholePath {
			return "", fmt.Errorf("a value puts * or ? into %s, where it would be a wildcard; write wildcards in the manifest itself", n.text)
		}
		return store.Resolve(r.uri, ref)
	})
}

func (r *reader) names(key string, n *node) ([]string, error) {
	if n.kind != listNode {
		return nil, errorAt(n.line, "%s takes a list, like [source, target]", key)
	}
	return r.texts(key, n)
}

func (r *reader) columns(key string, n *node, table kind.Table) (map[string]Column, error) {
	if err := n.checkKeys(key, fieldNames(table)); err != nil || len(n.entries) == 0 {
		return nil, err
	}
	columns := map[string]Column{}
	for _, e := range n.entries {
		field := table.Fields[table.Index(e.key)]
		column, err := r.column(key+"."+e.key, field, e.value)
		if err != nil {
			return nil, err
		}
		if column.Name == "" && field.Role == kind.ID {
			return nil, errorAt(e.line, "%s.%s is an id and cannot be a constant; if a column has that name, put it in quotes", key, e.key)
		}
		columns[e.key] = column
	}
	return columns, nil
}

// column reads a bare number as a constant and any other text as a column's name.
func (r *reader) column(key string, field kind.Field, n *node) (Column, error) {
	switch n.kind {
	case mapNode:
		return r.explicitColumn(key, field, n)
	case nullNode:
		return nullColumn(key, field, n)
	}
	written, err := r.text(key, n)
	if err != nil {
		return Column{}, err
	}
	_, isNumber := parseNumber(written)
	switch {
	case isNumber && written != n.text:
		return Column{}, errorAt(n.line, "%s: %s could be a constant or a column's name; write {constant: %q} or {column: %[3]q}", key, written, n.text)
	case isNumber && !n.quoted:
		return constant(key, field, n, written)
	}
	return namedColumn(key, n, written)
}

func (r *reader) explicitColumn(key string, field kind.Field, n *node) (Column, error) {
	if err := n.checkKeys(key, columnKeys); err != nil {
		return Column{}, err
	}
	if len(n.entries) != 1 {
		return Column{}, errorAt(n.line, "%s takes either column or constant", key)
	}
	e := n.entries[0]
	written, err := r.text(key+"."+e.key, e.value)
	if err != nil {
		return Column{}, err
	}
	if e.key == "constant" {
		return constant(key, field, e.value, written)
	}
	return namedColumn(key, e.value, written)
}

func namedColumn(key string, n *node, name string) (Column, error) {
	if strings.TrimSpace(name) == "" {
		return Column{}, errorAt(n.line, "%s: a column's name cannot be empty", key)
	}
	return Column{Name: name}, nil
}

func nullColumn(key string, field kind.Field, n *node) (Column, error) {
	switch {
	case field.Presence == kind.Required:
		return Column{}, errorAt(n.line, "%s has no value; give a column's name or a number", key)
	case field.Role == kind.LowerBound && field.Default == 0:
		return Column{}, nil // as stored manifests have it
	}
	return null, nil
}

func constant(key string, field kind.Field, n *node, written string) (Column, error) {
	value, ok := parseNumber(written)
	if !ok || !(value >= 0) || math.IsInf(value, 1) && field.Role != kind.UpperBound {
		return Column{}, errorAt(n.line, "%s: the constant %q is not a finite number of 0 or more", key, written)
	}
	return Column{Constant: math.Abs(value)}, nil // not −0
}

// parseNumber reads decimal numbers and YAML's .inf and .nan. Bare "inf" and "nan" may be names.
func parseNumber(s string) (float64, bool) {
	s = strings.ToLower(strings.TrimSpace(s))
	switch s {
	case ".inf", "+.inf", "-.inf", ".nan":
		s = strings.Replace(s, ".", "", 1)
	default:
		if strings.Trim(s, "0123456789+-.e") != "" {
			return 0, false
		}
	}
	value, err := strconv.ParseFloat(s, 64)
	return value, err == nil
}
