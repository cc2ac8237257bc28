package ingest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

// This file gives fields to columns that have no names, where only one reading is likely.

// unnamedIndexes returns the positions of the columns that hold a data frame's index, or R's row names.
func (b *binder) unnamedIndexes() (positions []int) {
	for i, c := range b.part.file.Columns {
		isBlank := c.Type.Kind == column.Text && c.Sample == column.Sample{}
		if strings.HasPrefix(c.Name, "__index_level_") ||
			c.Index && c.Type.Kind == column.Text && i == len(positions) && !isBlank && (c.Name == "" || strings.HasPrefix(c.Name, "Unnamed: ")) {
			positions = append(positions, i)
		}
	}
	return positions
}

// indexAs takes the unnamed index for an id field that has no column. Every frame has an index, and most are
// only the rows' numbers, so one of integers is taken only where nothing else could be the id.
func (b *binder) indexAs(field Field) (input, bool) {
	var ids int
	var lacking []Field
	for _, f := range b.fields {
		if f.Role != ID {
			continue
		}
		_, inFolder := innermost(b.part.Partitions, b.source.columnOf(f))
		if ids++; column.Find(columnNames(b.part.file), b.source.columnOf(f)) < 0 && !inFolder {
			lacking = append(lacking, f)
		}
	}
	indexes, level := b.unnamedIndexes(), slices.Index(lacking, field)
	if len(indexes) != len(lacking) || level < 0 || b.part.file.Positional {
		return input{}, false
	}
	in := input{Column: b.part.file.Columns[indexes[level]], position: indexes[level]}
	numbered := isNumeric(in.Column)
	hasRival := slices.ContainsFunc(b.unmapped(), func(c column.Column) bool { return !suggestsLimit(c.Name, isNumeric(c)) && !b.isCoordinate(c) })
	if hasRival && (numbered || ids > 1) || numbered && len(lacking) < ids {
		return input{}, false
	}
	if in.Name = field.Name; numbered || ids > 1 {
		b.warnings = append(b.warnings, fmt.Sprintf("it has no column %q, so its unnamed index is read as those ids; "+
			"to be sure of them, save it with reset_index(names=...)", field.Name))
	}
	return in, true
}

// checkPositions refuses a side table without a header, unless its numbers can hardly be other than its first
// fields: one that the table usually has, or all that are not rare.
func (b *binder) checkPositions() error {
	width := len(b.part.file.Columns)
	if width < 2 || len(b.fields) > 1 && b.fields[1].Role == ID {
		return nil
	}
	given, rest := b.fields[1:min(width, len(b.fields))], b.fields[min(width, len(b.fields)):]
	isOptional := func(f Field) bool { return f.Presence == Optional }
	inDoubt := func(f Field) bool {
		_, mapped := b.source.Columns[f.Name]
		return mapped || f.Role == Ignored || f.Presence == Extra
	}
	if width > len(b.fields) || slices.ContainsFunc(given, inDoubt) || slices.ContainsFunc(given, isOptional) && slices.ContainsFunc(rest, isOptional) {
		return fmt.Errorf("it has no header, so nothing says which field each of its %d columns is; add one, or under %s list them with names: [%s, ...], from %s",
			width, b.source.Table, b.fields[0].Name, fieldList(b.fields[1:]))
	}
	if len(b.fields) > 2 {
		b.warnings = append(b.warnings, fmt.Sprintf("it has no header, so its columns are read as %s; to be sure of them, under %s write names: [%[1]s]",
			fieldList(b.fields[:width]), b.source.Table))
	}
	return nil
}
