package ids

import (
	"bytes"
	"math"
	"math/bits"
	"unicode"
	"unicode/utf8"

	"github.com/zeebo/xxh3"
	"golang.org/x/text/unicode/norm"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
)

// Twins returns the first two strings that differ only in case, in their spaces or in how their accents
// are encoded. It finds none where the budget has no room to look.
func (d *Dictionary) Twins(b *budget.Budget) (first, second int, found bool) {
	// A slot has the low half of a folded id's hash, above its position plus 1.
	slots, err := budget.Make[uint64](b, d.count+d.count/2+1)
	if err != nil {
		return 0, 0, false
	}
	defer budget.Free(b, &slots)
	var folded, other []byte
	for position := range d.count {
		folded = fold(folded[:0], d.stringAt(position))
		hash := xxh3.Hash(folded)
		at, _ := bits.Mul64(hash, uint64(len(slots)))
		for ; slots[at] != 0; at = (at + 1) % uint64(len(slots)) {
			if slots[at]>>32 != hash&math.MaxUint32 {
				continue
			}
			earlier := int(slots[at]&math.MaxUint32) - 1
			if other = fold(other[:0], d.stringAt(earlier)); bytes.Equal(folded, other) {
				return earlier, position, true
			}
		}
		slots[at] = hash<<32 | uint64(position+1)
	}
	return 0, 0, false
}

// Folded is a 96-bit hash of an id's folded form, with the id's position.
type Folded struct {
	hash     uint64
	check    uint32
	position int32
}

// FoldedBytes is what it takes for an id to send a Folded, receive one and look for its like.
const FoldedBytes = 48

// FoldedHashes deals the strings' hashes into count lists, so that twins are in the same one.
func (d *Dictionary) FoldedHashes(count int) [][]Folded {
	lists := make([][]Folded, count)
	for i := range lists {
		lists[i] = make([]Folded, 0, d.count/count*9/8)
	}
	var folded []byte
	for position := range d.count {
		folded = fold(folded[:0], d.stringAt(position))
		hash := xxh3.Hash128(folded)
		list := &lists[hash.Hi>>32%uint64(count)]
		*list = append(*list, Folded{hash.Lo, uint32(hash.Hi), int32(position)})
	}
	return lists
}

// Held says which rank has an id, and where.
type Held struct{ Rank, Position int }

// Alike is a pair of twins, if Found.
type Alike struct {
	First, Second Held
	Found         bool
}

// FirstAlike is Twins for the lists that one rank has received from each.
func FirstAlike(lists [][]Folded) Alike {
	count := 0
	for _, list := range lists {
		count += len(list)
	}
	// A slot has a rank plus 1, and a place in its list.
	slots := make([][2]int32, count+count/2+1)
	for rank, list := range lists {
		for i, id := range list {
			at, _ := bits.Mul64(id.hash, uint64(len(slots)))
			for ; slots[at][0] != 0; at = (at + 1) % uint64(len(slots)) {
				holder := int(slots[at][0] - 1)
				if earlier := lists[holder][slots[at][1]]; earlier.hash == id.hash && earlier.check == id.check {
					return Alike{Held{holder, int(earlier.position)}, Held{rank, int(id.position)}, true}
				}
			}
			slots[at] = [2]int32{int32(rank + 1), int32(i)}
		}
	}
	return Alike{}
}

// Alphabet says which bytes occur in some ids.
type Alphabet [256]bool

// Alphabet takes one quick pass, and is empty for integers.
func (d *Dictionary) Alphabet() (seen Alphabet) {
	for _, list := range d.text {
		for _, c := range list.data {
			seen[c] = true
		}
	}
	return seen
}

// Add adds the bytes of other ids.
func (seen *Alphabet) Add(other Alphabet) {
	for c, occurs := range other {
		seen[c] = seen[c] || occurs
	}
}

// AllowsTwins rules out most sets of ids: those in ASCII, without spaces, that have no letter in both cases.
func (seen *Alphabet) AllowsTwins() bool {
	for c, occurs := range seen {
		if r := rune(c); occurs && (r >= utf8.RuneSelf || unicode.IsSpace(r) || unicode.IsUpper(r) && seen[unicode.ToLower(r)]) {
			return true
		}
	}
	return false
}

// fold appends id in lower case and composed, with one plain space between its words and no invisible marks.
// Bytes that are not text, such as a UUID's, stay as they are.
func fold(to, id []byte) []byte {
	if !utf8.Valid(id) {
		return append(to, id...)
	}
	spaced := false
	for _, r := range string(norm.NFC.Bytes(id)) {
		switch {
		case unicode.IsSpace(r):
			spaced = len(to) > 0
		case r == '\u200b', r == '\ufeff':
		default:
			if spaced {
				to, spaced = append(to, ' '), false
			}
			to = utf8.AppendRune(to, unicode.ToLower(r))
		}
	}
	return to
}
