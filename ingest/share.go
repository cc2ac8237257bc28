package ingest

import "slices"

// Share returns the table for one of count readers, who between them scan each row once and in their order.
// Shares are runs of whole pieces with about equal bytes, and may be empty. A text file is one piece.
//
// Rows and Bytes still describe the whole. A share cannot tell whether its source's Where matches nothing:
// call NoMatch if no reader has found a row.
func (t *Table) Share(reader, count int) *Table {
	if count == 1 {
		return t
	}
	share := *t
	share.reader, share.readers = reader, count
	return &share
}

// NoMatch returns the error for a table in which no row was found, which is nil unless its source has a Where.
func (t *Table) NoMatch() error {
	if len(t.where) == 0 {
		return nil
	}
	return noMatch(t.Name, t.where)
}

// ownTasks gives each piece to the reader in whose stretch of the bytes its middle lies.
func (t *Table) ownTasks() []task {
	all := t.tasks()
	if t.readers == 0 {
		return all
	}
	weight := func(of task) float64 { return float64(of.piece.Bytes + 1) }
	total, before := 0.0, 0.0
	for _, task := range all {
		total += weight(task)
	}
	var own []task
	for _, task := range all {
		if min(int((before+weight(task)/2)/total*float64(t.readers)), t.readers-1) == t.reader {
			own = append(own, task)
		}
		before += weight(task)
	}
	return own
}

// OnlyIDs returns the table without its numbers, which are then not fetched.
func (t *Table) OnlyIDs() *Table {
	ids := slices.IndexFunc(t.Bindings, func(b Binding) bool { return b.Role != ID })
	if ids < 0 {
		return t
	}
	only := *t
	only.Bindings, only.parts = t.Bindings[:ids], nil
	for _, p := range t.parts {
		narrow := *p
		// Where all the ids are in folders' names, it takes the numbers to tell how many rows there are.
		if narrow.inputs = slices.Clone(p.inputs[:ids]); slices.ContainsFunc(narrow.inputs, func(in input) bool { return in.position >= 0 }) {
			narrow.split()
		}
		only.parts = append(only.parts, &narrow)
	}
	return &only
}
