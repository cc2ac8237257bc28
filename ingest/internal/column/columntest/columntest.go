// Package columntest lets the tests of each file format read a file from memory.
package columntest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

// Source is a file's content.
type Source []byte

// ReadAt reads a range of it.
func (s Source) ReadAt(p []byte, offset int64) (int, error) {
	return bytes.NewReader(s).ReadAt(p, offset)
}

// Stream reads all of it.
func (s Source) Stream() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(s)), nil }

// Size returns its length.
func (s Source) Size() int64 { return int64(len(s)) }

func readable(file *column.File) (columns []int) {
	for c, described := range file.Columns {
		if described.Type.Kind != column.Other {
			columns = append(columns, c)
		}
	}
	return columns
}

// errTooLong ends the count of a file that claims more rows than a test has time for.
var errTooLong = errors.New("too many rows")

// Count reads all the columns that can be read, and returns the number of rows.
func Count(src column.Source, file *column.File) (count int64, err error) {
	const most = 1 << 20
	for _, piece := range file.Split(readable(file)) {
		if err := piece.Read(src, func(rows *column.Rows) error {
			if count += int64(rows.Len); count > most {
				return errTooLong
			}
			return nil
		}); err != nil {
			return 0, err
		}
	}
	return count, nil
}

// Rows reads some columns, or with none named all that can be read. It has a space between cells and "; " between rows.
func Rows(src column.Source, file *column.File, columns ...int) (string, error) {
	if columns == nil {
		columns = readable(file)
	}
	var lines []string
	for _, piece := range file.Split(columns) {
		if err := piece.Read(src, func(rows *column.Rows) error {
			for i := range rows.Len {
				cells := make([]string, len(columns))
				for v, c := range columns {
					cells[v] = cell(&rows.Vectors[v], i, file.Columns[c].Type)
				}
				lines = append(lines, strings.Join(cells, " "))
			}
			return nil
		}); err != nil {
			return "", err
		}
	}
	return strings.Join(lines, "; "), nil
}

func cell(v *column.Vector, i int, typ column.Type) string {
	switch {
	case v.IsNull(i):
		return "null"
	case typ.Kind == column.Decimal:
		return v.Decimal(i, typ.Scale).String()
	case typ.Kind == column.Uint:
		return strconv.FormatUint(uint64(v.Ints[i]), 10)
	case v.Layout == column.InInts:
		return strconv.FormatInt(v.Ints[i], 10)
	case v.Layout == column.InFloats:
		return fmt.Sprint(v.Floats[i])
	}
	return string(v.Bytes(i))
}
