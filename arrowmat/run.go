package arrowmat

import (
	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/batchlp/batchlp/arrowmat/internal/ids"
	"github.com/batchlp/batchlp/ingest"
)

// run is some rows of a table, from a file or from another rank, whose ids have no codes yet.
type run struct {
	rows int
	ids  []arrow.Array
	// A column of numbers is nil if the table has none, or all of it is 1.
	numbers [][]float64
}

func newRun(table *ingest.Table, idFields int) *run {
	return &run{ids: make([]arrow.Array, idFields), numbers: make([][]float64, len(table.Bindings)-idFields)}
}

// take makes r the rows of a batch of that table.
func (r *run) take(table *ingest.Table, batch *ingest.Batch) *run {
	r.rows = int(batch.Record.NumRows())
	columns := batch.Record.Columns()
	columns = columns[copy(r.ids, columns):]
	for c, binding := range table.Bindings[len(r.ids):] {
		if r.numbers[c] = nil; binding.Column == "" {
			continue
		}
		if values := columns[0].(*array.Float64).Float64Values(); !allEqual(values, 1) {
			r.numbers[c] = values
		}
		columns = columns[1:]
	}
	return r
}

// A parcel is a run as words. It begins with these, and then has the columns.
const (
	parcelLength = iota
	parcelRows
	parcelNumbers // a bit for each column of numbers that is there
	parcelHeader
)

// pack makes a parcel of some rows, in the storage of words.
func (r *run) pack(words []uint64, rows []int32) []uint64 {
	words = append(words[:0], make([]uint64, parcelHeader)...)
	for _, column := range r.ids {
		words = new(ids.ColumnOf(column)).Pack(words, rows)
	}
	for c, values := range r.numbers {
		if values != nil {
			words = ids.AppendRows(words, arrow.Uint64Traits.CastFromBytes(arrow.Float64Traits.CastToBytes(values)), rows)
			words[parcelNumbers] |= 1 << c
		}
	}
	words[parcelLength], words[parcelRows] = uint64(len(words)), uint64(len(rows))
	return words
}

// unpack makes r the rows of a parcel, which stay in its storage.
func (r *run) unpack(parcel []uint64) *run {
	r.rows = int(parcel[parcelRows])
	words := parcel[parcelHeader:]
	for field := range r.ids {
		r.ids[field], words = ids.Unpack(words, r.rows)
	}
	for c := range r.numbers {
		if r.numbers[c] = nil; parcel[parcelNumbers]>>c&1 == 1 {
			r.numbers[c], words = arrow.Float64Traits.CastFromBytes(arrow.Uint64Traits.CastToBytes(words[:r.rows])), words[r.rows:]
		}
	}
	return r
}
