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
		switch {
		case b.isCoordinate(c):
		case isNumeric(c):
			numeric = append(numeric, c.Name)
		case c.Type.Kind == column.Bool || c.Sample.Booleans > c.Sample.Words:
			boolean = append(boolean, c.Name)
		}
		if suggestsLimit(c.Name, isNumeric(c)) {
			limits = append(limits, c.Name)
		}
	}
	if f := slices.IndexFunc(b.missing, func(f Field) bool { return f.Presence == Defaulted }); f >= 0 && len(numeric) > 0 {
		return errors.New(b.offer(slices.Concat(numeric, boolean), b.missing[f:f+1]))
	}
	if spare := slices.DeleteFunc(slices.Concat(numeric, boolean), isLabel); len(spare) > 0 && len(b.missing) > 0 {
		b.warnings = append(b.warnings, b.offer(spare, b.missing))
	}
	if len(limits) > 0 {
		b.warnings = append(b.warnings, fmt.Sprintf("the unmapped %s may be a limit or a cost, but is not part of the problem%s", quotedList(limits), b.vacancies()))
	}
	return nil
}

func isNumeric(c column.Column) bool {
	kind := c.Type.Kind
	return kind == column.Int || kind == column.Uint || kind == column.Float || kind == column.Decimal || c.Sample.Numeric() || c.Type == column.Duration
}

// vacancies advises on the fields that are read from no column.
func (b *binder) vacancies() string {
	var vacant []Field
	for f, field := range b.fields {
		if b.part.inputs[f].Name == "" {
			vacant = append(vacant, field)
		}
	}
	if len(vacant) == 0 {
		return ", as each field of " + b.source.Table + " has another column"
	}
	return fmt.Sprintf("; if it should be, map it under %s with columns, to one of %s", b.source.Table, fieldList(vacant))
}

// offer suggests the spare columns for the fields that have none, and pairs the two whose names suit best.
func (b *binder) offer(spare []string, fields []Field) string {
	var names, ignore []string
	field, name, best := fields[0], spare[0], 0
	for _, f := range fields {
		names, ignore = append(names, fmt.Sprintf("%q", f.Name)), append(ignore, f.Name+": "+yamlAbsent(f))
		for _, candidate := range spare {
			if fit := suitability(candidate, f); fit > best {
				field, name, best = f, candidate, fit
			}
		}
	}
	return fmt.Sprintf("it has no column %s but has the unmapped %s; under %s write columns: {%s: %s} to use it, or {%s} to ignore it",
		strings.Join(names, " or "), quotedList(spare), b.source.Table, field.Name, yamlName(name), strings.Join(ignore, ", "))
}

// suitability is above 0 if a column's name speaks for the field.
func suitability(name string, field Field) int {
	words := costWord
	switch {
	case field.Role == LowerBound:
		words = lowerWord
	case field.Role == UpperBound && field.Presence != Required, field.Name == "capacity":
		words = upperWord
	}
	switch {
	case strings.Contains(column.Fold(name), field.Name):
		return 2
	case slices.ContainsFunc(nameWord.FindAllString(name, -1), words.MatchString):
		return 1
	}
	return 0
}

// likelyColumn returns the one unmapped column that suits a field which the file lacks, or a placeholder.
func (b *binder) likelyColumn(field Field) string {
	wanted := column.Fold(b.source.columnOf(field))
	likely := slices.DeleteFunc(b.unmapped(), func(c column.Column) bool {
		return c.Name == "" || !strings.Contains(column.Fold(c.Name), wanted) && (field.Role == ID || !isNumeric(c) || suitability(c.Name, field) == 0)
	})
	if len(likely) != 1 {
		return "YOUR_COLUMN"
	}
	return yamlName(likely[0].Name)
}

// isCoordinate reports whether a column places a thing on a map. Alone, x or y could be anything.
func (b *binder) isCoordinate(c column.Column) bool {
	has := func(c column.Column, word *regexp.Regexp) bool {
		return slices.ContainsFunc(nameWord.FindAllString(c.Name, -1), word.MatchString) && !suggestsLimit(c.Name, true)
	}
	onAxis := func(axis *regexp.Regexp) bool {
		return slices.ContainsFunc(b.part.file.Columns, func(other column.Column) bool { return has(other, axis) })
	}
	return has(c, placeWord) || column.Fold(c.Name) == "long" && onAxis(placeWord) || (has(c, xWord) || has(c, otherAxisWord)) && onAxis(xWord) && onAxis(otherAxisWord)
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
	lowerWord = regexp.MustCompile(`(?i)^(min|minimum|lower|lb|lo|least|floor|(demand|requirement)s?|required|min(qty|load|cap|val|value))$`)
	upperWord = regexp.MustCompile(`(?i)^(max|maximum|upper|ub|hi|most|ceiling|cap|capacity|capacities|(limit|budget|quota)s?|supply|stock|max(qty|load|cap|val|value))$`)
	costWord  = regexp.MustCompile(`(?i)^((cost|price|penalty|profit|fee|weight)s?|penalties)$`)
	boundWord = regexp.MustCompile(`(?i)^(rhs|bounds?)$`)
	labelWord = regexp.MustCompile(`(?i)^(id|key|code|name|type|date|zip|postcode|year)$`)
	placeWord = regexp.MustCompile(`(?i)^(lat|latitude|lon|lng|longitude|easting|northing|[xyz]?coord|coordinate)$`)

	xWord, otherAxisWord = regexp.MustCompile(`^[xX]$`), regexp.MustCompile(`^[yYzZ]$`)
)

// isLabel goes by the last word of a column's name.
func isLabel(name string) bool {
	words := nameWord.FindAllString(name, -1)
	return len(words) > 0 && labelWord.MatchString(words[len(words)-1]) && !slices.ContainsFunc(words, isLimitWord)
}

func isLimitWord(word string) bool {
	return lowerWord.MatchString(word) || upperWord.MatchString(word) || costWord.MatchString(word) || boundWord.MatchString(word)
}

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
	return slices.ContainsFunc(words, isLimitWord)
}

func fieldList(fields []Field) string {
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = field.Name
	}
	return strings.Join(names, ", ")
}
