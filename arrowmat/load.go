package arrowmat

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
	"github.com/batchlp/batchlp/arrowmat/internal/ids"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
)

// loader is one attempt at reading a plan's tables.
type loader struct {
	plan     *Plan
	budget   *budget.Budget
	size     footprint
	spaces   []*loadedSpace
	warnings []string

	mu       sync.Mutex
	progress Progress
}

type loadedSpace struct {
	space
	interner   *ids.Interner
	dictionary *ids.Dictionary
	// values has an entry for each field of the side table, as placeField leaves it.
	values [][]float64
}

// Load reads the pinned inputs. It stops as soon as the job turns out to be past the MemoryLimit.
func (p *Plan) Load(ctx context.Context) (*Model, error) {
	if !p.fits(p.Memory) {
		p.Measure(ctx)
	}
	if err := p.Fits(); err != nil {
		return nil, err
	}
	spaces := slices.Clone(p.spaces)
	for {
		l := p.newLoader(spaces)
		model, err := l.load(ctx)
		if exceeded, ok := errors.AsType[*budget.ExceededError](err); ok {
			// What was in use on stopping is only just past the limit, and says nothing of the rest.
			l.budget.FreeAll()
			p.takeCensus(ctx)
			return nil, cmp.Or(ctx.Err(), p.tooLarge(exceeded.Need))
		}
		again, ok := errors.AsType[*stringsError](err)
		if !ok {
			return model, err
		}
		spaces[again.space].ids = again.IDs
		l.budget.FreeAll()
	}
}

// stringsError asks for another attempt, with the ids of one space read as strings.
type stringsError struct {
	*ingest.StringIDsError
	space int
}

func (p *Plan) newLoader(spaces []space) *loader {
	l := &loader{plan: p, size: p.size, warnings: slices.Clone(p.Warnings)}
	l.budget = budget.New(p.memoryLimit(), baseBytes/2+l.size.buffers)
	l.progress.TotalBytes = p.edges.Bytes
	for _, s := range spaces {
		rows := p.edges.Rows
		if s.side != nil {
			rows += s.side.Rows
			l.progress.TotalBytes += s.side.Bytes
		}
		l.spaces = append(l.spaces, &loadedSpace{space: s, interner: ids.NewInterner(l.budget, s.ids.IsString(), rows)})
	}
	return l
}

func (l *loader) load(ctx context.Context) (model *Model, err error) {
	sides := make([]*block, len(l.spaces))
	for i, s := range l.spaces {
		if s.side != nil {
			if sides[i], err = l.read(ctx, s.side, i); err != nil {
				return nil, err
			}
		}
	}
	edges, err := l.read(ctx, l.plan.edges, 0, l.plan.spaceOf(1))
	if err != nil {
		return nil, err
	}
	if err := l.checkNotEmpty(edges, sides); err != nil {
		return nil, err
	}
	for i, s := range l.spaces {
		if err := l.number(ctx, i, edges, sides[i]); err != nil {
			return nil, err
		}
		if err := l.placeValues(ctx, i, sides[i]); err != nil {
			return nil, err
		}
		if doubt := l.doubt(s); doubt != "" && !slices.Contains(l.warnings, doubt) {
			l.warnings = append(l.warnings, doubt)
		}
	}
	if model, err = l.assemble(ctx, edges); err != nil {
		return nil, err
	}
	l.budget.Collect()
	return model, l.within(model.Memory)
}

// read gathers a table whose id fields are in those spaces.
func (l *loader) read(ctx context.Context, table *ingest.Table, spaces ...int) (*block, error) {
	numbers := table.Bindings[len(spaces):]
	rows := &rowSet{budget: l.budget, ids: len(spaces), numbers: len(numbers), expected: int(table.Rows)}
	if !table.Exact {
		rows.expected = blockRows
	}
	read := int64(0)
	err := table.Scan(ctx, l.plan.spec.Threads, l.idTypes(spaces), func() ingest.Consumer {
		gather := l.gatherer(rows, numbers, spaces)
		return func(batch *ingest.Batch) error {
			if err := gather(batch); err != nil {
				return explainIDs(err, table.Name)
			}
			return l.count(table, batch, &read)
		}
	})
	if again, ok := errors.AsType[*ingest.StringIDsError](err); ok {
		return nil, &stringsError{again, spaces[again.Field]}
	} else if err != nil {
		return nil, err
	}
	if table.Exact && read != table.Rows {
		return nil, fault.Data.Errorf("%s: %d rows were read where the metadata promises %d; write the table again", table.Name, read, table.Rows)
	}
	return rows.join()
}

func (l *loader) idTypes(spaces []int) []ingest.IDType {
	types := make([]ingest.IDType, len(spaces))
	for field, s := range spaces {
		types[field] = l.spaces[s].ids
	}
	return types
}

// gatherer returns one goroutine's way to add batches to rows.
func (l *loader) gatherer(rows *rowSet, numbers []ingest.Binding, spaces []int) ingest.Consumer {
	encoders := make([]*ids.Encoder, len(spaces))
	for field, s := range spaces {
		encoders[field] = l.spaces[s].interner.Encoder()
	}
	codes, values := make([][]int32, len(spaces)), make([][]float64, len(numbers))
	return func(batch *ingest.Batch) error {
		columns := batch.Record.Columns()[len(spaces):]
		for c, binding := range numbers {
			if binding.Column != "" {
				values[c], columns = columns[0].(*array.Float64).Float64Values(), columns[1:]
			}
		}
		err := rows.add(int(batch.Record.NumRows()), values, codes)
		for field := 0; field < len(encoders) && err == nil; field++ {
			err = encoders[field].Encode(batch.Record.Column(field), codes[field])
		}
		return err
	}
}

func explainIDs(err error, where string) error {
	if errors.Is(err, ids.ErrTooMany) || errors.Is(err, ids.ErrSigns) {
		return fault.Data.Errorf("%s: %w", where, err)
	}
	return err
}

// count reports progress, and stops a table that is turning out longer than there is memory for.
func (l *loader) count(table *ingest.Table, batch *ingest.Batch, read *int64) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	*read += batch.Record.NumRows()
	l.progress.Table = table.Name
	l.progress.Rows += batch.Record.NumRows()
	l.progress.Bytes = min(l.progress.Bytes+batch.Bytes, l.progress.TotalBytes)
	if report := l.plan.spec.Progress; report != nil {
		report(l.progress)
	}
	if table != l.plan.edges || *read <= l.size.listed {
		return nil
	}
	l.size.edges += *read - l.size.listed
	l.size.listed = *read
	return l.within(l.size.peak())
}

func (l *loader) within(need int64) error {
	if l.plan.fits(need) {
		return nil
	}
	return &budget.ExceededError{Need: need}
}

func (l *loader) checkNotEmpty(edges *block, sides []*block) error {
	if edges.rows > 0 {
		return nil
	}
	uri := l.plan.where("edges")
	if !slices.ContainsFunc(sides, func(side *block) bool { return side != nil && side.rows > 0 }) {
		return fault.Data.Errorf("%s: edges has no rows, so there is no problem to solve; check the step that writes it", uri)
	}
	l.warnings = append(l.warnings, uri+": edges has no rows")
	return nil
}

// number turns the codes of one space into positions.
func (l *loader) number(ctx context.Context, space int, edges, side *block) (err error) {
	var lists [][]int32
	for field, codes := range edges.codes {
		if l.plan.spaceOf(field) == space {
			lists = append(lists, codes)
		}
	}
	if declared := l.plan.edges.DeclaredIDs(space); side == nil && declared != nil {
		// An id that a file's header counts is real, even if no edge has it.
		if side, err = l.read(ctx, declared, space); err != nil {
			return err
		}
		defer budget.Free(l.budget, &side.codes[0])
	}
	if side != nil {
		lists = append(lists, side.codes[0])
	}
	s := l.spaces[space]
	s.dictionary, err = s.interner.Finish(ctx, l.plan.spec.Threads, lists...)
	s.interner = nil
	return explainIDs(err, "among the ids of "+s.name)
}
