package parquetfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/alp"
	"github.com/parquet-go/parquet-go/format"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

var errShort = column.Damaged("a page holds fewer values than it claims")

// scratch is the storage of the encodings that take two steps.
type scratch struct {
	bytes             []byte
	prefixes, lengths []int64
	singles           []float32
}

// decode makes c.page the n values in data.
func (c *chunkReader) decode(encoding format.Encoding, data []byte, n int) error {
	l, v := c.leaf, &c.page
	v.Reset(column.InInts)
	integer := l.physical == format.Int32 || l.physical == format.Int64
	bytes := l.physical == format.ByteArray || l.physical == format.FixedLenByteArray
	switch {
	case encoding == format.Plain || n == 0:
		return l.plain(v, data, n)
	case encoding == format.RLEDictionary || encoding == plainDictionary:
		return c.decodeIndexes(data, n)
	case encoding == format.RLE && l.physical == format.Boolean:
		return decodeBooleans(v, data, n)
	case encoding == format.DeltaBinaryPacked && integer:
		return l.decodeDeltas(v, data, n)
	case (encoding == format.DeltaLengthByteArray || encoding == format.DeltaByteArray) && bytes:
		if err := c.scratch.decodeStrings(v, data, n, encoding == format.DeltaByteArray); err != nil || l.width == 0 {
			return err
		}
		c.scratch.bytes, v.Data = v.Data, c.scratch.bytes
		return l.plain(v, c.scratch.bytes, n)
	case encoding == format.ByteStreamSplit && l.width > 0:
		if len(data) != n*l.width {
			return errShort
		}
		return l.plain(v, c.scratch.interleave(data, l.width), n)
	case encoding == format.ALP && (l.physical == format.Float || l.physical == format.Double):
		return c.scratch.decodeALP(v, data, n, l.width)
	}
	return fmt.Errorf("the encoding %v is not supported for %v; write the file with its writer's default encodings", encoding, l.physical)
}

// plain makes v the n values that stand one after another in data.
func (l *leaf) plain(v *column.Vector, data []byte, n int) error {
	v.Reset(column.InBytes)
	switch {
	case l.physical == format.ByteArray:
		return plainStrings(v, data, n)
	case len(data) < n*l.width || len(data) < (n+7)/8:
		return errShort
	case l.physical == format.Boolean:
		v.SetBits(data, 0, n)
	case l.typ.Kind == column.Float:
		v.SetFloats(data[:n*l.width], 8*l.width)
	case l.physical == format.Int32 || l.physical == format.Int64:
		v.SetIntegers(data[:n*l.width], 8*l.width, l.typ.Kind != column.Uint)
	case l.physical == format.Int96:
		setInt96(v, data[:n*l.width])
	case l.width > 0:
		v.SetFixed(data[:n*l.width], l.width)
	}
	return nil
}

// setInt96 reads timestamps that are nanoseconds and then a Julian day, as microseconds.
func setInt96(v *column.Vector, data []byte) {
	const julianEpoch = 2440588
	v.Layout = column.InInts
	for stamp := range slices.Chunk(data, 12) {
		days := int64(binary.LittleEndian.Uint32(stamp[8:])) - julianEpoch
		v.Ints = append(v.Ints, days*column.Day.Microseconds()+int64(binary.LittleEndian.Uint64(stamp))/1000)
	}
	v.Len = len(v.Ints)
}

func plainStrings(v *column.Vector, data []byte, n int) error {
	if len(data) < 4*n {
		return errShort
	}
	v.Data, v.Offsets = column.Resize(v.Data, len(data)-4*n)[:0], column.Resize(v.Offsets, n+1)[:1]
	for range n {
		value, rest, err := cutSized(data)
		if err != nil {
			return err
		}
		v.AppendBytes(value)
		data = rest
	}
	return nil
}

// cutSized splits off the bytes that follow a four-byte length.
func cutSized(data []byte) (value, rest []byte, err error) {
	if len(data) < 4 || int(binary.LittleEndian.Uint32(data)) > len(data)-4 {
		return nil, nil, errShort
	}
	end := 4 + int(binary.LittleEndian.Uint32(data))
	return data[4:end], data[end:], nil
}

func (c *chunkReader) decodeIndexes(data []byte, n int) error {
	if c.dict == nil || len(data) == 0 {
		return column.Damaged("a page needs a dictionary that is not there")
	}
	c.page.Indexes = column.Resize(c.page.Indexes, n)
	if err := decodeHybrid(c.page.Indexes, data[1:], uint(data[0])); err != nil {
		return err
	}
	return c.page.Lookup(c.dict)
}

func decodeBooleans(v *column.Vector, data []byte, n int) error {
	runs, _, err := cutSized(data)
	if err != nil {
		return err
	}
	v.Len, v.Ints = n, column.Resize(v.Ints, n)
	return decodeHybrid(v.Ints, runs, 1)
}

func (l *leaf) decodeDeltas(v *column.Vector, data []byte, n int) error {
	v.Len, v.Ints = n, column.Resize(v.Ints, n)
	if _, err := decodeDelta(v.Ints, data); err != nil || l.width == 8 {
		return err
	}
	// The sums of a 32-bit column wrap at 32 bits.
	for i, value := range v.Ints {
		if l.typ.Kind == column.Uint {
			v.Ints[i] = int64(uint32(value))
		} else {
			v.Ints[i] = int64(int32(value))
		}
	}
	return nil
}

// decodeStrings reads lengths and then bytes. If prefixed, they are preceded by how much of each
// string repeats the one before.
func (s *scratch) decodeStrings(v *column.Vector, data []byte, n int, prefixed bool) (err error) {
	s.prefixes, s.lengths = column.Resize(s.prefixes, n), column.Resize(s.lengths, n)
	if !prefixed {
		clear(s.prefixes)
	} else if data, err = decodeDelta(s.prefixes, data); err != nil {
		return err
	}
	if data, err = decodeDelta(s.lengths, data); err != nil {
		return err
	}
	v.Reset(column.InBytes)
	previous := 0
	for i := range n {
		prefix, length, start := int(int32(s.prefixes[i])), int(int32(s.lengths[i])), len(v.Data)
		if prefix < 0 || prefix > start-previous || length < 0 || length > len(data) {
			return errShort
		}
		if start+prefix+length > maxPageBytes {
			return errors.New("a page's strings are past the limit of 1 GiB; write smaller row groups")
		}
		v.Data = append(v.Data, v.Data[previous:previous+prefix]...)
		v.AppendBytes(data[:length])
		data, previous = data[length:], start
	}
	return nil
}

// interleave undoes the splitting of values into a stream for each of their bytes.
func (s *scratch) interleave(data []byte, width int) []byte {
	s.bytes = column.Resize(s.bytes, len(data))
	n := len(data) / width
	for b := range width {
		for i, value := range data[b*n : (b+1)*n] {
			s.bytes[i*width+b] = value
		}
	}
	return s.bytes
}

func (s *scratch) decodeALP(v *column.Vector, data []byte, n, width int) (err error) {
	const countAt = 3
	if len(data) < countAt+4 || int(binary.LittleEndian.Uint32(data[countAt:])) != n {
		return errShort
	}
	v.Len, v.Layout = n, column.InFloats
	if width == 8 {
		v.Floats, err = new(alp.Encoding).DecodeDouble(v.Floats, data)
	} else {
		s.singles, err = new(alp.Encoding).DecodeFloat(s.singles, data)
		for _, value := range s.singles {
			v.Floats = append(v.Floats, float64(value))
		}
	}
	if err != nil {
		return column.Damaged("%w", err)
	}
	return nil
}
