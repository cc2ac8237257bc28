package lake

import (
	"math/big"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

// Wanted reads a value of where for a column of the file's View, which keeps the type that it was stored in.
// The text means a value of the table's type. If that has been widened, the file may be unable to hold the value.
func (f *File) Wanted(view *column.File, c int, text string) (value column.Value, possible bool, err error) {
	stored, wide := view.Columns[c].Type, f.Schema[c].Type
	stored.Zone = "" // The log, by which the files were picked, has none.
	if value, err = wide.Parse(text); err != nil || !isWidened(stored, wide) || f.Edition != column.Latest {
		value, err = stored.Condition(text, f.Edition)
		return value, err == nil, err
	}
	switch {
	case stored.Kind == column.Float:
		view.Revisions = append(view.Revisions, "an earlier release compared where with this file's floats, and not with the table's doubles")
		return value, true, nil // A float is held as the double that it widens to.
	case wide.Kind == column.Float:
		exact := new(big.Rat).SetFloat64(value.Float)
		if exact == nil {
			return value, false, nil
		}
		text = exact.RatString()
	case wide.Kind == column.Decimal && stored.Kind != column.Decimal:
		exact, _ := new(big.Rat).SetString(text) // It has been parsed as a decimal.
		text = exact.RatString()
	}
	value, err = stored.Condition(text, f.Edition)
	return value, err == nil, nil
}

// isWidened reports the changes of type that Delta and Iceberg allow, but for those among integers, which are held alike.
func isWidened(stored, wide column.Type) bool {
	switch wide.Kind {
	case column.Float:
		return stored.Kind == column.Int || stored.Kind == column.Float && stored.Bits < wide.Bits
	case column.Decimal:
		return stored.Kind == column.Int || stored.Kind == column.Decimal && stored.Scale < wide.Scale
	case column.Time:
		return stored.Kind == column.Time && stored.Tick > wide.Tick
	}
	return false
}
