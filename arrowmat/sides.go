package arrowmat

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
	"github.com/batchlp/batchlp/arrowmat/internal/ids"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/lp"
)

// placeValues puts the numbers of a side table in order of position, and frees the table.
func (l *loader) placeValues(ctx context.Context, space int, side *block) error {
	s := l.spaces[space]
	if side != nil {
		if err := l.checkSide(ctx, space, side.codes[0]); err != nil {
			return err
		}
		defer budget.Free(l.budget, &side.codes[0])
	}
	s.values = make([][]float64, len(s.schema.Fields))
	for f := 1; f < len(s.values); f++ {
		if err := agree(l.ranks, l.placeField(s, f, side)); err != nil {
			return err
		}
		if err := l.holdAlike(&s.values[f], s.schema.Fields[f].Default, s.dictionary.Len()); err != nil {
			return err
		}
	}
	return agree(l.ranks, l.checkOrder(ctx, space))
}

// placeField leaves nil the values of a field that has its default throughout.
func (l *loader) placeField(s *loadedSpace, f int, side *block) (err error) {
	field, binding := s.schema.Fields[f], s.bindings[f]
	if field.Role == kind.Ignored || binding.Omit {
		return nil
	}
	constant, listed := binding.Constant, []float64(nil)
	if binding.Column != "" {
		constant, listed = 1, side.numbers[f-1] // a block leaves out a column of ones
		defer budget.Free(l.budget, &side.numbers[f-1])
	}
	isDefault := func(values ...float64) bool { return field.DefaultFrom == "" && allEqual(values, field.Default) }
	if listed == nil && isDefault(constant) {
		return nil
	}
	if s.values[f], err = repeat(l.budget, constant, s.dictionary.Len()); err != nil {
		return err
	}
	for i, value := range listed {
		position := int(side.codes[0][i])
		if math.IsNaN(value) {
			if value = field.Default; field.DefaultFrom != "" {
				value = s.at(field.DefaultFrom, position)
			}
		}
		s.values[f][position] = value
	}
	if isDefault(s.values[f]...) {
		budget.Free(l.budget, &s.values[f])
	}
	return nil
}

// field returns the named values of a space. They are nil if all are the default, or there is no such field.
func (s *loadedSpace) field(name string) []float64 {
	if f := s.schema.Index(name); f >= 0 {
		return s.values[f]
	}
	return nil
}

func (s *loadedSpace) at(name string, position int) float64 {
	if values := s.field(name); values != nil {
		return values[position]
	}
	return s.schema.Fields[s.schema.Index(name)].Default
}

// checkSide makes sure that a side table lists each id once.
func (l *loader) checkSide(ctx context.Context, space int, positions []int32) error {
	s := l.spaces[space]
	listed, err := budget.Make[bool](l.budget, s.dictionary.Len())
	defer budget.Free(l.budget, &listed)
	if err == nil {
		err = l.markListed(ctx, space, positions, listed)
	}
	if err := agree(l.ranks, err); err != nil {
		return err
	}
	lacking := l.total(s, len(listed)-len(positions))
	if lacking == 0 {
		return nil
	}
	doubt, unknown := l.doubt(s), slices.Index(listed, false)
	// Finding the place takes a pass over all the edges, which one rank makes.
	if slices.Index(ranks.Gather(l.ranks, unknown >= 0), true) == l.ranks.Rank() {
		err = l.unknownError(ctx, space, unknown, lacking-1, doubt)
	}
	return agree(l.ranks, err)
}

// markListed refuses a position that comes twice.
func (l *loader) markListed(ctx context.Context, space int, positions []int32, listed []bool) error {
	s, repeated := l.spaces[space], len(listed)
	for _, position := range positions {
		if listed[position] {
			repeated = min(repeated, int(position))
		}
		listed[position] = true
	}
	if repeated == len(listed) {
		return nil
	}
	places, err := l.find(ctx, s.side, 2, []int{space}, func(is matcher) bool { return is(0, repeated) })
	if err != nil {
		return err
	}
	return fault.Data.Errorf("%s: %s %s is listed again, after %s; keep one row of %s for each id",
		places[1], s.name, s.dictionary.Quoted(repeated), places[0], s.side.Name)
}

// unknownError is for an id that edges has, and the side table lacks along with so many more.
func (l *loader) unknownError(ctx context.Context, space, unknown, more int, doubt string) error {
	s := l.spaces[space]
	places, err := l.findInEdges(ctx, 1, func(is matcher) bool {
		return space == 0 && is(0, unknown) || space == l.plan.spaceOf(1) && is(1, unknown)
	})
	if err != nil {
		return err
	}
	others := ""
	if more > 0 {
		others = fmt.Sprintf(", which lacks %d other ids as well", more)
	}
	fix := "add it there or remove it from edges"
	if doubt != "" {
		fix += ". Also, " + doubt
	}
	return fault.Data.Errorf("%s: %s %s is not in %s (%s)%s; %s",
		places[0], s.name, s.dictionary.Quoted(unknown), s.side.Name, l.plan.where(s.side.Name), others, fix)
}

// checkOrder refuses bounds that no value could satisfy. Under congestion a row's upper bound stretches.
func (l *loader) checkOrder(ctx context.Context, space int) error {
	s := l.spaces[space]
	if s.schema.Index("lower") < 0 || s.schema.Index("upper") < 0 || space == 0 && l.plan.spec.Goal == lp.Congestion {
		return nil
	}
	bound := func(name string) func(int) float64 {
		values, usual := s.field(name), s.schema.Fields[s.schema.Index(name)].Default
		return func(i int) float64 {
			if values == nil {
				return usual
			}
			return values[i]
		}
	}
	lower, upper := bound("lower"), bound("upper")
	for i := range s.dictionary.Len() {
		if lower(i) > upper(i) {
			return l.orderError(ctx, space, i)
		}
	}
	return nil
}

func (l *loader) orderError(ctx context.Context, space, position int) (err error) {
	s := l.spaces[space]
	places := []string{s.schema.Name}
	if s.side != nil {
		if places, err = l.find(ctx, s.side, 1, []int{space}, func(is matcher) bool { return is(0, position) }); err != nil {
			return err
		}
	}
	fix := "correct them, or leave one of them null"
	for _, name := range []string{"lower", "upper"} {
		if s.bindings[s.schema.Index(name)].Omit {
			fix = fmt.Sprintf("that %s is the default, so give %s a column or a constant for it", name, s.schema.Name)
		}
	}
	return fault.Data.Errorf("%s: %s %s has lower %v above upper %v; %s",
		places[0], s.name, s.dictionary.Quoted(position), s.at("lower", position), s.at("upper", position), fix)
}

// matcher reports whether one id field of the row at hand has the id at a position.
type matcher func(field, position int) bool

var errFound = errors.New("found")

func (l *loader) findInEdges(ctx context.Context, count int, match func(matcher) bool) ([]string, error) {
	return l.find(ctx, l.plan.edges, count, []int{0, l.plan.spaceOf(1)}, match)
}

// find reads a table again for the places of the first count rows that match.
// That is slower than remembering where each row came from, but only an error pays for it.
func (l *loader) find(ctx context.Context, table *ingest.Table, count int, spaces []int, match func(matcher) bool) ([]string, error) {
	var (
		places  []string
		row     int
		columns = make([]ids.Column, len(spaces))
	)
	is := func(field, position int) bool {
		return l.spaces[spaces[field]].dictionary.Compare(position, &columns[field], row) == 0
	}
	err := table.Scan(ctx, 1, l.idTypes(spaces), func() ingest.Consumer {
		return func(batch *ingest.Batch) error {
			for field := range columns {
				columns[field] = ids.ColumnOf(batch.Record.Column(field))
			}
			for row = 0; row < int(batch.Record.NumRows()); row++ {
				if !match(is) {
					continue
				}
				if places = append(places, batch.Place(row)); len(places) == count {
					return errFound
				}
			}
			return nil
		}
	})
	switch {
	case errors.Is(err, errFound):
		return places, nil
	case err == nil:
		return nil, fault.Temporary.Errorf("%s read differently the second time; try again once its writer has finished", table.Name)
	}
	return nil, err
}
