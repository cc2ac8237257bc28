package footprint

// Plan returns the bytes that a search for a whole-number plan holds on one thread, beside the problem and
// the LP's answer. For siting, nonzeros are the pairs, and rows and cols the clients and the facilities.
//
// The search takes a second thread, and solves the LP exactly, only within the memory that is spare.
// The factors cover the peaks of generated problems of each kind, at one and at ten million nonzeros.
func Plan(siting bool, nonzeros, rows, cols int64) int64 {
	if siting { // The pairs are listed by client and by facility.
		return 40*nonzeros + 100*(rows+cols)
	}
	// The searches copy only a core of the columns, which has limits of its own.
	const mostCoreNonzeros, mostCoreCols = 1 << 27, 1 << 25
	return 80*rows + 70*cols + 38*min(nonzeros, mostCoreNonzeros) + 60*min(cols, mostCoreCols)
}
