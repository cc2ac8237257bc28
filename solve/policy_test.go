package solve

import (
	"cmp"
	"fmt"
	"testing"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/internal/repair"
	"github.com/batchlp/batchlp/solve/lp"
)

// situation is what the policy is asked in. Its methods each take it one step on.
type situation struct {
	model.Traits
	choices
	h *history
}

const (
	tableNonzeros = 1_000_000
	pass          = tableNonzeros + method.RoundWork
)

func begun() *situation {
	s := &situation{model.Traits{Size: lp.Size{Rows: 1000, Cols: 100_000, Nonzeros: tableNonzeros}}, choices{algorithm: Auto, epsilon: 0.01, small: smallNonzeros}, newHistory()}
	s.h.stands(incumbent.New(incumbent.Goal{Epsilon: 0.01, Tolerance: 0.01, Earlier: endless}, 0).Standing)
	return s
}

type step func(*situation)

func nonzeros(n int64) step  { return func(s *situation) { s.Nonzeros = n } }
func columns(n int) step     { return func(s *situation) { s.Cols = n } }
func using(a Algorithm) step { return func(s *situation) { s.algorithm = a } }

func tight(s *situation)      { s.Tight = true }
func equalities(s *situation) { s.Tight, s.Equalities = true, true }
func slackAuto(s *situation)  { s.Tight, s.maySlack = true, true }
func onRanks(s *situation)    { s.OnRanks = true }
func costless(s *situation)   { s.Costless = true }
func lambda(s *situation)     { s.HasLambda = true }
func sited(s *situation)      { s.Siting = true; ran(presolving, 0, method.Done)(s) }
func counted(s *situation)    { s.Counted = true }
func dense(s *situation)      { s.Densest, s.HasLambda = true, true }
func warm(s *situation)       { s.warmPrimal, s.warmDual = true, true }
func earlier(s *situation)    { warm(s); s.h.best.Earlier = 200 }
func hurried(s *situation)    { s.h.hurried = true }
func timeUp(s *situation)     { s.h.hurried, s.h.over = true, true }

func accuracy(epsilon float64) step {
	return func(s *situation) {
		if s.exact = epsilon == 0; s.exact {
			epsilon = certify.Rounding
		}
		s.epsilon, s.h.best.Epsilon, s.h.best.Tolerance = epsilon, epsilon, epsilon-repair.Safety
	}
}

// gap gives the incumbent a bound of 100, and a plan that is so far from it.
func gap(g float64) step {
	return func(s *situation) {
		best := s.h.best
		best.Objective, best.Bound, best.Violation = 100*(1+g), 100, 0
		s.h.stands(best)
	}
}

func began(m name, allowance float64) step {
	return func(s *situation) { s.h.started(start(m, allowance, "")) }
}

func reports(m name, passes float64, r method.Report) step {
	return func(s *situation) {
		if !s.h.live(m) {
			began(m, endless)(s)
		}
		r.Work, r.State = int64(passes*pass), cmp.Or(r.State, method.Going)
		s.h.paused(action{method: m}, r)
	}
}

func ran(m name, passes float64, end method.State) step {
	return reports(m, passes, method.Report{State: end})
}

func offered(passes float64) step {
	return reports(refining, passes, method.Report{Candidate: method.Candidate{X: []float64{1}, Y: []float64{1}}})
}

func told(m name, passes float64, o method.Outlook) step {
	return reports(m, passes, method.Report{Outlook: &o})
}

func breached(lagrangian, mean float64) step {
	return told(refining, 1, method.Outlook{Breach: &method.Breach{Lagrangian: lagrangian, Priced: 1}, Residual: mean})
}

func (a action) String() string {
	if a.verb == stopping {
		return "stop " + string(a.end)
	}
	words := map[verb]string{starting: "start ", resuming: "resume ", dropping: "drop "}[a.verb] + string(a.method)
	if a.fresh {
		words += " afresh"
	}
	return words
}

// Most thresholds have a row on either side.
func TestPolicy(t *testing.T) {
	opened, refined := ran(opening, 2, method.Done), ran(refining, 1, method.Going)
	restarted := func(residual, ahead float64) step {
		return told(refining, 100, method.Outlook{Residual: residual, Ahead: ahead * pass, Lines: 1000, Entries: pass / 10})
	}
	epoch := func(iterations int, residual, entries float64) step {
		return told(refining, 1, method.Outlook{Iterations: iterations, Residual: residual, Entries: entries})
	}
	stalled := func(times float64) step { return ran(refining, times*stallPasses, method.Going) }
	dropped := func(m name) step { return ran(m, 1, method.TooDear) }
	noMemory := ran(pivoting, 1, method.OutOfMemory)
	pivots := func(work, ahead float64, crossing bool) step {
		return told(pivoting, work, method.Outlook{Ahead: ahead * pass, Crossing: crossing})
	}
	for what, c := range map[string]struct {
		steps []step
		want  string
	}{
		"a cold start":                  {nil, "start open"},
		"after the opening":             {[]step{opened}, "start refine"},
		"small":                         {[]step{nonzeros(smallNonzeros)}, "start exact afresh"},
		"not quite small":               {[]step{nonzeros(smallNonzeros + 1)}, "start open"},
		"small, on ranks":               {[]step{nonzeros(100), onRanks}, "start open"},
		"small, and tried":              {[]step{nonzeros(100), dropped(pivoting)}, "start open"},
		"wide and tight":                {[]step{columns(wideFactor * 1e6), tight}, "start exact afresh"},
		"not quite wide":                {[]step{columns(wideFactor*1e6 - 1), tight}, "start open"},
		"wide, but easily repaired":     {[]step{columns(wideFactor * 1e6)}, "start open"},
		"warm":                          {[]step{warm}, "start refine"},
		"warm, after an offer":          {[]step{warm, offered(1)}, "start warm-start"},
		"warm, and refinement fails":    {[]step{warm, ran(refining, 1, method.Imprecise)}, "start warm-start"},
		"warm, and it keeps its limits": {[]step{earlier}, "start warm-start"},
		"the earlier plan stands":       {[]step{earlier, func(s *situation) { s.h.best.Bound = 199 }}, "stop done"},
		"within ε":                      {[]step{refined, gap(0.0099)}, "stop done"},
		"not within ε":                  {[]step{refined, gap(0.0101)}, "resume refine"},

		"the paper's algorithm":     {[]step{using(Sequential)}, "start sequential"},
		"it needs slack":            {[]step{using(Parallel), slackAuto}, "start with-slack"},
		"and may not keep it":       {[]step{using(Parallel), tight, ran(withSlack, 1, method.Done)}, "start refine"},
		"an offer in the headstart": {[]step{gap(0.5), offered(headStart - 1)}, "resume refine"},
		"an offer after it":         {[]step{gap(0.5), offered(headStart + 1)}, "start exact"},
		"soon after a dropped run":  {[]step{gap(0.5), offered(headStart), dropped(pivoting), offered(1.9 * headStart)}, "resume refine"},
		"long after it":             {[]step{gap(0.5), offered(headStart), dropped(pivoting), offered(2.1 * headStart)}, "start exact"},
		"pivots that pay":           {[]step{refined, began(pivoting, 100*pass), pivots(50, 99, false)}, "resume exact"},
		"pivots that do not":        {[]step{refined, began(pivoting, 100*pass), pivots(50, 101, false)}, "drop exact"},
		"a short crossover":         {[]step{refined, began(pivoting, 100*pass), pivots(10, 39, true)}, "resume exact"},
		"a long one":                {[]step{refined, began(pivoting, 100*pass), pivots(10, 41, true)}, "drop exact"},

		"a vertex, from a rough iterate":  {[]step{accuracy(0), gap(1.1 * roughError), offered(10)}, "resume refine"},
		"a vertex, from a fair one":       {[]step{accuracy(0), gap(0.9 * roughError), offered(10)}, "start exact"},
		"a long crossover to a vertex":    {[]step{accuracy(0), refined, began(pivoting, 100*pass), pivots(10, 289, true)}, "resume exact"},
		"a longer one":                    {[]step{accuracy(0), refined, began(pivoting, 100*pass), pivots(10, 291, true)}, "drop exact"},
		"no objective and no near vertex": {[]step{accuracy(0), costless, gap(0), offered(10), dropped(pivoting)}, "start with-costs"},
		"a vertex that twice did not fit": {[]step{accuracy(0), refined, noMemory, noMemory}, "resume refine"},
		"a vertex that does not fit":      {[]step{accuracy(0), refined, noMemory, noMemory, noMemory}, "stop out-of-memory"},

		"equalities nearly met":                 {[]step{equalities, gap(1), breached(100, 0.99*equalityReach)}, "start project"},
		"equalities not nearly met":             {[]step{equalities, gap(1), breached(100, 1.01*equalityReach)}, "resume refine"},
		"inequalities nearly met":               {[]step{tight, gap(1), breached(100, 0.0099*inequalityReach)}, "start project"},
		"inequalities not nearly met":           {[]step{tight, gap(1), breached(100, 0.0101*inequalityReach)}, "resume refine"},
		"a projection would be good":            {[]step{equalities, gap(1), breached(100.99-firstLoss, 0)}, "start project"},
		"a projection would be poor":            {[]step{equalities, gap(1), breached(101.01-firstLoss, 0)}, "resume refine"},
		"a projection settles well":             {[]step{equalities, gap(1), breached(100, 0), told(projecting, 1, method.Outlook{Settled: new(100.9)})}, "resume project"},
		"a projection settles badly":            {[]step{equalities, gap(1), breached(100, 0), told(projecting, 1, method.Outlook{Settled: new(101.1)})}, "drop project"},
		"the last one lost more":                {[]step{equalities, gap(1), breached(100, 0), told(projecting, 1, method.Outlook{Settled: new(102.0)}), dropped(projecting), breached(100, 0)}, "resume refine"},
		"the last one stalled":                  {[]step{equalities, gap(1), breached(100, 0.004), ran(projecting, 1, method.Stalled), breached(100, 0.0011)}, "resume refine"},
		"and the iterate is far nearer":         {[]step{equalities, gap(1), breached(100, 0.004), ran(projecting, 1, method.Stalled), breached(100, 0.0009)}, "start project"},
		"a projection in the headstart":         {[]step{equalities, gap(1), breached(100, 0), ran(projecting, headStart-1, method.Going)}, "resume project"},
		"a projection after it":                 {[]step{equalities, gap(1), breached(100, 0), ran(projecting, headStart+1, method.Going)}, "start exact"},
		"a stall on ranks":                      {[]step{onRanks, gap(1), stalled(1.01)}, "start exact"},
		"a stall on ranks, too large to gather": {[]step{onRanks, nonzeros(gatheredNonzeros + 1), gap(1), stalled(1.2)}, "start fallback"},
		"a slow projection":                     {[]step{equalities, gap(1), breached(100, 0), told(projecting, 1, method.Outlook{Ahead: 1000 * pass})}, "start interior"},

		"much left to refine":         {[]step{restarted(interiorResidual, 300)}, "start interior"},
		"but the iterate is rough":    {[]step{restarted(1.01*interiorResidual, 300)}, "resume refine"},
		"but on ranks":                {[]step{onRanks, restarted(0, 300)}, "resume refine"},
		"but with λ":                  {[]step{lambda, restarted(0, 300)}, "resume refine"},
		"a factor within the budget":  {[]step{refined, began(interior, 100*pass), told(interior, 1, method.Outlook{Ahead: 99 * pass})}, "resume interior"},
		"a factor over it":            {[]step{refined, began(interior, 100*pass), told(interior, 1, method.Outlook{Ahead: 101 * pass})}, "drop interior"},
		"its quote is still too high": {[]step{refined, began(interior, pass), told(interior, 1, method.Outlook{Ahead: 301 * pass}), dropped(interior), restarted(0, 300)}, "resume refine"},
		"its quote is now paid for":   {[]step{refined, began(interior, pass), told(interior, 1, method.Outlook{Ahead: 299 * pass}), dropped(interior), restarted(0, 300)}, "start interior"},

		"nearly a stall":                {[]step{gap(1), stalled(0.99)}, "resume refine"},
		"a stall":                       {[]step{gap(1), stalled(1.01)}, "start exact"},
		"progress ends it":              {[]step{gap(1), stalled(0.9), gap(0.8), stalled(0.9)}, "resume refine"},
		"too little progress":           {[]step{gap(1), stalled(0.9), gap(0.85), stalled(0.9)}, "start exact"},
		"a stall with no pivots":        {[]step{gap(1), stalled(1.01), dropped(pivoting)}, "start fallback"},
		"the fallback has had enough":   {[]step{gap(1), stalled(1.01), dropped(pivoting), ran(fallback, 100, method.Going)}, "resume refine"},
		"not yet time for slack":        {[]step{slackAuto, gap(1), stalled(slackAfter - 0.1), dropped(pivoting)}, "resume refine"},
		"a long projection is no cause": {[]step{slackAuto, gap(1), refined, ran(projecting, 10*stallPasses, method.Going), dropped(pivoting)}, "resume project"},
		"time for slack":                {[]step{slackAuto, gap(1), stalled(slackAfter + 0.1), dropped(pivoting)}, "drop refine"},
		"a last try before it":          {[]step{slackAuto, dropped(refining)}, "start exact"},
		"slack after that":              {[]step{slackAuto, dropped(refining), dropped(pivoting)}, "start with-slack"},
		"never under slack: none":       {[]step{tight, gap(1), stalled(giveUpAfter - 1), dropped(pivoting)}, "resume refine"},
		"a hopeless stall":              {[]step{tight, gap(1), stalled(giveUpAfter + 1), dropped(refining), noMemory}, "stop out-of-memory"},
		"numbers that overflow":         {[]step{accuracy(0), ran(refining, 1, method.Imprecise), ran(pivoting, 1, method.Imprecise)}, "start exact afresh"},

		"short of time":           {[]step{refined, hurried}, "resume refine"},
		"in the middle of pivots": {[]step{refined, began(pivoting, endless), hurried}, "drop exact"},
		"before any answer":       {[]step{hurried}, "start open"},
		"no time at all":          {[]step{timeUp}, "stop interrupted"},
		"no time, but a start":    {[]step{warm, timeUp}, "start warm-start"},
		"no slack for haste":      {[]step{slackAuto, hurried, ran(refining, 1, method.Interrupted)}, "stop interrupted"},

		"densest at 1%":      {[]step{dense, refined, gap(0.009)}, "stop done"},
		"densest, finer":     {[]step{dense, refined, gap(0.009), func(s *situation) { s.epsilon = 0.009 }}, "start flow"},
		"densest, and small": {[]step{dense, nonzeros(smallNonzeros), refined, gap(0.009)}, "start flow"},

		"siting looks for a shortage": {[]step{func(s *situation) { s.Siting = true }}, "start presolve"},
		"siting needs no opening":     {[]step{sited}, "start refine"},
		"a count not yet in doubt":    {[]step{sited, counted, epoch(doubtAfter-1, 1, 0)}, "resume refine"},
		"a count in doubt":            {[]step{sited, counted, epoch(doubtAfter, 1, 0)}, "start fewest-open"},
		"before the first turn":       {[]step{sited, epoch(firstTurn-1, 1, 0)}, "resume refine"},
		"the first turn":              {[]step{sited, epoch(firstTurn, 1, mostPairs)}, "start exact"},
		"too many pairs for it":       {[]step{sited, epoch(firstTurn, 1, mostPairs+1)}, "resume refine"},
		"the second turn":             {[]step{sited, nonzeros(freshPairs), epoch(firstTurn, 1, 0), dropped(pivoting), epoch(2*firstTurn, 1, 0)}, "start exact afresh"},
		"near the optimum":            {[]step{sited, accuracy(0), epoch(10, handOver, 0)}, "start exact"},
		"not so near":                 {[]step{sited, accuracy(0), epoch(10, 1.1*handOver, 0)}, "resume refine"},
		"a small siting is polished":  {[]step{sited, nonzeros(smallNonzeros/nonzerosPerPair - 1), refined, gap(0.001)}, "start exact"},
		"a larger one is not":         {[]step{sited, nonzeros(smallNonzeros / nonzerosPerPair), refined, gap(0.001)}, "stop done"},
	} {
		s := begun()
		for _, take := range c.steps {
			take(s)
		}
		before := fmt.Sprint(*s.h)
		if got := next(s.Traits, s.choices, s.h); got.String() != c.want || fmt.Sprint(*s.h) != before {
			t.Errorf("%s: %v, want %s, with the history as it was", what, got, c.want)
		} else if got.verb == starting && got.why == "" {
			t.Errorf("%s: %v with no reason", what, got)
		}
	}
}
