package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

// escapes says where a backslash takes the meaning from the next character. As it is also a part of names
// and paths, it escapes only in a file that cannot be read otherwise.
type escapes int

const (
	noEscapes  escapes = iota
	inQuotes           // as Spark writes CSV
	everywhere         // as Hive, Redshift, PostgreSQL and MySQL write text
)

// mayBeEscaped reports whether a backslash stands before anything that would end a cell.
func mayBeEscaped(text []byte) bool {
	for {
		_, after, found := bytes.Cut(text, []byte(`\`))
		if !found || len(after) == 0 {
			return false
		}
		if bytes.ContainsAny(after[:1], "\x01\t;|, \"\r\n") {
			return true
		}
		text = after
	}
}

// unescaped returns what a backslash and c stand for. Any other pair, such as the \N for null, stays as it is.
func (s *scanner) unescaped(c byte) (byte, bool) {
	switch {
	case c == '\\' || c == '"':
		return c, true
	case s.escapes == inQuotes:
		return 0, false
	case c == 't':
		return '\t', true
	case c == 'n':
		return '\n', true
	case c == 'r':
		return '\r', true
	}
	return c, c == s.delimiter || c == '\'' || c == '\t'
}

// unescape appends a cell that has no quotes to s.unquoted, and returns the line from its delimiter on.
func (s *scanner) unescape(line []byte) (rest []byte, err error) {
	start := len(s.unquoted)
	escaped := start // Spaces up to here are the cell's own.
	for len(line) > 0 && line[0] != s.delimiter && (line[0] != '\t' || s.delimiter != blanks) {
		c := line[0]
		line = line[1:]
		switch {
		case c != '\\':
		case len(line) == 0:
			if line, err = s.nextLine(); errors.Is(err, io.EOF) || len(s.unquoted) > maxRecord {
				return nil, fmt.Errorf("line %d ends in a backslash, but its cell does not go on; check that the file is whole", s.line)
			} else if err != nil {
				return nil, err
			}
			c, escaped = '\n', len(s.unquoted)+1
		default:
			if meant, ok := s.unescaped(line[0]); ok {
				c, line, escaped = meant, line[1:], len(s.unquoted)+1
			}
		}
		s.unquoted = append(s.unquoted, c)
	}
	s.unquoted = s.unquoted[:escaped+len(bytes.TrimRight(s.unquoted[escaped:], " \t"))]
	if escaped > start && string(s.unquoted[start:]) == `\N` {
		s.literal = append(s.literal, len(s.ends))
	}
	return line, nil
}

// unescapeQuoted appends what precedes the line's first true quote to s.unquoted, and returns the rest.
func (s *scanner) unescapeQuoted(line []byte) []byte {
	for ; len(line) > 0 && line[0] != '"'; line = line[1:] {
		c := line[0]
		if c == '\\' && len(line) > 1 {
			if meant, ok := s.unescaped(line[1]); ok {
				c, line = meant, line[1:]
			}
		}
		s.unquoted = append(s.unquoted, c)
	}
	return line
}

// cellsIfEscaped is for the line with the file's first backslash, which may come long after its start.
// If escapes make a row of it they hold from then on, and otherwise it returns nil.
func (f *file) cellsIfEscaped(s *scanner, line []byte) [][]byte {
	first := s.line
	for s.escapes = inQuotes; s.escapes <= everywhere && s.line == first; s.escapes++ {
		cells, err := s.split(line)
		if cells, err = f.check(s, cells, err); err == nil {
			return cells
		}
	}
	s.escapes = noEscapes
	return nil
}
