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
	if !d.mayHaveTwins() {
		return 0, 0, false
	}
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

// mayHaveTwins is one quick pass that rules out most sets of ids: those in ASCII, without spaces,
// that have no letter in both cases.
func (d *Dictionary) mayHaveTwins() bool {
	var seen [256]bool
	for _, list := range d.text {
		for _, c := range list.data {
			seen[c] = true
		}
	}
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
