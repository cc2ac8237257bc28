package report

import (
	"fmt"
	"slices"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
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
	v := verdict{Tone: bad, Status: capital(plain(string(e.certificate.Status)))}
	switch e.certificate.Status {
	case certify.Solved:
		e.solved(&v)
	case certify.Infeasible:
		v.Headline = "No answer can meet all the requirements"
		v.say("This is proven, so more time would not help. The inputs have to change, and the clash below shows where.")
	case certify.Unbounded:
		v.Headline = fmt.Sprintf("There is no best answer: the %s can grow for ever", e.words.measure)
		v.say("This is proven, and it usually means that a limit is missing from the inputs. The list below shows where.")
	default:
		e.stopped(&v)
	}
	if e.refuted {
		rejected := verdict{Tone: bad, Status: "Rejected", Headline: "This result fails its check: do not rely on it"}
		rejected.say("Its certificate makes claims that are not borne out. Run the job again with --force. What follows is what was stored.")
		return rejected
	}
	return v
}

func (e *evidence) solved(v *verdict) {
	c, w := e.certificate, e.words
	v.Tone = good
	objective, bound := distinct(float64(c.Objective), float64(c.Bound))
	switch {
	case w.measure == "":
		v.Headline = "An answer was found"
	case c.Gap <= certify.Rounding && !e.usesSlack():
		v.Headline = "This is the best possible answer"
		v.say("Its %s is %s, and it is proven that no answer does better.", w.measure, objective)
	case c.Gap <= certify.Rounding:
		v.Headline = "An answer was found that no exact answer can beat"
		v.say("Its %s is %s. It is proven that no answer which keeps strictly to the constraints goes %s %s.", w.measure, objective, w.pick("below", "above"), bound)
	default:
		v.Headline = fmt.Sprintf("This answer is within %s of the best possible", percentAtMost(float64(c.Gap)))
		v.say("Its %s is %s, and it is proven that no answer goes %s %s.", w.measure, objective, w.pick("below", "above"), bound)
	}
	if !c.SubgraphSize.IsNull() {
		v.say("The group has %s. Its density is the number of edges inside it for each member.", vertex.count(int64(c.SubgraphSize)))
	} else {
		v.say("%s", e.howItHolds())
	}
	if !c.IntegerObjective.IsNull() {
		v.say("Rounded to whole numbers, its %s is %s.", w.measure, digits(float64(c.IntegerObjective), 6))
	}
	v.Figures = e.figures()
}

func (e *evidence) stopped(v *verdict) {
	c, w := e.certificate, e.words
	v.Tone, v.Headline = warn, "Time ran out before a usable answer was found"
	objective, bound := distinct(float64(c.Objective), float64(c.Bound))
	_, saved := c.Outputs["primal"]
	switch {
	case !saved:
	case c.Violation != 0:
		amount := ""
		if worst := max(e.excess(), e.shortfall()); worst > 0 {
			amount = ", by " + percentAtMost(worst) + " at worst"
		}
		v.say("The answer so far breaks constraints%s, so do not act on it. The problem may or may not have an answer.", amount)
	case c.Gap.IsNull():
		v.Headline = "Time ran out with a usable answer, but no proof of how good it is"
		v.say("%s Its %s is %s.", e.howItHolds(), w.measure, objective)
	default:
		v.Headline = fmt.Sprintf("Time ran out with a usable answer, within %s of the best possible", percentAtMost(float64(c.Gap)))
		v.say("%s Its %s is %s, and it is proven that no answer goes %s %s. The job asked for %s.",
			e.howItHolds(), w.measure, objective, w.pick("below", "above"), bound, tolerance(c.Epsilon))
	}
	v.say("Run the job again to carry on from here, or give it a longer time_limit or a larger epsilon.")
	v.Figures = e.figures()
}

// excess and shortfall are the parts of the tolerance that the answer uses, on limits and on requirements.
func (e *evidence) excess() float64 {
	if over := float64(e.certificate.UpperRatio) - 1; over > certify.Rounding && e.goal != lp.Congestion {
		return over
	}
	return 0
}

func (e *evidence) shortfall() float64 {
	if under := 1 - float64(e.certificate.LowerRatio); under > certify.Rounding {
		return under
	}
	return 0
}

func (e *evidence) usesSlack() bool { return e.excess() > 0 || e.shortfall() > 0 }

func (e *evidence) howItHolds() string {
	allowed := tolerance(e.certificate.Epsilon)
	switch {
	case e.excess() > 0:
		return fmt.Sprintf("It meets every requirement, and goes over some limits by up to %s, which the job's tolerance of %s allows.", percentAtMost(e.excess()), allowed)
	case e.shortfall() > 0:
		return fmt.Sprintf("It keeps every limit, and falls short of some requirements by up to %s, which the job's tolerance of %s allows.", percentAtMost(e.shortfall()), allowed)
	case e.goal == lp.Congestion:
		return fmt.Sprintf("It meets every requirement, and loads the busiest limit to %s%% of its size.", number(100*float64(e.certificate.Objective)))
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
		{"Gap", percentAtMost(float64(c.Gap)), "the job asked for " + tolerance(c.Epsilon)},
		{capital(w.measure) + " in whole numbers", whole, percentAtMost(float64(c.IntegerGap)) + " from the " + w.pick("floor", "ceiling")},
	}
	return slices.DeleteFunc(figures, func(f fact) bool { return f.Value == absent })
}
