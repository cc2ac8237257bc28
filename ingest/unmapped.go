package ingest

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/listing"
)

// checkUnmapped makes sure that no default hides a misnamed column, and no limit is dropped in silence.
func (b *binder) checkUnmapped() error {
	var numeric, boolean, limits []string
	for _, c := range b.unmapped() {
		if isNumeric(c) {
			numeric = append(numeric, c.Name)
		} else if c.Type.Kind == column.Bool || c.Sample.Booleans > c.Sample.Words {
			boolean = append(boolean, c.Name)
		}
		if suggestsLimit(c.Name, isNumeric(c)) {
			limits = append(limits, c.Name)
		}
	}
	if spare := slices.Concat(numeric, boolean); len(spare) > 0 && len(b.missing) > 0 {
		if err := b.reportMissing(spare, len(numeric) > 0); err != nil {
			return err
		}
	}
	if len(limits) > 0 {
		b.warnings = append(b.warnings, fmt.Sprintf("the unmapped %s may be a limit or a cost, but is not part of the problem; "+
			"if it should be, map it under %s with columns, to one of %s", quotedList(limits), b.source.Table, fieldList(b.fields)))
	}
	return nil
}

func isNumeric(c column.Column) bool {
	kind := c.Type.Kind
	return kind == column.Int || kind == column.Uint || kind == column.Float || kind == column.Decimal || c.Sample.Numeric()
}

// reportMissing offers the spare columns for the fields that have none, in one warning for all of them.
func (b *binder) reportMissing(spare []string, numeric bool) error {
	offer := func(fields ...Field) string {
		var names, ignore []string
		for _, field := range fields {
			names, ignore = append(names, fmt.Sprintf("%q", field.Name)), append(ignore, field.Name+": "+yamlAbsent(field))
		}
		return fmt.Sprintf("it has no column %s but has the unmapped %s; under %s write columns: {%s: %s} to use it, or {%s} to ignore it",
			strings.Join(names, " or "), quotedList(spare), b.source.Table, fields[0].Name, yamlName(spare[0]), strings.Join(ignore, ", "))
	}
	if f := slices.IndexFunc(b.missing, func(f Field) bool { return f.Presence == Defaulted }); f >= 0 && numeric {
		return errors.New(offer(b.missing[f]))
	}
	b.warnings = append(b.warnings, offer(b.missing...))
	return nil
}

// unmapped returns the columns that the source does not account for.
func (b *binder) unmapped() (columns []column.Column) {
	for i, c := range b.part.file.Columns {
		isName := func(name string) bool { return column.Fold(name) == column.Fold(c.Name) }
		switch {
		case c.Index, strings.HasPrefix(c.Name, "__index_level_"),
			slices.ContainsFunc(b.part.inputs, func(in input) bool { return in.position == i }),
			slices.ContainsFunc(b.part.Partitions, func(p listing.Partition) bool { return isName(p.Key) }),
			slices.ContainsFunc(slices.Collect(maps.Keys(b.source.Where)), isName),
			slices.ContainsFunc(b.fields, func(f Field) bool { return isName(f.Name) || isName(b.source.columnOf(f)) }):
		default:
			columns = append(columns, c)
		}
	}
	return columns
}

var (
	// nameWord splits max_load, maxLoad and MAX LOAD alike.
	nameWord  = regexp.MustCompile(`[A-Z]?[a-z]+|[A-Z]+`)
	limitWord = regexp.MustCompile(`(?i)^(min|max|minimum|maximum|lower|upper|lb|ub|lo|hi|least|most|floor|ceiling|rhs|cap|capacity|capacities|` +
		`(limit|bound|budget|demand|quota|requirement|cost|price|penalty|profit|fee|weight)s?|penalties|supply|stock|required|(min|max)(qty|load|cap|val|value))$`)
	labelWord = regexp.MustCompile(`(?i)^(id|key|code|name|type|date)$`)
)

// suggestsLimit goes by any word in the name of a numeric column, but only by the last in another's:
// cost_centre is a label.
func suggestsLimit(name string, numeric bool) bool {
	words := nameWord.FindAllString(name, -1)
	if len(words) == 0 || labelWord.MatchString(words[len(words)-1]) {
		return false
	}
	if !numeric {
		words = words[len(words)-1:]
	}
	return slices.ContainsFunc(words, limitWord.MatchString)
}

func fieldList(fields []Field) string {
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = field.Name
	}
	return strings.Join(names, ", ")
}
