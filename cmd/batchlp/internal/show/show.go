// Package show prints a result's plan or constraints, or how they differ from another result's.
package show

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/cmd/batchlp/internal/answer"
	"github.com/batchlp/batchlp/cmd/batchlp/internal/display"
	"github.com/batchlp/batchlp/cmd/batchlp/internal/verify"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

// Options says what to print.
type Options struct {
	// Options says how to reach and reload the job.
	verify.Options
	Constraints bool
	// Vector names an output. The default is the plan.
	Vector string
	// Against is another result, or empty.
	Against string
	// Limit is the most rows of a table, or 0 for all.
	Limit int
	CSV   bool
	// Terminal makes CSV spell out line breaks and all else that cannot be seen, as a table always does.
	Terminal bool
	// Warn is told what the reader must know and the output does not say.
	Warn func(string)
}

// result is a certificate with the folder that holds its vectors.
type result struct {
	*results.Certificate
	uri    string
	kind   *kind.Kind
	output *results.Output
	store  store.Store
}

// Write prints the result at uri.
func Write(ctx context.Context, w io.Writer, uri string, o Options) error {
	r, err := open(ctx, uri, o)
	if err != nil {
		return err
	}
	var other *result
	if o.Against != "" {
		if other, err = open(ctx, o.Against, o); err != nil {
			return err
		}
	}
	names, err := r.choose(o, other)
	if err != nil {
		return err
	}
	tables, err := r.tables(ctx, names, o)
	if err == nil && other != nil {
		tables, err = other.changesTo(ctx, tables, names, o)
	}
	if err != nil {
		return err
	}
	if o.CSV {
		if r.Status != certify.Solved || answer.Read(r.Certificate).Misses() {
			o.Warn(display.Headline(r.Certificate))
		}
		return writeCSV(w, tables, o)
	}
	heading := display.Headline(r.Certificate) + "\n"
	if other != nil {
		heading += "against " + display.Headline(other.Certificate) + "\n"
	}
	if _, err := io.WriteString(w, heading); err != nil {
		return err
	}
	return writeTables(w, tables, o.Limit)
}

func open(ctx context.Context, uri string, o Options) (*result, error) {
	r := &result{uri: uri, store: store.New(o.Storage)}
	var err error
	if r.output, r.Certificate, err = results.OpenResult(ctx, r.store, uri); err != nil {
		return nil, err
	}
	if r.kind = kind.Named(r.Problem); r.kind == nil {
		return nil, fault.Data.Errorf("%s is a result of the problem %q, which this batchlp does not know; use the release that wrote it", uri, r.Problem)
	}
	return r, nil
}

// has holds for a nil result, which stands for having none to compare with.
func (r *result) has(name arrowmat.Vector) bool {
	if r == nil {
		return true
	}
	_, ok := r.Outputs[string(name)]
	return ok
}

// choose names the vectors to print or, for constraints, the plan to measure them under.
func (r *result) choose(o Options, other *result) ([]arrowmat.Vector, error) {
	names := []arrowmat.Vector{arrowmat.Primal, arrowmat.Assignment}
	switch asked := arrowmat.Vector(o.Vector); {
	case asked != "" && o.Constraints && asked != arrowmat.Primal && asked != arrowmat.Integer:
		return nil, fault.Usage.Errorf("with --constraints, --vector names the plan to measure: primal or integer")
	case asked != "" && !r.has(asked):
		return nil, fault.Usage.Errorf("%s has no output %q%s", r.uri, asked, r.choices())
	case asked != "":
		names = []arrowmat.Vector{asked}
	case r.has(arrowmat.Integer) && other.has(arrowmat.Integer):
		names = []arrowmat.Vector{arrowmat.Integer, arrowmat.IntegerAssignment}
	case r.has(arrowmat.Ray) && !o.Constraints:
		names = []arrowmat.Vector{arrowmat.Ray}
	}
	if len(names) > 1 && (o.CSV || !r.has(names[1]) || !other.has(names[1])) {
		names = names[:1]
	}
	for _, side := range []*result{r, other} {
		if !side.has(names[0]) && !o.Constraints {
			return nil, fault.Data.Errorf("%s is %s and has no %s%s", side.uri, side.Status, side.lack(names[0]), side.choices())
		}
	}
	return names, nil
}

func (r *result) lack(name arrowmat.Vector) string {
	switch {
	case name != arrowmat.Primal:
		return fmt.Sprintf("output %q", name)
	case r.Status == certify.Infeasible:
		return "plan; --constraints lists those in the clash"
	}
	return "plan"
}

func (r *result) choices() string {
	if len(r.Outputs) == 0 {
		return ""
	}
	return "; --vector takes " + text.List(slices.Sorted(maps.Keys(r.Outputs)), "or")
}

func (r *result) tables(ctx context.Context, names []arrowmat.Vector, o Options) ([]table, error) {
	if o.Constraints {
		return r.constraints(ctx, names[0], o)
	}
	var tables []table
	for _, name := range names {
		t, err := r.vector(ctx, name)
		if err != nil {
			return nil, err
		}
		tables = append(tables, t.where(func(line row) bool { return line.values[0] != 0 }, "that are not 0"))
	}
	return tables, nil
}
