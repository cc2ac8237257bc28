package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/answer"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/text"
)

// A verdict is the top of the page: the outcome in plain words, and the main figures.
type verdict struct {
	Tone             tone
	Status, Headline string
	Sentences        []string
	Figures          []fact
}

func (v *verdict) say(format string, args ...any) {
	v.Sentences = append(v.Sentences, fmt.Sprintf(format, args...))
}

func (e *evidence) verdict() verdict {
	if e.refuted {
		rejected := verdict{Tone: bad, Status: "Rejected", Headline: "This result fails its check: do not rely on it"}
		rejected.say("Its certificate makes claims that are not borne out. Run the job again with --force. What follows is what was stored.")
		return rejected
	}
	c, w, outcome := e.certificate, e.words, e.reading.Verdict()
	v := verdict{Tone: bad, Status: capital(plain(string(c.Status)))}
	objective, bound := distinct(float64(c.Objective), float64(c.Bound))
	cause, advice := e.reading.Stop()
	switch cause = capital(cause); outcome {
	case answer.Optimal:
		v.Headline = "This is the best possible answer"
		e.inModelTerms(&v)
		v.say("Its %s is %s, and it is proven that no answer does better.", w.measure, objective)
		e.solved(&v)
	case answer.Within:
		v.Headline = fmt.Sprintf("This answer is within %s of the best possible", e.distance())
		e.inModelTerms(&v)
		v.say("Its %s is %s, and it is proven that no answer goes %s %s.", w.measure, objective, w.pick("below", "above"), bound)
		e.solved(&v)
	case answer.Feasible:
		v.Headline = "An answer was found"
		e.solved(&v)
	case answer.WithSlack:
		e.missed(&v)
	case answer.Infeasible:
		v.Headline = "No answer can meet all the requirements"
		v.say("This is proven, so more time would not help. The inputs have to change, and the clash below shows where.")
	case answer.Unbounded:
		v.Headline = fmt.Sprintf("There is no best answer: the %s can grow for ever", w.measure)
		v.say("This is proven, and it usually means that a limit is missing from the inputs. The list below shows where.")
	case answer.NoPlan:
		v.Headline = cause + " before a usable answer was found"
	case answer.Broken:
		amount := ""
		if worst := max(e.reading.Excess(), e.reading.Shortfall()); worst > 0 && finite(worst) {
			amount = ", by " + percentAtMost(worst) + " at worst"
		}
		v.Headline = cause + " before a usable answer was found"
		v.say("The answer so far breaks constraints%s, so do not act on it.%s The problem may or may not have an answer.", amount, e.worstRows())
	case answer.Missing:
		v.Headline = cause + " before an answer that keeps every constraint was found"
		v.say("%s Do not act on it: one that keeps them may be far worse, or may not exist.", e.howItHolds())
	case answer.Unproven:
		v.Headline = cause + " with a usable answer, but no proof of how good it is"
		v.say("%s Its %s is %s.", e.howItHolds(), w.measure, objective)
	case answer.Unfinished:
		v.Headline = fmt.Sprintf("%s with a usable answer, within %s of the best possible", cause, e.distance())
		e.inModelTerms(&v)
		v.say("%s Its %s is %s, and it is proven that no answer goes %s %s. The job asked for %s.",
			e.howItHolds(), w.measure, objective, w.pick("below", "above"), bound, goal(c.Epsilon))
	}
	if outcome.Stopped() {
		v.Tone, v.Figures = warn, e.figures()
		v.say("%s.", capital(advice))
	}
	return v
}

// solved is what follows the headline of an answer that keeps every constraint.
func (e *evidence) solved(v *verdict) {
	c, w := e.certificate, e.words
	if !c.SubgraphSize.IsNull() {
		v.say("The group has %s. Its density is the number of edges inside it for each member.", w.primal.count(int64(c.SubgraphSize)))
	} else {
		v.say("%s", e.howItHolds())
	}
	if !c.IntegerObjective.IsNull() && w.measure != "" {
		v.say("Rounded to whole numbers, its %s is %s.", w.measure, digits(float64(c.IntegerObjective), 6))
	}
	v.Tone, v.Figures = good, e.figures()
}

// missed is for an answer that is solved only with slack, whose objective says little about the optimum.
func (e *evidence) missed(v *verdict) {
	c, w := e.certificate, e.words
	v.Tone, v.Status, v.Headline = warn, "Solved with slack", "This answer misses some constraints"
	if c.RowsMissed > 0 {
		v.Headline = "This answer misses " + constraint.count(int64(c.RowsMissed))
	}
	v.say("%s", e.howItHolds())
	if w.measure == "" {
		v.say("An answer that keeps every constraint may not exist.")
	} else {
		objective, bound := distinct(float64(c.Objective), float64(c.Bound))
		e.inModelTerms(v)
		v.say("Its %s is %s, but an answer that keeps every constraint may be far worse, or may not exist. It is proven only that none goes %s %s.",
			w.measure, objective, w.pick("below", "above"), bound)
	}
	v.say("To insist on one, run the job with slack: none.")
	v.Figures = e.figures()
}

// distance is the gap or, where a model's constant makes a share misleading, the difference.
func (e *evidence) distance() string {
	if c := e.certificate; e.reading.Job.Model.Constant != 0 {
		return digits(math.Abs(float64(c.Objective-c.Bound)), 6)
	}
	return percentAtMost(float64(e.certificate.Gap))
}

func (e *evidence) inModelTerms(v *verdict) {
	if r := e.reading; r.Imported() {
		objective, bound := distinct(r.Stated(r.Objective), r.Stated(r.Bound))
		v.say("In the imported model's terms, its objective is %s and the bound is %s. The rest of this page is in the job's own terms.", objective, bound)
	}
}

// worstRows is a sentence with a space before it, or empty.
func (e *evidence) worstRows() string {
	const most = 5
	var ids []string
	for _, id := range e.certificate.WorstRows[:min(most, len(e.certificate.WorstRows))] {
		ids = append(ids, plain(id))
	}
	if ids == nil {
		return ""
	}
	return fmt.Sprintf(" The worst %s %s.", isOrAre(int64(len(ids))), text.List(ids, "and"))
}

func (e *evidence) howItHolds() string {
	r, allowed := e.reading, tolerance(e.certificate.Epsilon)
	switch {
	case r.Misses() && r.Excess() > 0:
		return fmt.Sprintf("It goes over limits by up to %s, within the job's tolerance of %s.", percentAtMost(r.Excess()), allowed) + e.worstRows()
	case r.Misses():
		return fmt.Sprintf("It falls short of requirements by up to %s, within the job's tolerance of %s.", percentAtMost(r.Shortfall()), allowed) + e.worstRows()
	case r.Asked.Name == kind.Congestion:
		return fmt.Sprintf("It meets every requirement, and loads the busiest limit to %s%% of its size.", number(100*float64(r.Objective)))
	}
	return "It satisfies every constraint."
}

func (e *evidence) figures() []fact {
	c, w := e.certificate, e.words
	if w.measure == "" {
		return nil
	}
	objective, bound := distinct(float64(c.Objective), float64(c.Bound))
	whole := digits(float64(c.IntegerObjective), 6)
	figures := []fact{
		{capital(w.measure), objective, "the objective"},
		{"Proven " + w.pick("floor", "ceiling"), bound, "the bound on any answer"},
		{"Gap", percentAtMost(float64(c.Gap)), "the job asked for " + goal(c.Epsilon)},
		{capital(w.measure) + " in whole numbers", whole, percentAtMost(float64(c.IntegerGap)) + " from the " + w.pick("floor", "ceiling")},
	}
	if e.reading.Misses() {
		figures[1].Hint = "on answers that miss none"
		figures[2] = fact{"Constraints missed", number(float64(c.RowsMissed)), "so no gap is proven"}
	} else if e.reading.Optimal() {
		figures[2].Value = "0%"
	}
	if r := e.reading; r.Imported() {
		figures = slices.Insert(figures, 0, fact{"Model's objective", digits(r.Stated(c.Objective), 6), "with its own sign and constant"})
	}
	return slices.DeleteFunc(figures, func(f fact) bool { return f.Value == absent })
}
