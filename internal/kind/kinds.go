package kind

var all = []*Kind{covering, packing, mixed, linearSystem, allocation, facilityLocation, vertexCover, dominatingSet, matching, densestSubgraph}

var (
	vertex  = Noun{"vertex", "vertices"}
	edge    = Noun{"edge", "edges"}
	pair    = Noun{"pair", "pairs"}
	nonzero = Noun{"nonzero", "nonzeros"}
)

func output(name string, over Axis) Output { return Output{Name: name, Holds: name, Over: over} }

var (
	covering = matrixKind("covering",
		optional("rows", id("row"), one("lower", LowerBound, Defaulted), ceiling("upper", Extra).later()),
		optional("cols", id("col"), one("cost", Number, Defaulted), colUpper, colLower),
		Objective{Minimize, "meet every requirement at the least cost", "cost"})

	packing = matrixKind("packing",
		optional("rows", id("row"), one("upper", UpperBound, Defaulted), floor(Extra).later()),
		optional("cols", id("col"), one("cost", Number, Defaulted), colUpper, colLower),
		Objective{Maximize, "get the most value within every limit", "value"})

	mixed = matrixKind("mixed",
		required("rows", id("row"), floor(Optional), ceiling("upper", Optional)),
		required("cols", id("col"), given("cost", Cost), colUpper, colLower),
		Objective{Feasibility, "meet every requirement within every limit", ""},
		Objective{Minimize, "meet every requirement within every limit, at the least cost", "cost"},
		Objective{Maximize, "get the most value while meeting every requirement and limit", "value"},
		Objective{Congestion, "meet every requirement with the lowest peak load on any limit", "peak load"})

	linearSystem = matrixKind("linear-system",
		required("rows", id("row"), given("rhs", Number)),
		optional("cols", id("col"), colUpper, colLower),
		Objective{Feasibility, "find amounts, none negative, that satisfy every equation", ""})

	colUpper, colLower = ceiling("upper", Optional), floor(Extra).later()
)

func matrixKind(name string, rows, cols Table, objectives ...Objective) *Kind {
	row, column := Noun{"row", "rows"}, Noun{"column", "columns"}
	return &Kind{
		Name: name, Form: Matrix, Sets: []Set{{"row", row}, {"col", column}}, Objectives: objectives, Divisible: true,
		Tables: []Table{required("edges", id("row"), id("col"), one("value", Number, Defaulted)), rows, cols},
		Outputs: []Output{
			output("primal", SecondSet), output("dual", FirstSet), output("ray", SecondSet),
			output("integer", SecondSet), output("activity", FirstSet),
		},
		Words: Words{row, column, nonzero, Noun{"variable", "variables"}, Noun{"constraint", "constraints"}, "Amount"},
	}
}

var allocation = &Kind{
	Name: "allocation", Form: Pairs, Divisible: true,
	Sets: []Set{{"source", Noun{"source", "sources"}}, {"target", Noun{"target", "targets"}}},
	Tables: []Table{
		required("edges", id("source"), id("target"), given("cost", PairCost), ceiling("upper", Optional),
			one("source_use", Number, Extra), one("target_use", Number, Extra)),
		optional("sources", id("source"), floor(Optional), ceiling("upper", Optional)),
		optional("targets", id("target"), floor(Optional), ceiling("upper", Optional)),
	},
	Objectives: []Objective{
		{Minimize, "allocate from sources to targets, within the limits of each, at the least cost", "cost"},
		{Maximize, "allocate from sources to targets, within the limits of each, for the most value", "value"},
	},
	MustChoose: true,
	Outputs: []Output{
		output("primal", EveryEdge), {Name: "source_dual", Holds: "dual", Over: FirstSet}, {Name: "target_dual", Holds: "dual", Over: SecondSet},
		output("ray", EveryEdge), output("integer", EveryEdge),
	},
	Words: Words{sourceOrTarget, pair, nonzero, pair, sourceOrTarget, "Amount"},
}

var (
	sourceOrTarget   = Noun{"source or target", "sources and targets"}
	client, facility = Noun{"client", "clients"}, Noun{"facility", "facilities"}
)

var facilityLocation = &Kind{
	Name: "facility-location", Form: Siting, Sets: []Set{{"client", client}, {"facility", facility}},
	Tables: []Table{
		required("edges", id("client"), id("facility"), given("cost", PairCost)),
		required("facilities", id("facility"), given("cost", Number),
			ceiling("capacity", Extra).later().needsAuto(), floor(Extra).later(), one("upper", Nullable, Extra).later()),
		optional("clients", id("client"), one("weight", Number, Defaulted),
			Field{Name: "demand", Role: Nullable, Presence: Extra, DefaultFrom: "weight", Later: true}, ceiling("penalty", Extra).later().needsAuto()),
	},
	Objectives: []Objective{{Minimize, "open facilities and serve every client at the least cost", "cost"}},
	Outputs: []Output{
		output("primal", SecondSet), output("dual", FirstSet), output("capacity_dual", SecondSet), output("assignment", UsedEdges),
		output("integer", SecondSet), output("integer_assignment", UsedEdges),
	},
	Words: Words{client, facility, pair, facility, client, "Share open"},
}

var (
	vertices   = []Set{{"vertex", vertex}}
	plainEdges = required("edges", id("source"), id("target"))
	costedEnds = optional("vertices", id("vertex"), one("cost", Number, Defaulted))
)

var vertexCover = &Kind{
	Name: "vertex-cover", Form: Graph, Sets: vertices, Tables: []Table{plainEdges, costedEnds},
	Objectives: []Objective{{Minimize, "choose vertices that touch every edge, at the least cost", "cost"}},
	Outputs:    []Output{output("primal", FirstSet), output("dual", EveryEdge), output("integer", FirstSet)},
	Words:      Words{edge, vertex, nonzero, vertex, edge, "Share chosen"},
}

var dominatingSet = &Kind{
	Name: "dominating-set", Form: Graph, Sets: vertices, Tables: []Table{plainEdges, costedEnds},
	Objectives: []Objective{{Minimize, "choose vertices so that each vertex has one at or beside it, at the least cost", "cost"}},
	Outputs:    []Output{output("primal", FirstSet), output("dual", FirstSet), output("integer", FirstSet)},
	Words:      Words{Noun{"row", "rows"}, Noun{"column", "columns"}, nonzero, vertex, vertex, "Share chosen"},
}

var matching = &Kind{
	Name: "matching", Form: Graph, Sets: vertices,
	Tables: []Table{
		required("edges", id("source"), id("target"), one("weight", Number, Defaulted)),
		optional("vertices", id("vertex"), one("capacity", Number, Defaulted)),
	},
	Objectives: []Objective{{Maximize, "choose the heaviest edges that the vertices have capacity for", "weight"}},
	Outputs:    []Output{output("primal", EveryEdge), output("dual", FirstSet), output("integer", EveryEdge)},
	Words:      Words{vertex, edge, nonzero, edge, vertex, "Share chosen"},
}

var densestSubgraph = &Kind{
	Name: "densest-subgraph", Form: Graph, Sets: vertices, Tables: []Table{plainEdges},
	Objectives: []Objective{{Maximize, "find the group of vertices with the most edges per member", "density"}},
	Outputs:    []Output{output("primal", FirstSet), {Name: "dual", Holds: "dual", Over: EveryEdge, FromSource: true}},
	NoRounding: "its primal is already a set of vertices", PrimalIsSet: true,
	Words: Words{edge, vertex, nonzero, vertex, edge, "Share"},
}
