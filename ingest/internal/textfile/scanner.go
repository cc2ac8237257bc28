package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"
)

const (
	maxRecord   = 16 << 20
	usualBuffer = 256 << 10
	// blanks is the delimiter that stands for any run of spaces and tabs.
	blanks = ' '
	// hive is Hive's delimiter. The bytes up to hiveNesting divide its lists and maps.
	hive, hiveNesting = 1, 3
)

// scanner splits text into records. It differs from encoding/csv in what it allocates, which is nothing,
// and in that it takes runs of blanks as one delimiter and leaves comments to its caller.
type scanner struct {
	r                  io.Reader
	delimiter, newline byte
	escapes            escapes
	// boxed says that the lines which draw a box are to be given as ASCII.
	boxed bool
	// data is what has been read and not yet scanned.
	data, storage []byte
	atEnd         bool
	// line is the number of the last line scanned.
	line int64
	// rows counts the rows since the start or the last footer, and framing is the first line that was a rule or a footer.
	rows, framing int64
	// hasBackslash is whether data may have one, and sawBackslash whether a row has been read with one as it stands.
	hasBackslash, sawBackslash bool

	cells [][]byte
	// literal lists those of the cells that would stand for null, were they not quoted or escaped.
	literal  []int
	unquoted []byte
	ends     []int
}

// nextLine returns the next line without its ending, or io.EOF. It is valid until the next call.
func (s *scanner) nextLine() ([]byte, error) {
	end := bytes.IndexByte(s.data, s.newline)
	for end < 0 && !s.atEnd {
		if err := s.fill(); err != nil {
			return nil, err
		}
		end = bytes.IndexByte(s.data, s.newline)
	}
	line := s.data
	switch {
	case end >= 0:
		line, s.data = line[:end], line[end+1:]
	case len(line) == 0:
		return nil, io.EOF
	default:
		line, s.data = bytes.TrimSuffix(line, []byte("\x1a")), nil // DOS marked the end of a file.
	}
	s.line++
	for len(line) > 0 && line[len(line)-1] == '\r' {
		line = line[:len(line)-1]
	}
	if len(line) > 0 && line[0] >= utf8.RuneSelf {
		line = bytes.TrimPrefix(line, []byte(byteOrderMark)) // Joined files have one at each seam.
	}
	if s.boxed {
		line = bytes.Map(boxToASCII, line)
	}
	return line, nil
}

func (s *scanner) fill() error {
	if len(s.data) > maxRecord {
		return fmt.Errorf("line %d is past the limit of 16 MiB; check the file's line endings", s.line+1)
	}
	if size := max(min(2*len(s.storage), usualBuffer), 4<<10, 2*len(s.data)); len(s.storage) < size {
		s.storage = make([]byte, size)
	}
	n := copy(s.storage, s.data)
	for n < len(s.storage) && !s.atEnd {
		more, err := s.r.Read(s.storage[n:])
		if s.atEnd = errors.Is(err, io.EOF); err != nil && !s.atEnd {
			return err
		}
		n += more
	}
	if at := bytes.IndexByte(s.storage[:n], 0); at >= 0 {
		line := s.line + 1 + int64(bytes.Count(s.storage[:at], []byte{s.newline}))
		return fmt.Errorf("line %d has a zero byte, which text does not; write the file again as UTF-8", line)
	}
	s.data = s.storage[:n]
	s.hasBackslash = bytes.IndexByte(s.data, '\\') >= 0
	return nil
}

// split returns the cells of the record that starts with line, and reads on if a quoted cell does.
// Cells lose the spaces around them, and are valid until the next call.
func (s *scanner) split(line []byte) ([][]byte, error) {
	s.literal = s.literal[:0]
	if bytes.IndexByte(line, '"') >= 0 || s.escapes == everywhere && bytes.IndexByte(line, '\\') >= 0 {
		return s.splitQuoted(line)
	}
	return s.splitPlain(line), nil
}

func (s *scanner) splitPlain(line []byte) [][]byte {
	s.cells = s.cells[:0]
	for more := true; more; {
		var cell []byte
		cell, line, more = s.cut(s.skipBlanks(line))
		s.cells = append(s.cells, cell)
	}
	return s.cells
}

// skipBlanks drops the blanks before a cell, but not a tab that ends one.
func (s *scanner) skipBlanks(line []byte) []byte {
	for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && s.delimiter != '\t') {
		line = line[1:]
	}
	return line
}

// cut splits off an unquoted cell, and reports whether another follows it.
func (s *scanner) cut(line []byte) (cell, rest []byte, more bool) {
	end := 0
	for end < len(line) && line[end] != s.delimiter && (line[end] != '\t' || s.delimiter != blanks) {
		end++
	}
	cell = line[:end]
	if end > 0 && (cell[0]-'!' > '~'-'!' || cell[end-1]-'!' > '~'-'!') {
		cell = bytes.TrimSpace(cell)
	}
	if end == len(line) {
		return cell, nil, false
	}
	rest = line[end+1:]
	return cell, rest, s.delimiter != blanks || len(s.skipBlanks(rest)) > 0
}

func (s *scanner) splitQuoted(line []byte) ([][]byte, error) {
	s.unquoted, s.ends = s.unquoted[:0], s.ends[:0]
	for more := true; more; {
		var cell []byte
		if line = s.skipBlanks(line); len(line) > 0 && line[0] == '"' {
			start := len(s.unquoted)
			rest, err := s.unquote(line[1:])
			if err != nil {
				return nil, err
			}
			if string(s.unquoted[start:]) == "NULL" {
				s.literal = append(s.literal, len(s.ends))
			}
			if cell, line, more = s.cut(rest); len(cell) > 0 {
				return nil, fmt.Errorf(`line %d has %.40q after a closing quote; write a quote inside a cell as ""`, s.line, cell)
			}
		} else if s.escapes == everywhere {
			rest, err := s.unescape(line)
			if err != nil {
				return nil, err
			}
			_, line, more = s.cut(rest)
		} else {
			cell, line, more = s.cut(line)
		}
		s.unquoted = append(s.unquoted, cell...)
		s.ends = append(s.ends, len(s.unquoted))
	}
	s.cells = slices.Grow(s.cells[:0], len(s.ends))
	start := 0
	for _, end := range s.ends {
		s.cells, start = append(s.cells, s.unquoted[start:end]), end
	}
	return s.cells, nil
}

// unquote appends a quoted cell's content to s.unquoted and returns what follows its closing quote.
func (s *scanner) unquote(line []byte) ([]byte, error) {
	for opened := s.line; ; {
		if s.escapes != noEscapes {
			line = s.unescapeQuoted(line)
		}
		before, after, found := bytes.Cut(line, []byte(`"`))
		s.unquoted = append(s.unquoted, before...)
		switch {
		case found && len(after) > 0 && after[0] == '"':
			s.unquoted, line = append(s.unquoted, '"'), after[1:]
		case found:
			return after, nil
		default:
			var err error
			if line, err = s.nextLine(); errors.Is(err, io.EOF) || len(s.unquoted) > maxRecord {
				return nil, fmt.Errorf("line %d opens a quote that is never closed; close it, or check that the file is whole", opened)
			} else if err != nil {
				return nil, err
			}
			s.unquoted = append(s.unquoted, '\n')
		}
	}
}

func isBlank(cells [][]byte) bool {
	for _, cell := range cells {
		if len(cell) > 0 {
			return false
		}
	}
	return true
}
