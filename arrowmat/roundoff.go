package arrowmat

import (
	"fmt"
	"math"
	"slices"

	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
)

// A distance of 0 that was computed as a difference may come out as −1e-16. A negative number is taken for
// such a 0 if its size is at most mostRoundOff, and at most roundOffShare of the largest in its column.
const mostRoundOff, roundOffShare = 1e-9, 1e-12

// checkRoundOff holds the negative numbers that were read as 0 against the rest of their columns. It is collective.
func (l *loader) checkRoundOff(table *ingest.Table, rows *block) error {
	for c, values := range rows.numbers {
		field := len(rows.codes) + c
		own, place := table.RoundedUp(field)
		least := slices.Min(ranks.Gather(l.ranks, own))
		if least == 0 {
			continue
		}
		largest := 0.0
		if values == nil && rows.rows > 0 {
			largest = 1 // a block leaves out a column of ones
		}
		for _, value := range values {
			if value > largest && !math.IsInf(value, 1) {
				largest = value
			}
		}
		largest = slices.Max(ranks.Gather(l.ranks, largest))
		binding := table.Bindings[field]
		var err error
		if own == least && -least > roundOffShare*largest {
			err = fault.Data.Errorf("%s: column %q is %v, but %s cannot be negative in a positive LP, and beside values of at most %v "+
				"that is more than rounding; correct it, or clip the column at 0", place, binding.Column, least, binding.Name, largest)
		}
		if err := agree(l.ranks, err); err != nil {
			return err
		}
		l.warnings = append(l.warnings, fmt.Sprintf("%s: column %q goes down to %v, which is taken for rounding and read as 0", table.Name, binding.Column, least))
	}
	return nil
}
