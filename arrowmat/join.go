package arrowmat

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v15/parquet/metadata"
)

const (
	parquetMagic = "PAR1"
	// A file ends with its footer's length and the magic.
	parquetTail = 8
	// joinStride is how much is read at once, since each read may be a request.
	joinStride = 8 << 20
)

// JoinParquet writes one Parquet file with the rows of all the parts, in order, and returns how many there are.
// The parts, of which there is at least one, are files that WriteParquet made of one vector, and may be empty.
// Their row groups are copied without being decoded. It does not close w.
func JoinParquet(w io.Writer, parts ...*io.SectionReader) (rows int64, err error) {
	if len(parts) == 0 {
		return 0, errors.New("there are no parts to join")
	}
	if _, err := io.WriteString(w, parquetMagic); err != nil {
		return 0, err
	}
	var joined *metadata.FileMetaData
	buffer, copied := make([]byte, joinStride), int64(0)
	for i, part := range parts {
		footer, body, err := splitParquet(part)
		if err != nil {
			return 0, fmt.Errorf("part %d: %w", i, err)
		}
		shiftRowGroups(footer, copied)
		if joined == nil {
			joined = footer
		} else if err := joined.AppendRowGroups(footer); err != nil {
			return 0, fmt.Errorf("part %d: %w", i, err)
		}
		// Hiding w's ReadFrom keeps the reads as large as the buffer.
		if n, err := io.CopyBuffer(struct{ io.Writer }{w}, body, buffer); err != nil {
			return 0, err
		} else if n < body.Size() {
			return 0, fmt.Errorf("part %d: %w", i, io.ErrUnexpectedEOF)
		}
		copied += body.Size()
	}
	footer, err := joined.Serialize(context.Background())
	if err != nil {
		return 0, err
	}
	_, err = w.Write(append(binary.LittleEndian.AppendUint32(footer, uint32(len(footer))), parquetMagic...))
	return joined.NumRows, err
}

// splitParquet returns a file's footer, and what lies between its first magic and that.
func splitParquet(file *io.SectionReader) (footer *metadata.FileMetaData, body *io.SectionReader, err error) {
	errCutShort := errors.New("it is not a whole Parquet file")
	room := file.Size() - parquetTail - int64(len(parquetMagic))
	if room < 0 {
		return nil, nil, errCutShort
	}
	tail := make([]byte, parquetTail)
	if n, err := file.ReadAt(tail, file.Size()-parquetTail); n < len(tail) {
		return nil, nil, err
	}
	length := int64(binary.LittleEndian.Uint32(tail))
	if string(tail[4:]) != parquetMagic || length > room {
		return nil, nil, errCutShort
	}
	encoded := make([]byte, length)
	if n, err := file.ReadAt(encoded, file.Size()-parquetTail-length); n < len(encoded) {
		return nil, nil, err
	}
	footer, err = metadata.NewFileMetaData(encoded, nil)
	return footer, io.NewSectionReader(file, int64(len(parquetMagic)), room-length), err
}

// shiftRowGroups is for row groups that come so many bytes later in the joined file than in their own.
func shiftRowGroups(footer *metadata.FileMetaData, by int64) {
	shift := func(offsets ...*int64) {
		for _, offset := range offsets {
			if offset != nil && *offset > 0 {
				*offset += by
			}
		}
	}
	for _, group := range footer.RowGroups {
		group.Ordinal = nil // It is optional, and has only 16 bits.
		shift(group.FileOffset)
		for _, chunk := range group.Columns {
			shift(&chunk.FileOffset, &chunk.MetaData.DataPageOffset, chunk.MetaData.DictionaryPageOffset)
		}
	}
}
