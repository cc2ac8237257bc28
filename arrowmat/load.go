package arrowmat

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
	"github.com/batchlp/batchlp/arrowmat/internal/ids"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
)

// loader is one attempt at reading a plan's tables.
type loader struct {
	plan     *Plan
	ranks    *ranks.Group
	budget   *budget.Budget
	size     sizes
	spaces   []*loadedSpace
	warnings []string
	// ownEdges is room for the edges that this rank will get, if there are ranks.
	ownEdges int

	mu       sync.Mutex
	progress Progress
}

type loadedSpace struct {
	space
	interner   *ids.Interner
	dictionary *ids.Dictionary
	// ranges is nil unless ranks share out the ids. The dictionary then has only this rank's.
	ranges *ids.Ranges
	// values has an entry for each field of the side table, as placeField leaves it.
	values [][]float64
}

// Load reads the pinned inputs. It stops as soon as the job turns out to be past the MemoryLimit.
// With Spec.Ranks it returns this rank's part.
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
			return nil, agree(p.spec.Ranks, cmp.Or(ctx.Err(), p.tooLarge(exceeded.Need)))
		}
		again, ok := errors.AsType[*stringsError](err)
		if !ok {
			return model, err
		}
		spaces[again.space].ids = spaces[again.space].ids.AsStrings(again.cell)
		l.budget.FreeAll()
	}
}

// stringsError asks for another attempt, with the ids of one space read as strings.
type stringsError struct {
	space int
	cell  string
}

func (e *stringsError) Error() string { return e.cell + ", which is not an integer" }

// askForStrings is for the error of a scan whose id fields are in those spaces.
func askForStrings(err error, spaces []int) error {
	if again, ok := errors.AsType[*ingest.StringIDsError](err); ok {
		return &stringsError{spaces[again.Field], again.Cell()}
	}
	return err
}

func (p *Plan) newLoader(spaces []space) *loader {
	l := &loader{plan: p, ranks: p.spec.Ranks, size: p.size, warnings: slices.Clone(p.Warnings)}
	l.budget = budget.New(p.memoryLimit(), baseBytes/2+l.size.part(l.ranks.Size()).buffers)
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
	if l.ranks != nil {
		if err := l.divide(ctx); err != nil {
			return nil, err
		}
	}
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

// read gathers a table whose id fields are in those spaces. A rank gets the rows whose ids are in its range,
// or all of them if they have no such id.
func (l *loader) read(ctx context.Context, table *ingest.Table, spaces ...int) (all *block, err error) {
	rows := &rowSet{budget: l.budget, ids: len(spaces), numbers: len(table.Bindings) - len(spaces), expected: blockRows}
	divided := slices.ContainsFunc(spaces, func(s int) bool { return l.spaces[s].ranges != nil })
	switch {
	case divided && table == l.plan.edges:
		rows.expected = l.ownEdges
	case table.Exact && divided:
		rows.expected = min(int(table.Rows), blockRows)
	case table.Exact:
		rows.expected = int(table.Rows)
	}
	read := int64(0)
	if divided {
		err = l.exchange(ctx, table, spaces, rows, &read)
	} else {
		err = l.scan(ctx, table, spaces, rows, &read)
	}
	if err == nil && table.Exact && read != table.Rows {
		err = fault.Data.Errorf("%s: %d rows were read where the metadata promises %d; write the table again", table.Name, read, table.Rows)
	}
	if err == nil {
		all, err = rows.join()
	}
	if err := agree(l.ranks, err); err != nil {
		return nil, err
	}
	return all, l.checkRoundOff(table, all)
}

func (l *loader) scan(ctx context.Context, table *ingest.Table, spaces []int, rows *rowSet, read *int64) error {
	return askForStrings(table.Scan(ctx, l.plan.spec.Threads, l.idTypes(spaces), func() ingest.Consumer {
		r, gather := newRun(table, len(spaces)), l.gatherer(table, rows, spaces)
		return func(batch *ingest.Batch) error {
			if err := gather(r.take(table, batch)); err != nil {
				return err
			}
			return l.count(table, int64(r.rows), batch.Bytes, read)
		}
	}), spaces)
}

func (l *loader) idTypes(spaces []int) []ingest.IDType {
	types := make([]ingest.IDType, len(spaces))
	for field, s := range spaces {
		types[field] = l.spaces[s].ids
	}
	return types
}

// gatherer returns one goroutine's way to add runs of a table to rows.
func (l *loader) gatherer(table *ingest.Table, rows *rowSet, spaces []int) func(*run) error {
	encoders := make([]*ids.Encoder, len(spaces))
	for field, s := range spaces {
		encoders[field] = l.spaces[s].interner.Encoder()
	}
	codes := make([][]int32, len(spaces))
	return func(r *run) error {
		err := rows.add(r.rows, r.numbers, codes)
		for field := 0; field < len(encoders) && err == nil; field++ {
			err = encoders[field].Encode(r.ids[field], codes[field])
		}
		return explainIDs(err, table.Name)
	}
}

func (s *loadedSpace) explain(err error) error { return explainIDs(err, "among the ids of "+s.name) }

func explainIDs(err error, where string) error {
	if errors.Is(err, ids.ErrTooMany) || errors.Is(err, ids.ErrSigns) {
		return fault.Data.Errorf("%s: %w", where, err)
	}
	return err
}

// count reports progress, and stops a table that is turning out longer than there is memory for.
func (l *loader) count(table *ingest.Table, rows, bytes int64, read *int64) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	*read += rows
	l.progress.Table = table.Name
	l.progress.Rows += rows
	l.progress.Bytes = min(l.progress.Bytes+bytes, l.progress.TotalBytes)
	if report := l.plan.spec.Progress; report != nil {
		report(l.progress)
	}
	if table != l.plan.edges || *read <= l.size.listed {
		return nil
	}
	l.size.edges += *read - l.size.listed
	l.size.listed = *read
	return l.within(l.plan.peak(l.size))
}

func (l *loader) within(need int64) error {
	if l.plan.fits(need) {
		return nil
	}
	return &budget.ExceededError{Need: need}
}

func (l *loader) checkNotEmpty(edges *block, sides []*block) error {
	if l.ranks.Any(edges.rows > 0) {
		return nil
	}
	uri := l.plan.where("edges")
	if !l.ranks.Any(slices.ContainsFunc(sides, func(side *block) bool { return side != nil && side.rows > 0 })) {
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
	if err := agree(l.ranks, s.explain(err)); err != nil {
		return err
	}
	if s.ranges != nil {
		return l.checkSigns(s)
	}
	return l.unite(ctx, s, lists)
}
