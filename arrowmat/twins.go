package arrowmat

import (
	"cmp"
	"fmt"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/batchlp/batchlp/arrowmat/internal/ids"
	"github.com/batchlp/batchlp/internal/ranks"
)

// doubt is not empty if ids that a person would take for the same may have been told apart. It is collective.
func (l *loader) doubt(s *loadedSpace) string {
	a, b, found := l.twins(s)
	switch {
	case !found:
		return s.ids.Warning()
	case norm.NFC.String(a) == norm.NFC.String(b):
		return fmt.Sprintf("%s %+q and %+q look the same but are different ids; normalise all ids to Unicode NFC", s.name, a, b)
	}
	return fmt.Sprintf("%s %q and %q differ only in case or spacing, but are different ids; if they are one, spell them alike", s.name, a, b)
}

// twins returns the first two strings that differ only in case, in their spaces or in how their accents
// are encoded. It finds none where the budget has no room to look.
func (l *loader) twins(s *loadedSpace) (a, b string, found bool) {
	g, d := l.ranks, s.dictionary
	var alphabet ids.Alphabet
	for _, own := range ranks.Gather(g, d.Alphabet()) {
		alphabet.Add(own)
	}
	if !alphabet.AllowsTwins() {
		return "", "", false
	}
	if s.ranges != nil {
		return l.dividedTwins(d)
	}
	first, second, found := d.Twins(l.budget)
	if !g.All(found) {
		return "", "", false
	}
	return d.Text(first), d.Text(second), true
}

// dividedTwins has the ids' folded forms meet by their hashes, since twins seldom sort into one range.
func (l *loader) dividedTwins(d *ids.Dictionary) (a, b string, found bool) {
	g := l.ranks
	release, err := l.budget.Reserve(ids.FoldedBytes * max(int64(d.Len()), g.Total(int64(d.Len()))/int64(g.Size())))
	defer release()
	if g.Any(err != nil) {
		return "", "", false
	}
	own := ids.FirstAlike(ranks.Exchange(g, d.FoldedHashes(g.Size())))
	pairs := slices.DeleteFunc(ranks.Gather(g, own), func(pair ids.Alike) bool { return !pair.Found })
	if len(pairs) == 0 {
		return "", "", false
	}
	pair := slices.MinFunc(pairs, func(a, b ids.Alike) int {
		return cmp.Or(cmp.Compare(a.Second.Rank, b.Second.Rank), cmp.Compare(a.Second.Position, b.Second.Position))
	})
	text := func(id ids.Held) string {
		var own []byte
		if id.Rank == g.Rank() {
			own = []byte(d.Text(id.Position))
		}
		return string(ranks.Broadcast(g, id.Rank, own))
	}
	return text(pair.First), text(pair.Second), true
}
