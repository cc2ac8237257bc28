package lp

import (
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestGraphMatricesMatchTheirDefinitions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, vertices := range []int{0, 1, 7, 500} {
		g := Graph{Vertices: vertices}
		var ends, neighbours []Entry
		for u := range vertices {
			neighbours = append(neighbours, Entry{u, u, 1})
			for v := u + 1; v < vertices; v++ {
				// Every fifth vertex is never a source, and every seventh never a target.
				if u%5 != 0 && v%7 != 0 && random.IntN(2) == 0 {
					ends = append(ends, Entry{len(g.Source), u, 1}, Entry{len(g.Source), v, 1})
					neighbours = append(neighbours, Entry{u, v, 1}, Entry{v, u, 1})
					g.Source, g.Target = append(g.Source, int32(u)), append(g.Target, int32(v))
				}
			}
		}
		byEdge := make([]Entry, len(ends))
		for k, e := range ends {
			byEdge[k] = Entry{e.Col, e.Row, 1}
		}
		for p, entries := range map[Problem][]Entry{&VertexCover{Graph: g}: ends, &DominatingSet{Graph: g}: neighbours, &Matching{Graph: g}: byEdge} {
			want, err := NewMatrix(p.Size().Rows, p.Size().Cols, entries)
			if err != nil {
				t.Fatal(err)
			}
			for _, run := range []Runner{nil, backwards} {
				if got := AsLinear(p, run).A; !cmp.Equal(got, want) {
					t.Errorf("%T of %d vertices has the wrong matrix", p, vertices)
				}
			}
		}
	}
}

func TestBlocksVisitEveryEdgeOnceAndInOrder(t *testing.T) {
	for _, edges := range []int{0, 1, 1 << 21, 1<<21 + 1, 5<<20 - 1} {
		g, next := Graph{Source: make([]int32, edges)}, [2]int{0, edges / 2}
		g.inBlocks(backwards, 2, func(block, lo, hi int) {
			if lo != next[block] {
				t.Fatalf("of %d edges, block %d went on at %d after %d", edges, block, lo, next[block])
			}
			next[block] = hi
		})
		if next != [2]int{edges / 2, edges} {
			t.Errorf("of %d edges, the blocks ended at %v", edges, next)
		}
	}
}
