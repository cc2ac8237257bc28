package report

import (
	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/solve/lp"
)

// words is the language of one kind of problem.
type words struct {
	// question says what was asked.
	question string
	// measure names the objective, and is empty where there is none.
	measure  string
	maximise bool
	// primal and dual name the things that those vectors have a value for, and amount a primal value.
	primal, dual noun
	amount       string
}

var (
	variable   = noun{"variable", "variables"}
	constraint = noun{"constraint", "constraints"}
	vertex     = noun{"vertex", "vertices"}
	edge       = noun{"edge", "edges"}
	facility   = noun{"facility", "facilities"}
	client     = noun{"client", "clients"}
)

func wordsFor(kind arrowmat.Kind, goal lp.Goal) words {
	linear := func(question, measure string, maximise bool) words {
		return words{question, measure, maximise, variable, constraint, "Amount"}
	}
	switch kind {
	case arrowmat.Covering:
		return linear("meet every requirement at the least cost", "cost", false)
	case arrowmat.Packing:
		return linear("get the most value within every limit", "value", true)
	case arrowmat.LinearSystem:
		return linear("find amounts, none negative, that satisfy every equation", "", false)
	case arrowmat.FacilityLocation:
		return words{"open facilities and serve every client at the least cost", "cost", false, facility, client, "Share open"}
	case arrowmat.VertexCover:
		return words{"choose vertices that touch every edge, at the least cost", "cost", false, vertex, edge, "Share chosen"}
	case arrowmat.DominatingSet:
		return words{"choose vertices so that each vertex has one at or beside it, at the least cost", "cost", false, vertex, vertex, "Share chosen"}
	case arrowmat.Matching:
		return words{"choose the heaviest edges that the vertices have capacity for", "weight", true, edge, vertex, "Share chosen"}
	case arrowmat.DensestSubgraph:
		return words{"find the group of vertices with the most edges per member", "density", true, vertex, edge, "Share"}
	}
	switch goal {
	case lp.Minimize:
		return linear("meet every requirement within every limit, at the least cost", "cost", false)
	case lp.Maximize:
		return linear("get the most value while meeting every requirement and limit", "value", true)
	case lp.Congestion:
		return linear("meet every requirement with the lowest peak load on any limit", "peak load", false)
	}
	return linear("meet every requirement within every limit", "", false)
}

// ownHeading returns the user's name for a column of ids, such as "warehouse", where the manifest has one.
func (e *evidence) ownHeading(heading string) string {
	for field, things := range map[string]noun{"col": variable, "row": constraint, "facility": facility, "client": client} {
		if name := e.columns[field].Name; heading == things.title() && name != "" && name != field {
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
