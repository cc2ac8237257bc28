package ids

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"sort"
	"strconv"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/zeebo/xxh3"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
)

// Dictionary is a sorted set of ids. It never changes.
type Dictionary struct {
	count int
	// Integers are held as keys, which sort as unsigned numbers. With no gaps only the first is kept.
	unsigned bool
	first    uint64
	keys     []uint64
	// Strings stay where the shards put them, and codes has them in order.
	text  []stringList
	codes []int32
}

// Len returns the number of ids.
func (d *Dictionary) Len() int { return d.count }

// IsString reports whether the ids are strings.
func (d *Dictionary) IsString() bool { return d.text != nil }

// Bytes returns the memory that the dictionary holds.
func (d *Dictionary) Bytes() int64 {
	size := 8*len(d.keys) + 4*len(d.codes)
	for _, list := range d.text {
		size += cap(list.data) + 4*cap(list.ends)
	}
	return int64(size)
}

// Free gives the dictionary's memory back, after which it cannot be used.
func (d *Dictionary) Free(b *budget.Budget) {
	budget.Free(b, &d.keys)
	budget.Free(b, &d.codes)
	for i := range d.text {
		budget.Free(b, &d.text[i].data)
		budget.Free(b, &d.text[i].ends)
	}
}

// Digest is the same for two dictionaries only if they have the same ids.
func (d *Dictionary) Digest() xxh3.Uint128 {
	digest := xxh3.New()
	head := []uint64{uint64(d.count), d.first, integerForm(!d.unsigned)}
	_, _ = digest.Write(arrow.Uint64Traits.CastToBytes(head)) // A hash's Write never fails.
	_, _ = digest.Write(arrow.Uint64Traits.CastToBytes(d.keys))
	var entry []byte
	for _, code := range d.codes {
		id := d.stringOf(code)
		entry = append(binary.AppendUvarint(entry[:0], uint64(len(id))), id...)
		_, _ = digest.Write(entry)
	}
	return digest.Sum128()
}

// Signs reports whether there are negative integers, and whether there are any of 2^63 or more.
func (d *Dictionary) Signs() (negative, unsigned bool) {
	return !d.IsString() && !d.unsigned && d.count > 0 && int64(d.integerAt(0)) < 0, d.unsigned
}

// key turns an integer's bits into its key, and back.
func (d *Dictionary) key(bits uint64) uint64 {
	if d.unsigned {
		return bits
	}
	return bits ^ 1<<63
}

func (d *Dictionary) keyAt(position int) uint64 {
	if d.keys == nil {
		return d.first + uint64(position)
	}
	return d.keys[position]
}

func (d *Dictionary) integerAt(position int) uint64 { return d.key(d.keyAt(position)) }

func (d *Dictionary) stringOf(code int32) []byte {
	shard, index := splitCode(code)
	return d.text[shard].at(index)
}

func (d *Dictionary) stringAt(position int) []byte { return d.stringOf(d.codes[position]) }

// Text returns the id at a position.
func (d *Dictionary) Text(position int) string {
	if d.IsString() {
		return stringText(d.stringAt(position))
	}
	return integerText(d.integerAt(position), !d.unsigned)
}

// Quoted is Text for a message, in which a string has quotes and no control characters.
func (d *Dictionary) Quoted(position int) string {
	if d.IsString() {
		return strconv.Quote(d.Text(position))
	}
	return d.Text(position)
}

func integerText(bits uint64, signed bool) string {
	if signed {
		return strconv.FormatInt(int64(bits), 10)
	}
	return strconv.FormatUint(bits, 10)
}

func stringText(id []byte) string {
	if !utf8.Valid(id) {
		return "0x" + hex.EncodeToString(id)
	}
	return string(id)
}

// Column reads an id column of an ingest.Batch.
type Column struct {
	integers []uint64
	signed   bool
	strings  *array.Binary
	indexes  []int32
}

// ColumnOf wraps an array.
func ColumnOf(a arrow.Array) Column {
	switch a := a.(type) {
	case *array.Binary:
		return Column{strings: a}
	case *array.Dictionary:
		return Column{strings: a.Dictionary().(*array.Binary), indexes: a.Indices().(*array.Int32).Int32Values()}
	}
	integers, signed := integersOf(a)
	return Column{integers: integers, signed: signed}
}

func (c *Column) stringAt(row int) []byte {
	if c.indexes != nil {
		row = int(c.indexes[row])
	}
	return c.strings.Value(row)
}

// Text returns a row's id as Dictionary.Text would.
func (c *Column) Text(row int) string {
	if c.strings != nil {
		return stringText(c.stringAt(row))
	}
	return integerText(c.integers[row], c.signed)
}

// Compare orders the id at a position against that in a row. Both must be integers or both strings.
func (d *Dictionary) Compare(position int, c *Column, row int) int {
	if d.IsString() {
		return bytes.Compare(d.stringAt(position), c.stringAt(row))
	}
	id := c.integers[row]
	switch {
	case id>>63 == 0 || c.signed != d.unsigned:
		return cmp.Compare(d.keyAt(position), d.key(id))
	case c.signed:
		return 1
	}
	return -1
}

// Find returns the position of a row's id, or −1. It is quickest if that is near or the next one.
func (d *Dictionary) Find(c *Column, row, near int) int {
	if !d.IsString() && d.keys == nil {
		near = int(d.key(c.integers[row]) - d.first)
	}
	for _, position := range [...]int{near + 1, near} {
		if position >= 0 && position < d.count && d.Compare(position, c, row) == 0 {
			return position
		}
	}
	position, found := sort.Find(d.count, func(position int) int { return -d.Compare(position, c, row) })
	if !found {
		return -1
	}
	return position
}
