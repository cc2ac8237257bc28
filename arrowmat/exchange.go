package arrowmat

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/batchlp/batchlp/arrowmat/internal/ids"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
)

// For each of its threads, a rank reads up to roundRows between exchanges. It stops sooner once it has its part
// of roundWords for any one rank, so that none gets much more than that, or than a batch from each.
const roundRows, roundWords = 1 << 17, 1 << 19

// exchange reads one rank's share of a table, and trades rows with the other ranks until each has those
// whose ids it owns. Readers deal their batches into parcels, and one goroutine sends those in rounds.
type exchange struct {
	*loader
	table  *ingest.Table
	spaces []int
	rows   *rowSet
	// field is the id that decides a row's owner.
	field int

	hands chan *hand
	// scanErr is set before hands is closed.
	scanErr       error
	outbox, inbox [][]uint64
	receivers     []func(parcel []uint64) error
}

// hand is a batch that has been dealt. Its reader waits until it is taken.
type hand struct {
	// parcels has an entry for each rank, which may be empty.
	parcels     [][]uint64
	rows, bytes int64
	taken       chan struct{}
}

// round is what a rank tells the others before each exchange.
type round struct {
	rows, bytes int64
	// badInput is a failure that is the fault of some place in the files.
	more, failed, badInput bool
}

// exchange gathers this rank's rows of a table whose id fields are in those spaces, and counts all ranks' in read.
func (l *loader) exchange(ctx context.Context, table *ingest.Table, spaces []int, rows *rowSet, read *int64) error {
	g := l.ranks
	x := &exchange{
		loader: l, table: table, spaces: spaces, rows: rows, field: slices.Index(spaces, l.plan.dividedSpace()),
		hands: make(chan *hand), outbox: make([][]uint64, g.Size()), inbox: make([][]uint64, g.Size()),
	}
	for range l.plan.spec.Threads {
		r, gather := newRun(table, len(spaces)), l.gatherer(table, rows, spaces)
		x.receivers = append(x.receivers, func(parcel []uint64) error { return gather(r.unpack(parcel)) })
	}
	scanning, stop := context.WithCancel(ctx)
	defer x.drain()
	defer stop()
	go func() {
		defer close(x.hands)
		x.scanErr = askForStrings(table.Share(g.Rank(), g.Size()).Scan(scanning, l.plan.spec.Threads, l.idTypes(spaces), x.dealer), spaces)
	}()
	if err := agree(g, x.trade(ctx, read)); err != nil || *read > 0 {
		return err
	}
	return table.NoMatch()
}

// trade ends in the same round on all ranks, and returns this rank's own error.
func (x *exchange) trade(ctx context.Context, read *int64) (err error) {
	for all := (round{more: true}); all.more; {
		own := x.fillOutbox()
		if err == nil && !own.more {
			err = x.scanErr
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			_, strings := errors.AsType[*stringsError](err)
			own.failed, own.badInput = true, strings || fault.KindOf(err) == fault.Data
		}
		all = round{}
		for rank, r := range ranks.Gather(x.ranks, own) {
			if r.badInput && x.ranks.Rank() < rank {
				// An earlier place may be at fault too, and the error is about the first whatever the timing.
				x.drain()
				return x.scanErr
			} else if r.failed {
				return err
			}
			all = round{rows: all.rows + r.rows, bytes: all.bytes + r.bytes, more: all.more || r.more}
		}
		ranks.ExchangeInto(x.ranks, x.outbox, x.inbox)
		err = cmp.Or(x.emptyInbox(), x.count(x.table, all.rows, all.bytes, read))
	}
	return err
}

// dealer returns one reader's way to keep its rank's rows and hand over the rest.
func (x *exchange) dealer() ingest.Consumer {
	size, self := x.ranks.Size(), x.ranks.Rank()
	ranges, gather := x.loader.spaces[x.spaces[x.field]].ranges, x.gatherer(x.table, x.rows, x.spaces)
	r, kept := newRun(x.table, len(x.spaces)), newRun(x.table, len(x.spaces))
	h, owned := &hand{parcels: make([][]uint64, size), taken: make(chan struct{})}, make([][]int32, size)
	return func(batch *ingest.Batch) (err error) {
		r.take(x.table, batch)
		ranges.Deal(new(ids.ColumnOf(r.ids[x.field])), r.rows, owned)
		for rank, rows := range owned {
			switch parcel := &h.parcels[rank]; {
			case len(rows) == 0:
				*parcel = (*parcel)[:0]
			case rank != self:
				*parcel = r.pack(*parcel, rows)
			case len(rows) == r.rows:
				err = gather(r)
			default:
				*parcel = r.pack(*parcel, rows)
				err = gather(kept.unpack(*parcel))
			}
		}
		h.parcels[self], h.rows, h.bytes = h.parcels[self][:0], int64(r.rows), batch.Bytes
		x.hands <- h
		<-h.taken
		return err
	}
}

func (x *exchange) fillOutbox() (own round) {
	for rank := range x.outbox {
		x.outbox[rank] = x.outbox[rank][:0]
	}
	threads := x.size.threads
	for h := range x.hands {
		own.rows, own.bytes = own.rows+h.rows, own.bytes+h.bytes
		own.more = own.rows >= int64(threads)*roundRows
		for rank, parcel := range h.parcels {
			x.outbox[rank] = append(x.outbox[rank], parcel...)
			own.more = own.more || len(x.outbox[rank]) >= threads*roundWords/len(x.outbox)
		}
		if h.taken <- struct{}{}; own.more {
			break
		}
	}
	return own
}

func (x *exchange) emptyInbox() error {
	var (
		parcels [][]uint64
		next    atomic.Int64
		group   errgroup.Group
	)
	for _, words := range x.inbox {
		for len(words) > 0 {
			parcels, words = append(parcels, words[:words[parcelLength]]), words[words[parcelLength]:]
		}
	}
	for _, receive := range x.receivers[:min(len(x.receivers), len(parcels))] {
		group.Go(func() (err error) {
			for i := next.Add(1) - 1; i < int64(len(parcels)) && err == nil; i = next.Add(1) - 1 {
				err = receive(parcels[i])
			}
			return err
		})
	}
	return group.Wait()
}

// drain lets the readers run to their end, and sends nothing.
func (x *exchange) drain() {
	for h := range x.hands {
		h.taken <- struct{}{}
	}
}
