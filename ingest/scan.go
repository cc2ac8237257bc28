package ingest

import (
	"context"
	"math"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"golang.org/x/sync/errgroup"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/object"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// extraFetchers is how many pieces are on their way from S3 while the threads decode others.
const extraFetchers = 4

// Batch is a run of rows of one file, with their values checked. It is valid until its consumer returns.
type Batch struct {
	// Record has a column for each field that is not a constant, in order, and no nulls.
	// Numbers are float64. Integer ids are int64, or uint64 where they must be. All other ids are binary,
	// or a dictionary of that with int32 indexes, whose array.Data is the same for as long as its content is.
	Record arrow.Record
	// Bytes counts what has been fetched since the consumer's last batch.
	Bytes int64

	uri  string
	rows *column.Rows
}

// Place names the file and the row or line of row i.
func (b *Batch) Place(i int) string { return b.uri + ", " + b.rows.Place(i) }

// Consumer takes batches, one at a time.
type Consumer func(*Batch) error

type task struct {
	part  *part
	piece column.Piece
}

// Scan reads the whole table on that many threads. It calls newConsumer once for each goroutine that
// it starts. With one thread there is one, and batches come in order.
// The first fields are the ids, and ids says how to read each.
//
// If several places are at fault, the error is about the first, whatever the number of threads.
func (t *Table) Scan(ctx context.Context, threads int, ids []IDType, newConsumer func() Consumer) error {
	if err := t.checkFolderIDs(ids); err != nil {
		return err
	}
	tasks := t.ownTasks()
	var (
		next      atomic.Int64
		delivered atomic.Bool
		group     errgroup.Group
		turn      object.Turns
		failed    = newFirstFailure()
	)
	workers := min(t.workers(threads), len(tasks))
	if workers > threads {
		turn = make(object.Turns, threads)
	}
	for range workers {
		w := &worker{table: t, ids: ids, consume: newConsumer(), delivered: &delivered, turn: turn, converters: make([]converter, len(t.Bindings))}
		group.Go(func() error {
			turn.Take()
			defer turn.Leave()
			for i := int(next.Add(1) - 1); i < len(tasks) && !failed.before(i); i = int(next.Add(1) - 1) {
				failed.set(i, w.run(ctx, tasks[i], func() bool { return failed.before(i) }))
			}
			return nil
		})
	}
	_ = group.Wait() // The workers return no errors.
	if failed.err == nil && t.readers == 0 && !delivered.Load() {
		return t.NoMatch()
	}
	return failed.err
}

// Memory estimates the buffers that Scan needs.
func (t *Table) Memory(threads int) int64 {
	var sizes []int64
	for _, task := range t.tasks() {
		sizes = append(sizes, task.piece.Memory)
	}
	slices.Sort(sizes)
	total := int64(0)
	for _, size := range sizes[max(0, len(sizes)-t.workers(threads)):] {
		total += size
	}
	return total
}

func (t *Table) tasks() []task {
	var tasks []task
	for _, p := range t.parts {
		for _, piece := range p.pieces {
			tasks = append(tasks, task{p, piece})
		}
	}
	return tasks
}

func (t *Table) workers(threads int) int {
	if threads > 1 && slices.ContainsFunc(t.parts, func(p *part) bool { return store.IsS3(p.URI) }) {
		return threads + extraFetchers
	}
	return max(threads, 1)
}

// firstFailure keeps the error of the lowest-numbered task that has one.
type firstFailure struct {
	mu   sync.Mutex
	task atomic.Int64
	err  error
}

func newFirstFailure() *firstFailure {
	f := new(firstFailure)
	f.task.Store(math.MaxInt64)
	return f
}

func (f *firstFailure) before(task int) bool { return f.task.Load() < int64(task) }

func (f *firstFailure) set(task int, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err != nil && !f.before(task) {
		f.task.Store(int64(task))
		f.err = err
	}
}

type worker struct {
	table      *Table
	ids        []IDType
	consume    Consumer
	delivered  *atomic.Bool
	turn       object.Turns
	converters []converter
}

// run reads one piece, unless it is given up on the way.
func (w *worker) run(ctx context.Context, t task, givenUp func() bool) error {
	src := object.NewSource(ctx, w.table.store, t.part.Object, w.turn)
	for f := range w.converters {
		c := &w.converters[f]
		c.edition, c.rounded, c.thousands, c.comma = w.table.rules.edition(), w.table.rounded, "", ""
	}
	var ours error // an error that is not the decoder's
	err := func() (err error) {
		defer src.Explain(&err)
		return t.piece.Read(src, func(rows *column.Rows) error {
			if ours = ctx.Err(); ours == nil && givenUp() {
				ours = context.Canceled
			}
			if ours == nil {
				ours = w.deliver(&Batch{Bytes: src.Fetched.Swap(0), uri: t.part.URI, rows: rows}, t.part)
			}
			return ours
		})
	}()
	if ours != nil {
		return ours
	}
	return err
}

func (w *worker) deliver(batch *Batch, p *part) (err error) {
	defer func() { // A bug of ours must not be blamed on the file.
		if cause := recover(); cause != nil {
			err = fault.Internal.Errorf("loading %s: %v\n%s", p.URI, cause, debug.Stack())
		}
	}()
	var (
		fields  []arrow.Field
		columns []arrow.Array
	)
	for f := range p.inputs {
		in, c := &p.inputs[f], &w.converters[f]
		if in.Name == "" {
			continue
		}
		c.start(batch, in)
		var converted arrow.Array
		if field := w.table.Bindings[f].Field; field.Role == ID {
			converted, err = c.ids(f, w.ids[f])
		} else {
			converted, err = c.numbers(f, field)
		}
		if err != nil {
			return err
		}
		fields, columns = append(fields, arrow.Field{Name: w.table.Bindings[f].Name, Type: converted.DataType()}), append(columns, converted)
	}
	batch.Record = array.NewRecord(arrow.NewSchema(fields, nil), columns, int64(batch.rows.Len))
	w.delivered.Store(true)
	return w.consume(batch)
}
