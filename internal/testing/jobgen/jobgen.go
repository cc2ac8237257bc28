// Package jobgen writes any problem as a job, with its ids and edges laid out as real data has them.
package jobgen

import (
	"strconv"

	"github.com/batchlp/batchlp/internal/jobdir"
	"github.com/batchlp/batchlp/solve/lp"
)

// ManifestName is the manifest's file name in a job folder.
const ManifestName = jobdir.ManifestName

// IDs says how positions become ids.
type IDs int

// The kinds of id.
const (
	Positions IDs = iota // 0, 1, 2 and so on
	Sparse               // 64-bit integers in no order
	Strings              // such as "row-5c1e07a3"
)

// Options shapes the tables. The zero value writes integer ids and edges in the problem's order.
type Options struct {
	// Name is the job's name. The default is the folder's.
	Name string
	// Comment heads the manifest.
	Comment string
	IDs     IDs
	// RowNames and ColNames, if set, are the ids of the rows and columns, or of the clients and
	// facilities. For a graph, ColNames are those of the vertices.
	RowNames, ColNames []string
	// Shuffle scatters the edges, as a join or a distributed query leaves them.
	Shuffle bool
	// Allocation writes a 0/1 problem with an objective, whose every column joins a source to a later target, as a table of pairs.
	Allocation bool
}

// Write creates dir and writes the job into it.
func Write(dir string, problem lp.Problem, options Options) error {
	job := describe(problem, options)
	job.Name, job.Comment = options.Name, options.Comment
	return job.Write(dir)
}

// idSpace names the rows, the columns or the vertices of a problem.
type idSpace struct {
	kind   IDs
	prefix string
	names  []string
}

func (s idSpace) column(name string, position func(line int) int) *jobdir.Column {
	// Multiplying by an odd number permutes the integers modulo a power of two, so ids stay distinct.
	scattered := func(k int) uint64 { return uint64(position(k)) * 0x9e3779b97f4a7c15 }
	switch {
	case s.names != nil:
		return jobdir.Texts(name, func(k int) string { return s.names[position(k)] })
	case s.kind == Strings:
		return jobdir.Texts(name, func(k int) string { return s.prefix + "-" + strconv.FormatUint(scattered(k)%(1<<32), 16) })
	case s.kind == Sparse:
		return jobdir.Integers(name, func(k int) int64 { return int64(scattered(k) % (1 << 48)) })
	}
	return jobdir.Integers(name, func(k int) int64 { return int64(position(k)) })
}
