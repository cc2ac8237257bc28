package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

const (
	byteOrderMark = "\ufeff"
	// maxWindow admits what `zstd --long` and `--ultra` write.
	maxWindow = 1 << 28
)

// decode returns a file's content as UTF-8, whatever compression and encoding its first bytes mark.
// The function that it returns frees the decompressor.
func decode(raw io.Reader) (text io.Reader, free func(), err error) {
	r := bufio.NewReader(raw)
	head, _ := r.Peek(4) // A failure shows again on the next read.
	free = func() {}
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		inflated, err := gzip.NewReader(r)
		if err != nil {
			return nil, nil, column.Damaged("its gzip header cannot be read (%w)", err)
		}
		r = bufio.NewReader(&checkedReader{r: inflated})
	case isZstd(head):
		inflated, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err != nil {
			return nil, nil, err
		}
		r, free = bufio.NewReader(&checkedReader{r: inflated}), inflated.Close
	}
	head, _ = r.Peek(4)
	if wide := wideEncoding(head); wide != nil {
		r = bufio.NewReader(wide.NewDecoder().Reader(r))
	}
	for head, _ = r.Peek(3); string(head) == byteOrderMark; head, _ = r.Peek(3) {
		_, _ = r.Discard(len(byteOrderMark)) // The bytes are in the buffer.
	}
	return r, free, nil
}

// isZstd also accepts the skippable frame that pzstd writes first.
func isZstd(head []byte) bool {
	return string(head) == "\x28\xb5\x2f\xfd" || len(head) == 4 && head[0]>>4 == 5 && string(head[1:]) == "\x2a\x4d\x18"
}

// wideEncoding goes by the byte-order mark or, without one, by where ASCII leaves its zeros.
func wideEncoding(head []byte) encoding.Encoding {
	if len(head) < 4 {
		return nil
	}
	switch {
	case string(head) == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case string(head) == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case string(head[:2]) == "\xff\xfe", head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case string(head[:2]) == "\xfe\xff", head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

var errCut = errors.New("the compressed data stops before its end, so the file is cut short; write or copy it again")

// checkedReader explains a decompressor's errors, and repeats them so that a peek cannot swallow one.
type checkedReader struct {
	r   io.Reader
	err error
}

func (c *checkedReader) Read(p []byte) (n int, err error) {
	if c.err != nil {
		return 0, c.err
	}
	switch n, c.err = c.r.Read(p); {
	case errors.Is(c.err, io.ErrUnexpectedEOF):
		c.err = errCut
	case c.err != nil && !errors.Is(c.err, io.EOF):
		c.err = column.Damaged("it cannot be decompressed (%w)", c.err)
	}
	return n, c.err
}

// otherFormats are files that people bring by mistake, by how they start.
var otherFormats = []struct{ magic, problem string }{
	{"PK\x03\x04", "it is a ZIP archive or an Excel workbook; unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "it is an Excel workbook; save the sheet as CSV"},
	{"Obj\x01", "it is Avro; convert it to Parquet"},
	{"FEA1", "it is Feather version 1; write version 2, which is Arrow IPC"},
	{"BZh9", "it is compressed with bzip2; use gzip or zstd"},
	{"\xfd7zXZ", "it is compressed with xz; use gzip or zstd"},
	{"PAR1", "it is Parquet inside gzip or zstd; decompress it, as Parquet compresses its own pages"},
	{"ARROW1", "it is Arrow IPC inside gzip or zstd; decompress it, as Arrow compresses its own buffers"},
	{"\xff\xff\xff\xff", "it is Arrow IPC inside gzip or zstd; decompress it, as Arrow compresses its own buffers"},
	{"version https://git-lfs", "it is a Git LFS pointer; run git lfs pull"},
}

// jsonStart is an object or a list, with any indentation. A header such as [row],[col] is neither.
var jsonStart = regexp.MustCompile(`^\s*(\{\s*["}]|\[\s*[\[{"\n])`)

// checkIsText looks at the decoded start of a file.
func checkIsText(start []byte) error {
	for _, format := range otherFormats {
		if bytes.HasPrefix(start, []byte(format.magic)) {
			return errors.New(format.problem)
		}
	}
	head, controls := start[:min(len(start), 1024)], 0
	switch {
	case jsonStart.Match(head):
		return errors.New("it is JSON; convert it to Parquet or CSV")
	case bytes.HasPrefix(head, []byte("ORC\n")), bytes.HasPrefix(head, []byte("ORC")) && bytes.IndexByte(head, 0) > 0: // Text has no zero byte.
		return errors.New("it is ORC; convert it to Parquet")
	}
	for _, c := range head {
		if c < '\t' && (c == 0 || c > hiveNesting) {
			controls++
		}
	}
	if 32*controls > len(head) {
		return errors.New("it is not Parquet, Arrow IPC or text, or its first bytes are damaged; write it in one of those formats")
	}
	return nil
}
