package report

import (
	"github.com/batchlp/batchlp/cmd/batchlp/internal/answer"
	"github.com/batchlp/batchlp/internal/kind"
)

// words is the language of one job.
type words struct {
	// measure names the objective, and is empty where there is none.
	measure  string
	maximise bool
	// primal and dual name the things that those vectors have a value for.
	primal, dual noun
}

var (
	constraint = noun{"constraint", "constraints"}
	other      = noun{"other", "others"}
)

func nounOf(n kind.Noun) noun { return noun{n.One, n.Many} }

func wordsFor(r answer.Reading) words {
	return words{r.Asked.Measure, r.Asked.Name == kind.Maximize, nounOf(r.Kind.Primal), nounOf(r.Kind.Dual)}
}

// ownHeading returns the user's name for a column of ids, such as "warehouse", where the manifest has one.
func (e *evidence) ownHeading(heading string) string {
	k := e.reading.Kind
	for _, o := range k.Outputs {
		if o.Over != kind.FirstSet && o.Over != kind.SecondSet {
			continue
		}
		set := k.Sets[o.Over]
		name := e.reading.Job.Inputs["edges"].Columns[set.Field].Name
		isSet := heading == nounOf(set.Noun).title() || o.Name == "primal" && heading == e.words.primal.title() || o.Name == "dual" && heading == e.words.dual.title()
		if isSet && name != "" && name != set.Field {
			return capital(plain(name))
		}
	}
	return heading
}

// pick returns the word for a minimum or for a maximum.
func (w words) pick(minimising, maximising string) string {
	if w.maximise {
		return maximising
	}
	return minimising
}
