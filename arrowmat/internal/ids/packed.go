package ids

import (
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// Ids travel between ranks as words: one of these forms, and then Arrow's buffers, so that they are read in place.
const (
	signedForm uint64 = iota
	unsignedForm
	stringForm
)

// Pack appends the ids of some rows to words.
func (c *Column) Pack(words []uint64, rows []int32) []uint64 {
	if c.strings != nil {
		return packStrings(words, len(rows), func(i int) []byte { return c.stringAt(int(rows[i])) })
	}
	return AppendRows(append(words, integerForm(c.signed)), c.integers, rows)
}

// AppendRows appends the values of some rows to words.
func AppendRows(words, values []uint64, rows []int32) []uint64 {
	words, added := extend(words, len(rows))
	for i, row := range rows {
		added[i] = values[row]
	}
	return words
}

// Pack appends the ids at positions lo to hi to words.
func (d *Dictionary) Pack(words []uint64, lo, hi int) []uint64 {
	if d.IsString() {
		return packStrings(words, hi-lo, func(i int) []byte { return d.stringAt(lo + i) })
	}
	words = append(words, integerForm(!d.unsigned))
	for position := lo; position < hi; position++ {
		words = append(words, d.integerAt(position))
	}
	return words
}

func integerForm(signed bool) uint64 {
	if signed {
		return signedForm
	}
	return unsignedForm
}

func extend(words []uint64, n int) (all, added []uint64) {
	all = slices.Grow(words, n)[:len(words)+n]
	return all, all[len(words):]
}

func wordsFor(bytes int) int { return (bytes + 7) / 8 }

func packStrings(words []uint64, n int, at func(i int) []byte) []uint64 {
	length := 0
	for i := range n {
		length += len(at(i))
	}
	words, added := extend(append(words, stringForm), wordsFor(4*(n+1))+wordsFor(length))
	offsets := arrow.Int32Traits.CastFromBytes(arrow.Uint64Traits.CastToBytes(added))
	data := arrow.Uint64Traits.CastToBytes(added)[8*wordsFor(4*(n+1)):]
	offsets[0] = 0
	for i := range n {
		offsets[i+1] = offsets[i] + int32(copy(data[offsets[i]:], at(i)))
	}
	return words
}

// Unpack returns the n ids that words begins with, as a column of an ingest.Batch has them, and the words that follow.
func Unpack(words []uint64, n int) (column arrow.Array, rest []uint64) {
	form, words := words[0], words[1:]
	take := func(bytes int) *memory.Buffer {
		taken := arrow.Uint64Traits.CastToBytes(words)[:bytes]
		words = words[wordsFor(bytes):]
		return memory.NewBufferBytes(taken)
	}
	typ, buffers := arrow.PrimitiveTypes.Int64, []*memory.Buffer{nil}
	switch form {
	case stringForm:
		offsets := take(4 * (n + 1))
		typ, buffers = arrow.BinaryTypes.Binary, append(buffers, offsets, take(int(arrow.Int32Traits.CastFromBytes(offsets.Bytes())[n])))
	case unsignedForm:
		typ = arrow.PrimitiveTypes.Uint64
		fallthrough
	default:
		buffers = append(buffers, take(8*n))
	}
	return array.MakeFromData(array.NewData(typ, n, buffers, nil, 0, 0)), words
}
