package ids

import (
	"bytes"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/zeebo/xxh3"
)

// cachedIDs is how many ids a shard can have while all the shards fit in a core's cache.
const cachedIDs = 256

// Encoder gives codes to the ids of one column, for one goroutine.
// It sorts a batch's ids by shard, so that it takes each lock once.
type Encoder struct {
	set *Interner
	// firstShard differs between encoders, which then seldom want the same lock.
	firstShard int
	waiting    [shards][]pending
	// repeats are the rows whose id is that of the row before.
	repeats []int32
	// integers is the column that is being encoded, if it holds integers.
	integers []uint64

	// entryCodes has the code of each entry of dictionary that has been used, and 0 for the others.
	// An entry that no row uses is not an id.
	dictionary arrow.ArrayData
	entryCodes []int32

	// touched holds what warm reads, so that the reads are not optimised away.
	touched []uint32
}

type pending struct {
	hash uint64
	row  int
}

// Encoder returns a new encoder.
func (set *Interner) Encoder() *Encoder {
	return &Encoder{set: set, firstShard: int(set.encoders.Add(1)) * 27}
}

// Encode fills codes for a column of an ingest.Batch.
func (e *Encoder) Encode(column arrow.Array, codes []int32) error {
	switch column := column.(type) {
	case *array.Binary:
		return e.encodeStrings(column, codes)
	case *array.Dictionary:
		return e.encodeEntries(column, codes)
	}
	return e.encodeIntegers(column, codes)
}

// integersOf returns the bits of an int64 or uint64 column.
func integersOf(column arrow.Array) (values []uint64, signed bool) {
	return arrow.Uint64Traits.CastFromBytes(column.Data().Buffers()[1].Bytes())[:column.Len()], column.DataType().ID() == arrow.INT64
}

func (e *Encoder) encodeIntegers(column arrow.Array, codes []int32) error {
	values, signed := integersOf(column)
	direct, seen := e.set.direct, uint64(0)
	for i, id := range values {
		switch {
		case id < direct:
			codes[i] = int32(id)
		case i > 0 && id == values[i-1]:
			e.repeats = append(e.repeats, int32(i))
		default:
			seen |= id
			e.wait(mix(id), i)
		}
	}
	if seen>>63 == 1 && signed {
		e.set.negative.Store(true)
	} else if seen>>63 == 1 {
		e.set.unsigned.Store(true)
	}
	e.integers = values
	return e.flush(codes, func(s *shard, p pending) (uint32, error) { return s.addInteger(e.set.budget, values[p.row], p.hash) })
}

func (e *Encoder) encodeStrings(column *array.Binary, codes []int32) error {
	offsets, data := column.ValueOffsets(), column.Data().Buffers()[2].Bytes()
	var previous []byte
	for i := range codes {
		id := data[offsets[i]:offsets[i+1]]
		if i > 0 && bytes.Equal(id, previous) {
			e.repeats = append(e.repeats, int32(i))
		} else {
			e.wait(xxh3.Hash(id), i)
		}
		previous = id
	}
	return e.flushStrings(column, codes)
}

func (e *Encoder) encodeEntries(column *array.Dictionary, codes []int32) error {
	const waiting = 1 // A string's code is negative.
	entries := column.Dictionary().(*array.Binary)
	if dictionary := column.Data().Dictionary(); dictionary != e.dictionary {
		e.dictionary, e.entryCodes = dictionary, slices.Grow(e.entryCodes[:0], entries.Len())[:entries.Len()]
		clear(e.entryCodes)
	}
	indexes := column.Indices().(*array.Int32).Int32Values()
	for _, entry := range indexes {
		if e.entryCodes[entry] == 0 {
			e.entryCodes[entry] = waiting
			e.wait(xxh3.Hash(entries.Value(int(entry))), int(entry))
		}
	}
	if err := e.flushStrings(entries, e.entryCodes); err != nil {
		return err
	}
	for i, entry := range indexes {
		codes[i] = e.entryCodes[entry]
	}
	return nil
}

func (e *Encoder) wait(hash uint64, row int) {
	list := &e.waiting[hash>>(64-shardBits)]
	*list = append(*list, pending{hash, row})
}

func (e *Encoder) flushStrings(column *array.Binary, codes []int32) error {
	offsets, data := column.ValueOffsets(), column.Data().Buffers()[2].Bytes()
	return e.flush(codes, func(s *shard, p pending) (uint32, error) {
		return s.addString(e.set.budget, data[offsets[p.row]:offsets[p.row+1]], uint32(p.hash))
	})
}

// flush gives codes to the waiting rows and to their repeats.
func (e *Encoder) flush(codes []int32, add func(*shard, pending) (uint32, error)) error {
	for i := range shards {
		if number := (e.firstShard + i) % shards; len(e.waiting[number]) > 0 {
			if err := e.flushShard(number, codes, add); err != nil {
				return err
			}
		}
	}
	for _, row := range e.repeats {
		codes[row] = codes[row-1]
	}
	e.repeats = e.repeats[:0]
	return nil
}

func (e *Encoder) flushShard(number int, codes []int32, add func(*shard, pending) (uint32, error)) error {
	s, waiting := &e.set.shards[number], e.waiting[number]
	e.waiting[number] = waiting[:0]
	s.Lock()
	defer s.Unlock()
	if s.count+len(waiting) > maxIndex {
		return ErrTooMany
	}
	if s.count > cachedIDs {
		e.warm(s, waiting)
	}
	if s.integers != nil {
		waiting = e.findKnown(s, number, waiting, codes)
	}
	for _, p := range waiting {
		count, err := add(s, p)
		if err != nil {
			return err
		}
		codes[p.row] = codeOf(number, count)
	}
	return nil
}

// findKnown gives codes to the integers that lie in or near their own slots, with no branch to mispredict,
// and returns the rest. An empty slot matches none, since 0 is its own code and never waits.
func (e *Encoder) findKnown(s *shard, number int, waiting []pending, codes []int32) []pending {
	const probes = 3
	slots, ids := s.integers, e.integers
	for probe := range uint64(probes) {
		left := 0
		for _, p := range waiting {
			slot := &slots[(p.hash+probe)&uint64(len(slots)-1)]
			codes[p.row], waiting[left] = codeOf(number, slot.count), p
			missed := 0
			if slot.id() != ids[p.row] {
				missed = 1
			}
			left += missed
		}
		waiting = waiting[:left]
	}
	return waiting
}

// warm reads what the lookups are about to. Its short loops have many cache misses under way at once,
// where a lookup would wait for each in turn.
func (e *Encoder) warm(s *shard, waiting []pending) {
	e.touched = slices.Grow(e.touched[:0], len(waiting))[:len(waiting)]
	touched := e.touched
	if slots := s.integers; slots != nil {
		for i, p := range waiting {
			touched[i] = slots[p.hash&uint64(len(slots)-1)].count
		}
		return
	}
	slots, mask := s.hashes, uint32(len(s.hashes)-1)
	for i, p := range waiting {
		touched[i] = slots[uint32(p.hash)&mask].count
	}
	for i, p := range waiting {
		at := uint32(p.hash)
		for slots[at&mask].hash != uint32(p.hash) && slots[at&mask].count != 0 {
			at++
		}
		touched[i] = max(slots[at&mask].count, 1) - 1
	}
	for i, index := range touched {
		touched[i] = s.text.ends[index]
	}
	for i, start := range touched {
		touched[i] = uint32(s.text.data[min(int(start), len(s.text.data)-1)])
	}
}
