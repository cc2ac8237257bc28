package text

import (
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"
)

// JSONWriter returns a writer of whole JSON values that escapes the commands to a terminal which
// encoding/json leaves in strings. The values stay the same.
func JSONWriter(w io.Writer) io.Writer { return jsonWriter{w} }

type jsonWriter struct{ w io.Writer }

func (j jsonWriter) Write(value []byte) (int, error) {
	escaped := value
	if bytes.ContainsFunc(value, IsCommand) {
		escaped = nil
		for _, r := range string(value) {
			if IsCommand(r) {
				escaped = fmt.Appendf(escaped, `\u%04x`, r)
			} else {
				escaped = utf8.AppendRune(escaped, r)
			}
		}
	}
	if _, err := j.w.Write(escaped); err != nil {
		return 0, err
	}
	return len(value), nil
}
