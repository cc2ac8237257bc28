// Package text has the small helpers that messages for people share.
package text

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the choice that is the fewest edits from word, or "" if there are no choices.
func Nearest(word string, choices []string) string {
	const longest = 64 // bounds the quadratic comparison
	word = strings.ToLower(word[:min(len(word), longest)])
	best, least := "", 0
	for _, choice := range choices {
		lower := strings.ToLower(choice)
		distance := 2 * levenshtein.ComputeDistance(word, lower)
		if len(word) >= 3 && (strings.Contains(lower, word) || strings.Contains(word, lower)) {
			distance = min(distance, 3) // "eps" means "epsilon", however many letters it lacks
		}
		if best == "" || distance < least {
			best, least = choice, distance
		}
	}
	return best
}

// List joins words as in "a, b or c", with the given conjunction.
func List(words []string, conjunction string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}

// Printable escapes whatever a terminal would obey and not show, line breaks included.
func Printable(s string) string {
	var out strings.Builder
	for _, r := range strings.ToValidUTF8(s, string(utf8.RuneError)) {
		if unicode.IsGraphic(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}

// IsCommand reports a character that a terminal obeys, but for tabs and line feeds, which only move on.
func IsCommand(r rune) bool {
	return unicode.IsControl(r) && r != '\t' && r != '\n' || '\u202a' <= r && r <= '\u202e' || '\u2066' <= r && r <= '\u2069' // Those two reorder text.
}

// PrintableLines is Printable for a message that may have several lines.
func PrintableLines(s string) string {
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		lines[i] = Printable(line)
	}
	return strings.Join(lines, "\n")
}
