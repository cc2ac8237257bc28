package ids

import (
	"math"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/zeebo/xxh3"
)

const (
	// mostSampled gives a Tally a standard error of under 0.6%, and tallyMargin is five times that.
	mostSampled = 1 << 16
	tallyMargin = 1.03
)

// Tally counts distinct ids in fixed memory, by Wegman's adaptive sampling: it keeps those whose hash
// ends in depth zero bits, and goes a bit deeper whenever it has too many. The zero value is empty.
type Tally struct {
	// lengths has the bytes of each sampled id, by its hash.
	lengths map[uint64]int32
	depth   int
}

// Add counts an id of some length, given a well-mixed hash of it.
func (t *Tally) Add(hash uint64, length int) {
	if hash&(1<<t.depth-1) != 0 {
		return
	}
	if t.lengths == nil {
		t.lengths = make(map[uint64]int32)
	}
	for t.lengths[hash] = int32(length); len(t.lengths) > mostSampled; {
		t.deepen()
	}
}

func (t *Tally) deepen() {
	for hash := range t.lengths {
		if hash>>t.depth&1 == 1 {
			delete(t.lengths, hash)
		}
	}
	t.depth++
}

// Encode returns the tally as words, for another's Merge.
func (t *Tally) Encode() []uint64 {
	words := []uint64{uint64(t.depth)}
	for hash, length := range t.lengths {
		words = append(words, hash, uint64(length))
	}
	return words
}

// Merge counts the ids of another tally as well.
func (t *Tally) Merge(words []uint64) {
	for t.depth < int(words[0]) {
		t.deepen()
	}
	for i := 1; i < len(words); i += 2 {
		t.Add(words[i], int(words[i+1]))
	}
}

// AtMost returns the number of distinct ids and their total length, erring on the high side.
func (t *Tally) AtMost() (count, bytes int64) {
	for _, length := range t.lengths {
		bytes += int64(length)
	}
	scale := 1.0
	if t.depth > 0 {
		scale = math.Ldexp(tallyMargin, t.depth)
	}
	return int64(scale * float64(len(t.lengths))), int64(scale * float64(bytes))
}

// Hashes calls visit with the hash of each id in a column of an ingest.Batch, and with its length if it is a string.
func Hashes(column arrow.Array, visit func(row int, hash uint64, length int)) {
	switch column := column.(type) {
	case *array.Binary:
		for row := range column.Len() {
			id := column.Value(row)
			visit(row, xxh3.Hash(id), len(id))
		}
	case *array.Dictionary:
		entries := column.Dictionary().(*array.Binary)
		for row, entry := range column.Indices().(*array.Int32).Int32Values() {
			id := entries.Value(int(entry))
			visit(row, xxh3.Hash(id), len(id))
		}
	default:
		values, _ := integersOf(column)
		for row, id := range values {
			visit(row, mix(id), 0)
		}
	}
}
