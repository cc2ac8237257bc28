package mps

import (
	"bytes"
	"io"
	"math"
	"regexp"
	"strconv"
)

type tokenKind int

const (
	endToken tokenKind = iota
	nameToken
	labelToken // a row's name, and its colon
	numberToken
	signToken
	relationToken
	headingToken
	strayToken
)

type token struct {
	kind tokenKind
	// text is valid until the next token is read.
	text []byte
	// value is a number, ±1 for a sign, or one of atMost, equalTo and atLeast.
	value float64
	line  int
	// indent counts the blanks before the first token of a line, and is −1 for the others.
	indent int
}

const atMost, equalTo, atLeast = -1, 0, 1

// lookahead is more than any token needs, so that a line may have any length.
const lookahead = 4 * longestName

var (
	titleComment = regexp.MustCompile(`^\\(?:Problem name:| Model|\*) (\S+)(?: \*\\)?\s*$`)
	// gurobiComment marks a file in which only a blank ends a name, so that a-b is one column.
	gurobiComment = []byte(`\ LP format - for model browsing`)
)

// lexer splits the LP format into tokens. A failed read ends the tokens, and is kept in err.
type lexer struct {
	r            io.Reader
	err          error
	buffer, rest []byte
	line, indent int
	started      bool
	spacedNames  bool
	problemName  string
}

func newLexer(r io.Reader) lexer {
	l := lexer{r: r, buffer: make([]byte, 64*lookahead), line: 1}
	l.fill()
	l.rest = bytes.TrimPrefix(l.rest, []byte("\ufeff"))
	return l
}

func (l *lexer) fill() {
	if len(l.rest) >= lookahead || l.err != nil {
		return
	}
	n := copy(l.buffer, l.rest)
	for n < 2*lookahead && l.err == nil {
		var more int
		more, l.err = l.r.Read(l.buffer[n:])
		n += more
	}
	l.rest = l.buffer[:n]
}

// skip passes blanks and comments, and reports whether a token follows.
func (l *lexer) skip() bool {
	for inComment := false; ; l.rest = l.rest[1:] {
		if len(l.rest) < lookahead {
			if l.fill(); len(l.rest) == 0 {
				return false
			}
		}
		switch c := l.rest[0]; {
		case c == '\n':
			l.line, l.indent, inComment = l.line+1, 0, false
		case inComment:
		case c == '\\':
			if inComment = true; !l.started {
				l.readOpeningComment()
			}
		case !isBlank(c):
			l.started = true
			return true
		case l.indent >= 0:
			l.indent++
		}
	}
}

func (l *lexer) readOpeningComment() {
	comment, _, _ := bytes.Cut(l.rest[:min(len(l.rest), lookahead)], []byte("\n"))
	l.spacedNames = l.spacedNames || bytes.HasPrefix(comment, gurobiComment)
	if match := titleComment.FindSubmatch(comment); match != nil {
		l.problemName = string(bytes.ToValidUTF8(match[1], []byte("?")))
	}
}

func (l *lexer) next() token {
	if !l.skip() {
		return token{line: l.line}
	}
	t := token{line: l.line, indent: l.indent}
	s := l.rest[:min(len(l.rest), lookahead)]
	n := l.classify(&t, s)
	t.text, l.rest, l.indent = s[:n], l.rest[n:], -1
	if t.kind == labelToken {
		l.rest = skipBlanks(l.rest)[1:]
	}
	return t
}

// classify sets the kind and value of the token that starts s, and returns its length.
func (l *lexer) classify(t *token, s []byte) int {
	switch s[0] {
	case '+', '-':
		if bytes.HasPrefix(s, []byte("->")) {
			t.kind = strayToken
			return 2
		}
		if t.kind, t.value = signToken, 1; s[0] == '-' {
			t.value = -1
		}
		return 1
	case '<', '>', '=':
		n := len(s) - len(bytes.TrimLeft(s, "<>="))
		t.kind = relationToken
		switch string(s[:n]) {
		case "<", "<=", "=<":
			t.value = atMost
		case ">", ">=", "=>":
			t.value = atLeast
		case "=", "==":
		default:
			t.kind = strayToken
		}
		return n
	case '[', ']', '*', '^', ':', ',', ';', '/':
		t.kind = strayToken
		return 1
	}
	// A colon leaves no doubt, so a row's name may start with a digit or hold a hyphen.
	if t.indent >= 0 {
		if n := nameLength(s, true); startsWith(s[n:], ":") {
			t.kind = labelToken
			return n
		}
	}
	if n := numberLength(s); n > 0 {
		// The syntax is sound, and a number out of range comes back infinite.
		t.kind = numberToken
		t.value, _ = strconv.ParseFloat(string(s[:n]), 64)
		return n
	}
	n := nameLength(s, l.spacedNames)
	switch t.kind = nameToken; {
	case startsWith(s[n:], ":"):
		t.kind = labelToken
	case isWord(s[:n], "inf"), isWord(s[:n], "infinity"):
		t.kind, t.value = numberToken, math.Inf(1)
	}
	return n
}

// nameLength measures a name. Outside brackets an operator ends it, unless spaced says that only a blank does.
func nameLength(s []byte, spaced bool) int {
	depth, firstOperator := 0, len(s)
	for n, c := range s {
		switch c {
		case ' ', '\t', '\r', '\n', '\\':
			return min(n, firstOperator)
		case '[', '(':
			if n > 0 {
				depth++
			}
		case ']', ')':
			if depth = max(depth-1, 0); depth == 0 {
				firstOperator = len(s)
			}
		case '+', '-', '*', '^', '<', '>', '=', ':':
			if spaced && c != ':' {
				continue
			}
			if depth == 0 {
				return n
			}
			firstOperator = min(n, firstOperator)
		}
	}
	return firstOperator
}

func numberLength(s []byte) int {
	digits := func(n int) int {
		for n < len(s) && '0' <= s[n] && s[n] <= '9' {
			n++
		}
		return n
	}
	n := digits(0)
	if n < len(s) && s[n] == '.' && digits(n+1) > 1 {
		n = digits(n + 1)
	}
	if n > 0 && n+1 < len(s) && (s[n] == 'e' || s[n] == 'E') {
		exponent := n + 1
		if s[exponent] == '+' || s[exponent] == '-' {
			exponent++
		}
		if end := digits(exponent); end > exponent {
			return end
		}
	}
	return n
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' || c == '\r' }

func skipBlanks(s []byte) []byte {
	for len(s) > 0 && isBlank(s[0]) {
		s = s[1:]
	}
	return s
}

// startsWith reports whether the next byte on the line, blanks aside, is one of these.
func startsWith(s []byte, these string) bool {
	s = skipBlanks(s)
	return len(s) > 0 && bytes.IndexByte([]byte(these), s[0]) >= 0
}

func isWord(text []byte, word string) bool {
	return len(text) == len(word) && bytes.EqualFold(text, []byte(word))
}
