package solve

import (
	"cmp"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/method/barrier"
	"github.com/batchlp/batchlp/solve/internal/method/siting"
	"github.com/batchlp/batchlp/solve/internal/model"
)

// This file is the whole policy: which method runs, when, and for how much work. It reads only counted work,
// never the clock, so the same problem always takes the same path. A pass is one read of the matrix.

const (
	// A problem of up to smallNonzeros gets smallWork, a few milliseconds, to be solved exactly at any ε.
	// A pair of facility location stands for nonzerosPerPair.
	smallNonzeros, smallWork, nonzerosPerPair = 1 << 14, 1e7, 4
	// One with wideFactor·rows² columns gets widePasses for that, since sifting needs no iterate there.
	wideFactor, widePasses = 10, 200

	// Even a dropped run of the simplex method costs dozens of passes, so refinement has a headStart of so many.
	// For a vertex it has that only while its error is over roughError. An error under settledError gets no better.
	headStart, roughError, settledError = 1000, 0.1, 1e-8
	// The simplex method is not tried again after so many runs that lacked the memory or the precision.
	mostFailures = 3
	// It needs all the columns in one place. Ranks gather them only after a stall, and only up to gatheredNonzeros.
	gatheredNonzeros = 1 << 20

	// A projection is expected to cost firstLoss for each unit of priced violation, until one shows more.
	firstLoss = 0.25
	// It is first tried at a mean violation of equalityReach. Refinement itself soon meets inequalities,
	// and more cheaply, so without equalities it waits for inequalityReach times ε.
	equalityReach, inequalityReach = 0.01, 0.05

	// The interior-point method needs few iterations only from a residual under interiorResidual.
	interiorResidual = 0.003
	// A method that came to nothing waits for retryFactor times the work, or for an error that much smaller.
	retryFactor = 3

	// A solve has stalled once stallPasses leave more than stallShare of its distance from the goal.
	stallPasses, stallShare = 10000, 0.9
	// The paper's algorithm then gets one part in fallbackShare of the work, as each of its nonzeros takes that much longer.
	fallbackShare = 8
	// Once refinement alone has had so many times as long, `slack: auto` settles for slack, and any solve gives up.
	slackAfter, giveUpAfter = 4, 100

	// A densest subgraph is refined only to flowEpsilon, as maximum flow is quicker from there.
	flowEpsilon = DefaultEpsilon

	// In siting, a count with no plan after doubtAfter iterations may be too low.
	doubtAfter = 150
	// The simplex method gets a turn after firstTurn iterations and at each doubling, or for the optimum at an
	// error of handOver. It may take turnShare times the work before it, and the solve gives up after mostTurns.
	firstTurn, handOver, turnShare, mostTurns = 1500, 2e-5, 20, 10
	// On up to freshPairs every other turn starts afresh, as the iterate may be what misleads it.
	// Unless the optimum is asked for, it takes no working set of over mostPairs.
	freshPairs, mostPairs = 1 << 15, 1 << 21
)

// name is that of a method, as Result.Stages gives it.
type name string

const (
	presolving name = "presolve"
	warmStart  name = "warm-start"
	opening    name = "open"
	refining   name = "refine"
	projecting name = "project"
	interior   name = "interior"
	pivoting   name = "exact"
	flowing    name = "flow"
	fallback   name = "fallback"
	checking   name = "check"
	// These solve another problem under this same policy, and hand back what it shows.
	withSlack  name = "with-slack"
	withCosts  name = "with-costs"
	fewestOpen name = "fewest-open"
)

// choices are the options that bear on the policy.
type choices struct {
	algorithm Algorithm
	epsilon   float64
	exact     bool
	// maySlack says that a limit may be missed as a last resort.
	maySlack bool
	// warmPrimal and warmDual say what the warm start has.
	warmPrimal, warmDual bool
	// small is smallNonzeros, and only is empty, but for a developer's trials.
	small int64
	only  name
}

// aim is the accuracy that the incumbent is held to.
func aim(t model.Traits, c choices) float64 {
	if finishesByFlow(t, c) {
		return flowEpsilon
	}
	return c.epsilon
}

func finishesByFlow(t model.Traits, c choices) bool {
	return t.Densest && c.algorithm == Auto && (c.epsilon < flowEpsilon || t.Nonzeros <= smallNonzeros)
}

// next says what to do. It is a pure function.
func next(t model.Traits, c choices, h *history) action {
	p := policy{t, c, h}
	switch {
	case h.best.Done():
		return p.polish()
	case t.Siting && !h.ran(presolving):
		return start(presolving, endless, "a plain shortage needs no iteration")
	case h.hurried:
		return p.windDown()
	case slices.Contains([]name{presolving, warmStart, opening, flowing, withSlack, withCosts, fewestOpen}, h.top()):
		return p.resume(h.top())
	case p.startIsDue():
		return start(warmStart, endless, "the start may still be good enough")
	case t.Trivial:
		return p.alone(pivoting, "nothing else is left to do for a vertex")
	case c.only != "":
		return p.forced()
	case c.algorithm != Auto && !t.Tight:
		return p.alone(name(c.algorithm), "it was asked for")
	case c.algorithm != Auto && (c.maySlack || !h.ran(withSlack)):
		// Under `slack: none`, refinement goes on from its answer.
		return p.alone(withSlack, "the paper's algorithms need slack")
	case t.Siting:
		return p.siting()
	}
	return p.linear()
}

type policy struct {
	model.Traits
	choices
	*history
}

// startIsDue says when to measure the warm start. Alone it is seldom enough, so unless it keeps
// every limit it waits for refinement's first offer, or its end.
func (p policy) startIsDue() bool {
	refined := p.of[refining].offers > 0 || p.ran(refining) && !p.live(refining)
	return p.warm() && !p.ran(warmStart) && (refined || p.best.Earlier < endless || p.algorithm != Auto)
}

// linear opens and then refines. At each pause of the method on top, another may look quicker, and is tried above it.
func (p policy) linear() action {
	top := p.top()
	switch r := p.of[top]; {
	case top == pivoting && !p.pivotingPays(r):
		return drop(top)
	case top == interior && r.news && r.outlook.Ahead > r.allowance:
		return drop(top)
	case top == projecting && r.news && r.outlook.Settled != nil && !(p.best.MissAt(*r.outlook.Settled) < 1):
		return drop(top)
	case top == pivoting:
		return p.resume(top)
	case p.exact && p.of[pivoting].setbacks == mostFailures:
		return stop(p.of[pivoting].state) // Nothing else can give a vertex.
	case !p.ran(refining):
		return p.begin()
	case p.needsCosts():
		return p.alone(withCosts, "no vertex is near a solution that has no objective")
	case !p.live(refining) || p.refiningStall() > giveUpAfter || p.refiningStall() > slackAfter && p.settlesForSlack():
		return p.lastResort()
	}
	for _, rule := range [...]func(run) action{p.tryPivoting, p.tryProjecting, p.tryInterior, p.tryFallback} {
		if a := rule(p.of[top]); a.verb != 0 {
			return a
		}
	}
	return p.resume(top)
}

func (p policy) begin() action {
	wide := p.Rows <= p.Cols/wideFactor/max(p.Rows, 1) && !p.warmPrimal
	switch untried := p.mayPivot() && !p.OnRanks && !p.ran(pivoting); {
	case untried && p.Nonzeros <= p.small:
		return start(pivoting, smallWork, "the problem is small").afresh()
	case untried && wide && (p.exact || p.Tight): // Otherwise any repaired iterate will do, and comes sooner.
		return start(pivoting, widePasses*p.pass(), "the problem has very few rows").afresh()
	case !p.ran(opening) && !p.ran(withSlack) && (!p.warmPrimal || !p.warmDual):
		return start(opening, endless, "there is no start")
	}
	return p.keepOn(refining, "it is the main method")
}

// tryPivoting races the simplex method against the method that has just offered. The better the iterate,
// the fewer pivots are left, so each run starts from the newest. Runs come ever further apart.
func (p policy) tryPivoting(top run) action {
	last, miss := p.of[pivoting], p.best.Miss()
	switch relativeError, early := miss*p.epsilon, p.spent < headStart*p.pass(); {
	case !p.mayPivot() || last.startedAt > top.pausedAt:
	case p.stall() > 1 && p.spent >= retryFactor*last.ended:
		return start(pivoting, p.spent+smallWork, "the solve has stalled")
	case p.OnRanks:
	case p.top() == projecting && top.work > headStart*p.pass() && p.spent >= retryFactor*last.ended:
		return start(pivoting, p.spent, "the projection is slow")
	case !top.offeredPair || early && (!p.exact || relativeError > roughError):
	case !p.exact && p.spent >= retryFactor*last.ended:
		// Refinement is likely to need half as long again as it has run, if two digits or more are missing.
		return start(pivoting, p.spent*min(math.Log10(miss), 2)/4, "refinement is slow")
	case !p.exact || !last.fresh && p.spent < last.began+last.ended && miss >= last.miss/10:
	case relativeError > settledError:
		// The more digits the iterate has, the less there is to wait for.
		return start(pivoting, p.spent*max(1, -math.Log10(relativeError)), "the optimum is asked for")
	case p.Costless:
		return start(pivoting, retryFactor*(p.spent+smallWork), "a vertex is asked for")
	default:
		return start(pivoting, endless, "the optimum is asked for")
	}
	return action{}
}

// pivotingPays judges a run of the simplex method by the work that it expects. A better iterate would not shorten
// its crossover. So that counts against a run that others could spare, and for one that would have to be made again.
func (p policy) pivotingPays(r run) bool {
	switch o := r.outlook; {
	case r.fresh:
		return r.work < r.allowance
	case p.exact && o.Crossing:
		return r.work+o.Ahead <= 3*r.allowance
	case p.exact:
		return o.Ahead <= r.allowance+4*o.Crossover && r.work <= 3*(r.allowance+o.Crossover)
	case o.Crossing:
		return r.work+o.Ahead <= r.allowance/2
	default:
		return r.work+o.Ahead/2 <= r.allowance
	}
}

func (p policy) mayPivot() bool {
	return !p.Densest && (!p.OnRanks || p.Nonzeros <= gatheredNonzeros) && p.of[pivoting].setbacks < mostFailures
}

func (p policy) needsCosts() bool {
	last := p.of[pivoting]
	return p.exact && p.Costless && last.state == method.TooDear && last.miss*p.epsilon <= settledError
}

// tryProjecting makes an iterate keep every limit, once the result promises to end the solve.
func (p policy) tryProjecting(top run) action {
	if top.news && top.outlook.Breach != nil && p.of[projecting].startedAt < top.pausedAt && p.projectedMiss() <= 1 {
		return p.keepOn(projecting, "an iterate is good enough but for its limits")
	}
	return action{}
}

// projectedMiss is the factor by which the projection of refinement's last offer is expected to miss ε.
func (p policy) projectedMiss() float64 {
	o, reach := p.of[refining].outlook, inequalityReach*p.epsilon
	if p.of[projecting].setbacks > 0 {
		reach = p.stalledResidual / 4
	} else if p.Equalities {
		reach = equalityReach
	}
	if p.Costless {
		return o.Residual / reach
	}
	return max(o.Residual/reach, p.best.MissAt(o.Breach.Lagrangian+max(firstLoss, p.loss)*o.Breach.Priced))
}

// tryInterior turns to the interior-point method if that promises to cost less than the method on top has left.
func (p policy) tryInterior(top run) action {
	last, o, budget := p.of[interior], top.outlook, top.outlook.Ahead
	if p.OnRanks || p.HasLambda || !top.news || o.Breach != nil || p.live(interior) || last.startedAt > top.pausedAt {
		return action{}
	}
	if p.top() == refining {
		if !(o.Residual <= interiorResidual) {
			return action{}
		}
		// Refinement has at most a few times its work left, and as much again after a wide miss.
		budget = min(max(budget, top.work*min(1, math.Sqrt(p.lastMiss)-1)), 4*top.work)
	}
	lead := p.of[refining].outlook
	quoted := cmp.Or(last.outlook.Ahead, retryFactor*last.allowance)
	ranOnIt := last.runs > 0 && quoted <= last.allowance && o.Residual > last.residual/retryFactor
	if ranOnIt || budget <= max(quoted, barrier.LeastWork(p.Traits, lead.Lines, lead.Entries)) {
		return action{}
	}
	return start(interior, budget, "a factor costs less than going on")
}

// tryFallback shares the work of a stalled solve with the paper's algorithm, whose plans need slack or no limits.
func (p policy) tryFallback(run) action {
	if p.stall() > 1 && !p.exact && !p.Tight && fallbackShare*p.of[fallback].work < p.spent-stallPasses*p.pass() {
		return p.keepOn(fallback, "the solve has stalled")
	}
	return action{}
}

func (p policy) settlesForSlack() bool { return p.maySlack && p.Tight && !p.exact }

// lastResort is for when refinement has given up, or is given up.
func (p policy) lastResort() action {
	last, work := p.of[pivoting], endless
	if p.settlesForSlack() {
		work = turnShare * (p.spent + smallWork)
	}
	switch {
	case p.of[refining].state == method.Interrupted:
		return stop(method.Interrupted)
	case p.top() != "":
		return drop(p.top())
	case p.mayPivot() && (last.startedAt < p.of[refining].pausedAt || last.state == method.Imprecise && !last.fresh):
		a := start(pivoting, work, "refinement has given up")
		a.fresh = last.state == method.Imprecise // The iterate may be what misled it.
		return a
	case p.settlesForSlack():
		return p.alone(withSlack, "no plan that keeps every limit was found")
	case p.Densest && p.algorithm == Auto:
		return p.alone(flowing, "refinement has given up")
	case !p.exact && p.stall() < giveUpAfter:
		return p.keepOn(fallback, "refinement has given up")
	case last.state == method.OutOfMemory || p.OnRanks && last.runs == 0:
		return stop(method.OutOfMemory)
	}
	return stop(method.Imprecise)
}

// siting refines, and now and then gives the simplex method a turn.
func (p policy) siting() action {
	lead, last := p.of[refining], p.of[pivoting]
	o, allowance := lead.outlook, turnShare*max(p.spent, smallWork)
	turnDue := o.Iterations >= max(firstTurn, 2*last.iterations) && (p.exact || o.Entries <= mostPairs)
	switch {
	case p.top() == pivoting && last.work >= last.allowance:
		return drop(pivoting)
	case p.top() == pivoting:
		return p.resume(pivoting)
	case lead.runs == 0:
		return p.keepOn(refining, "it is the main method")
	case lead.state == method.Interrupted:
		return stop(lead.state)
	case !p.live(refining) && last.startedAt < lead.pausedAt:
		return start(pivoting, endless, "refinement has given up").afresh()
	case !p.live(refining) || last.runs == mostTurns || o.Iterations > firstTurn<<mostTurns,
		p.exact && last.state == method.OutOfMemory && last.setbacks >= mostFailures:
		return stop(last.state)
	case !lead.news || last.startedAt > lead.pausedAt:
	case p.Counted && p.best.Violation > 0 && o.Iterations >= doubtAfter && !p.ran(fewestOpen):
		return start(fewestOpen, endless, "there is no plan within the count yet")
	case turnDue && last.runs%2 == 1 && p.Nonzeros <= freshPairs:
		return start(pivoting, allowance, "refinement is slow").afresh()
	case turnDue:
		return start(pivoting, allowance, "refinement is slow")
	case p.exact && last.runs == 0 && o.Residual <= handOver:
		return start(pivoting, allowance, "the optimum is asked for")
	}
	return p.resume(refining)
}

// polish goes on from a proven ε to the optimum, where that is asked for or takes only a moment.
func (p policy) polish() action {
	small := p.Siting && p.algorithm == Auto && p.only == "" && nonzerosPerPair*p.Nonzeros < p.small && p.best.Gap() > siting.ExactGap
	switch last := p.of[pivoting]; {
	case p.best.Infeasible || p.best.Vertex || p.best.Target > 0 || p.best.EarlierStands():
	case p.hurried && finishesByFlow(p.Traits, p.choices):
		return stop(method.Interrupted)
	case p.hurried:
	case finishesByFlow(p.Traits, p.choices):
		return p.alone(flowing, "maximum flow finds the optimum sooner than refinement would")
	case small && last.runs == 0:
		return start(pivoting, smallWork, "the problem is small")
	case small && p.top() == pivoting && last.work < smallWork:
		return p.resume(pivoting)
	}
	return stop(method.Done)
}

// windDown lets each method that has an iterate offer it, and sees to it that something is offered at all.
func (p policy) windDown() action {
	const why = "time is short, and there is no answer yet"
	switch top := p.top(); {
	case top == pivoting || top == interior:
		return drop(top)
	case top != "":
		return p.resume(top)
	case p.warm() && !p.ran(warmStart):
		return start(warmStart, endless, why)
	case p.over || p.best.Violation < endless || p.ran(opening) || p.ran(refining) || p.Trivial:
	case p.Siting:
		return start(refining, endless, why)
	default:
		return start(opening, endless, why)
	}
	return stop(method.Interrupted)
}

// forced runs one method for a developer, after what it needs for a start.
func (p policy) forced() action {
	switch needsSet := p.only == projecting || p.only == interior; {
	case p.ran(p.only):
	case !p.Siting && !p.ran(opening) && (needsSet || p.only == refining):
		return start(opening, endless, "there is no start")
	case needsSet && !p.ran(refining):
		return start(refining, endless, "there is no working set")
	case needsSet && p.live(refining) && p.of[refining].offers == 0:
		return p.resume(refining)
	}
	return p.alone(p.only, "it was forced")
}

// alone runs a method once and to its end, which is then the solve's.
func (p policy) alone(m name, why string) action {
	if p.ran(m) && !p.live(m) {
		return stop(p.of[m].state)
	}
	return p.keepOn(m, why)
}

func (p policy) keepOn(m name, why string) action {
	if p.live(m) {
		return p.resume(m)
	}
	a := start(m, endless, why)
	if m == refining || m == projecting || m == fallback {
		a.work = p.turn()
	}
	return a
}

// resume tells refinement how far its last offer was from ending the solve, by which it times the next.
func (p policy) resume(m name) action {
	a := action{verb: resuming, method: m, work: min(p.of[m].allowance-p.of[m].work, p.turn()), miss: p.best.Miss()}
	if r := p.of[m]; r.news && r.outlook.Breach != nil {
		a.miss = min(a.miss, p.projectedMiss())
	}
	return a
}

func (p policy) warm() bool { return p.warmPrimal || p.warmDual }

func (p policy) pass() float64 { return float64(p.Nonzeros + method.RoundWork) }

// turn is the most work between two looks at a method that has nothing to tell.
func (p policy) turn() float64 { return stallPasses / 100 * p.pass() }

// stall is the work since the last progress, in units of what makes a stall.
func (p policy) stall() float64 { return (p.spent - p.progressAt) / (stallPasses * p.pass()) }

// refiningStall leaves out the other methods. A projection shows no progress until it ends, and watches itself.
func (p policy) refiningStall() float64 {
	return (p.of[refining].work - p.refinedAt) / (stallPasses * p.pass())
}
