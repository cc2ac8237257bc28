package arrowmat

import (
	"slices"
	"sync"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
)

// blockRows is the size of the blocks that hold a table whose length is not known in advance.
const blockRows = 1 << 18

// maxNumbers is the most fields that a table has beside its ids.
const maxNumbers = 4

// block is some rows of a table: the codes of their ids, and their numbers.
type block struct {
	codes [][]int32
	// A column of numbers is nil for as long as all of it is 1.
	numbers [][]float64
	rows    int
}

// rowSet gathers the rows of a table from many goroutines, in whatever order they come.
type rowSet struct {
	budget       *budget.Budget
	ids, numbers int
	// expected is the size of the first block.
	expected int

	mu     sync.Mutex
	blocks []*block
}

// add makes room for n rows and stores their numbers, leaving alone the columns that are nil.
// It sets codes to where their ids go.
func (s *rowSet) add(n int, numbers [][]float64, codes [][]int32) error {
	var targets [maxNumbers][]float64
	if err := s.reserve(n, numbers, codes, targets[:]); err != nil {
		return err
	}
	for c, values := range numbers {
		copy(targets[c], values)
	}
	return nil
}

func (s *rowSet) reserve(n int, numbers [][]float64, codes [][]int32, targets [][]float64) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.blocks) == 0 || s.blocks[len(s.blocks)-1].room() < n {
		if err := s.addBlock(n); err != nil {
			return err
		}
	}
	b := s.blocks[len(s.blocks)-1]
	for c, values := range numbers {
		if values != nil && b.numbers[c] == nil {
			if b.numbers[c], err = repeat(s.budget, 1, len(b.codes[0])); err != nil {
				return err
			}
		}
		if values != nil {
			targets[c] = b.numbers[c][b.rows:][:n]
		}
	}
	for c := range codes {
		codes[c] = b.codes[c][b.rows:][:n]
	}
	b.rows += n
	return nil
}

func (b *block) room() int { return len(b.codes[0]) - b.rows }

// cut leaves the block no room, and its storage as it is.
func (b *block) cut() *block {
	for c := range b.codes {
		b.codes[c] = b.codes[c][:b.rows]
	}
	for c, values := range b.numbers {
		if values != nil {
			b.numbers[c] = values[:b.rows]
		}
	}
	return b
}

func (s *rowSet) addBlock(least int) (err error) {
	size := blockRows
	if len(s.blocks) == 0 {
		size = s.expected
	}
	b := &block{codes: make([][]int32, s.ids), numbers: make([][]float64, s.numbers)}
	for c := range b.codes {
		if b.codes[c], err = budget.Make[int32](s.budget, max(size, least)); err != nil {
			return err
		}
	}
	s.blocks = append(s.blocks, b)
	return nil
}

// join returns all the rows as one block. It frees each block as it is copied, a column at a time,
// so that there are never two copies of everything.
func (s *rowSet) join() (all *block, err error) {
	all = &block{codes: make([][]int32, s.ids), numbers: make([][]float64, s.numbers)}
	for _, b := range s.blocks {
		all.rows += b.rows
	}
	if len(s.blocks) == 1 && s.blocks[0].room() <= all.rows/8 {
		return s.blocks[0].cut(), nil
	}
	for c := range all.codes {
		if all.codes[c], err = joinColumn(s, all.rows, func(b *block) *[]int32 { return &b.codes[c] }); err != nil {
			return nil, err
		}
	}
	for c := range all.numbers {
		if !slices.ContainsFunc(s.blocks, func(b *block) bool { return b.numbers[c] != nil }) {
			continue
		}
		if all.numbers[c], err = joinColumn(s, all.rows, func(b *block) *[]float64 { return &b.numbers[c] }); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func joinColumn[T int32 | float64](s *rowSet, rows int, of func(*block) *[]T) ([]T, error) {
	joined, err := budget.Make[T](s.budget, rows)
	if err != nil {
		return nil, err
	}
	rest := joined
	for _, b := range s.blocks {
		if copy(rest[:b.rows], *of(b)) == 0 {
			fill(rest[:b.rows], 1)
		}
		rest = rest[b.rows:]
		budget.Free(s.budget, of(b))
		s.budget.Collect()
	}
	return joined, nil
}

func repeat(b *budget.Budget, value float64, n int) ([]float64, error) {
	values, err := budget.Make[float64](b, n)
	fill(values, value)
	return values, err
}

func fill[T int32 | float64](values []T, value T) {
	for i := range values {
		values[i] = value
	}
}

func allEqual(values []float64, to float64) bool {
	for _, value := range values {
		if value != to {
			return false
		}
	}
	return true
}
