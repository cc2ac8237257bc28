package whole

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// script is an arena whose searches find the listed values in turn, and then nothing. It logs each turn by the search's initial.
type script struct {
	finds map[method][]float64
	log   string
}

type scripted struct {
	*script
	method method
}

func (s *script) newSearch(m method) search { return scripted{s, m} }
func (*script) merge(a, b plan) plan        { return better(a, b) }

func (s scripted) take(t turn) bool {
	s.log += string(s.method[:1])
	if s.method == vertexMethod {
		return false
	}
	t.attempt(func(at attempt) plan {
		if finds := s.finds[s.method]; at.turn < len(finds) {
			return plan{value: finds[at.turn]}
		}
		return at.best
	})
	return true
}

func TestTurnsGoToTheSearchThatGains(t *testing.T) {
	feasible, broken := plan{value: 110}, plan{value: math.Inf(1), broken: 3}
	for name, c := range map[string]struct {
		first plan
		finds map[method][]float64
		want  string
	}{
		"all stall":            {feasible, nil, "vtcntcn"},
		"one gains":            {feasible, map[method][]float64{chainsMethod: {109, 108, 107}}, "vtcnccctcn"},
		"too little to count":  {feasible, map[method][]float64{treesMethod: {109.95, 109.9, 109.85}}, "vtcntcn"},
		"the bound is reached": {feasible, map[method][]float64{chainsMethod: {100}}, "vtc"},
		"at the bound already": {plan{value: 100}, nil, ""},
		"no plan, to the end":  {broken, nil, "vtcntcntcntc"},
	} {
		arena := &script{finds: c.finds}
		newScheduler(arena, c.first, floor{bound: 100}, Options{}).run(t.Context(), traits{twoSided, false, 100, 1})
		if arena.log != c.want {
			t.Errorf("%s: the turns went %q, want %q", name, arena.log, c.want)
		}
	}
}

func TestALanesPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.Contains(cause, "lane 1 broke") {
			t.Errorf("recovered %s", cause)
		}
	}()
	inLanes(2, func(lane int) {
		if lane == 1 {
			panic("lane 1 broke")
		}
	})
}
