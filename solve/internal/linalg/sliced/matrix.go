package sliced

import (
	"sort"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
	"github.com/batchlp/batchlp/solve/lp"
)

// maxBlocks bounds the threads that fill the matrix, as each needs a cursor per row.
const maxBlocks = 16

// Part names the columns and rows to lay out, each in ascending order.
// A column keeps the order of its entries, which need not be that of their rows.
type Part struct {
	A          *lp.Matrix
	Cols, Rows []int32
	// Extra, if set, is a one-column matrix that stands as column A.Cols(), which Cols must then end with.
	Extra *lp.Matrix
}

func (p *Part) column(j int32) ([]int32, []float64) {
	if int(j) == p.A.Cols() {
		return p.Extra.Column(0)
	}
	return p.A.Column(int(j))
}

// Matrix holds both orientations. A column's entries index Rows' lines, and a row's those of Cols.
type Matrix[F kernel.Float] struct {
	Cols, Rows Lines[F]

	rowLine            []int32 // by row of the whole matrix; 0 for a row that is left out
	colLines, rowLines []int32 // by place in Part.Cols and Part.Rows
	cursors            [maxBlocks][]int64
}

// Build lays out part, reusing the matrix's memory. The layout does not depend on the number of threads.
// It gives up and returns false once stop, which then stays so, is true.
func (m *Matrix[F]) Build(part *Part, pool *par.Pool, stop func() bool) bool {
	blocks := splitColumns(part, pool.Threads())
	m.rowLine = Resize(m.rowLine, part.A.Rows)
	clear(m.rowLine)
	for _, i := range part.Rows {
		m.rowLine[i] = 1
	}
	m.colLines, m.rowLines = Resize(m.colLines, len(part.Cols)), Resize(m.rowLines, len(part.Rows))
	pool.Run(blocks.Count(), func(b int) { m.count(part, b, blocks[b], blocks[b+1], stop) })
	if stop() {
		return false
	}

	cursors, rows := m.cursors[:blocks.Count()], par.Even(len(part.Rows))
	pool.Each(rows, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			length := int64(0)
			for _, counts := range cursors {
				length += counts[part.Rows[k]]
			}
			m.rowLines[k] = int32(length)
		}
	})
	valued := part.A.Value != nil || part.Extra != nil && part.Extra.Value != nil
	m.Cols.arrange(part.Cols, m.colLines, valued, pool)
	m.Rows.arrange(part.Rows, m.rowLines, valued, pool)
	pool.Each(m.Cols.Pieces, m.Cols.blank)
	pool.Each(m.Rows.Pieces, m.Rows.blank)
	pool.Each(rows, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			i := part.Rows[k]
			m.rowLine[i] = m.rowLines[k]
			at, stride := m.Rows.first(int(m.rowLines[k]))
			for _, cursor := range cursors {
				at, cursor[i] = at+cursor[i]*stride, at
			}
		}
	})
	pool.Run(blocks.Count(), func(b int) { m.fill(part, cursors[b], blocks[b], blocks[b+1], stop) })
	return !stop()
}

// splitColumns cuts part.Cols into a block per thread, by a sample of the columns' lengths.
func splitColumns(part *Part, threads int) par.Pieces {
	const samples = 1024
	every := len(part.Cols)/samples + 1
	sums := make([]int, 1, samples+1)
	for k := 0; k < len(part.Cols); k += every {
		rows, _ := part.column(part.Cols[k])
		sums = append(sums, sums[len(sums)-1]+len(rows)+lineCost)
	}
	total := sums[len(sums)-1]
	count := max(1, min(threads, maxBlocks, 2*total*every/(part.A.Rows+4*samples)+1))
	blocks := make(par.Pieces, count+1)
	for b := range blocks {
		blocks[b] = min(len(part.Cols), every*sort.SearchInts(sums, total*b/count))
	}
	return blocks
}

// count finds the lengths of block b's columns, and its share of each row's length.
func (m *Matrix[F]) count(part *Part, b, lo, hi int, stop func() bool) {
	counts := Resize(m.cursors[b], part.A.Rows)
	clear(counts)
	m.cursors[b] = counts
	kept := m.rowLine
	for k := lo; k < hi && !par.Poll(k, stop); k++ {
		rows, _ := part.column(part.Cols[k])
		length := int32(0)
		for _, i := range rows {
			counts[i]++
			length += kept[i]
		}
		m.colLines[k] = length
	}
}

func (m *Matrix[F]) fill(part *Part, cursor []int64, lo, hi int, stop func() bool) {
	byCol, byRow, rowLine, shortRows := m.Cols.index, m.Rows.index, m.rowLine, int32(m.Rows.short)
	valued := m.Cols.value != nil
	for k := lo; k < hi && !par.Poll(k, stop); k++ {
		line := m.colLines[k]
		at, stride := m.Cols.first(int(line))
		rows, values := part.column(part.Cols[k])
		for n, i := range rows {
			row := rowLine[i]
			if row == 0 {
				continue
			}
			to, step := cursor[i], int64(1)
			if row < shortRows {
				step = lanes
			}
			cursor[i] = to + step
			byCol[at], byRow[to] = row, line
			if valued {
				value := F(1)
				if values != nil {
					value = F(values[n])
				}
				m.Cols.value[at], m.Rows.value[to] = value, value
			}
			at += stride
		}
	}
}
