package verify

import (
	"context"
	"maps"
	"slices"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/lp"
)

// readVectors checks every output's hash and, if there is a model, reads it by id.
func (v *verifier) readVectors(ctx context.Context) error {
	for _, name := range slices.Sorted(maps.Keys(v.Certificate.Outputs)) {
		if err := v.rejectIfData(Vectors, v.readVector(ctx, name)); err != nil {
			return err
		}
	}
	return nil
}

func (v *verifier) readVector(ctx context.Context, name string) error {
	file, err := v.output.Vector(ctx, v.Certificate, name)
	if err != nil || v.Model == nil {
		return err
	}
	if _, known := lengths(&v.Vectors)[arrowmat.Vector(name)]; !known {
		return fault.Data.Errorf("this batchlp does not know the output %q; verify with the release that wrote it", name)
	}
	if err := v.Model.ReadVector(ctx, v.store, file, arrowmat.Vector(name), &v.Vectors); err != nil {
		return err
	}
	if rows, claimed := lengths(&v.Vectors)[arrowmat.Vector(name)], v.Certificate.Outputs[name].Rows; int64(rows) != claimed {
		v.reject(Claims, "outputs.%s.rows is %d, but the file has %d", name, claimed, rows)
	}
	return nil
}

func lengths(v *lp.Vectors) map[arrowmat.Vector]int {
	return map[arrowmat.Vector]int{
		arrowmat.Primal: len(v.Primal), arrowmat.Dual: len(v.Dual), arrowmat.Ray: len(v.Ray), arrowmat.Integer: len(v.Integer),
		arrowmat.Assignment: len(v.Assignment), arrowmat.IntegerAssignment: len(v.IntegerAssignment), arrowmat.CapacityDual: len(v.CapacityDual),
	}
}

// noteStaleCopies does not reject, because latest/ lags whenever a run is killed just after its commit.
func (v *verifier) noteStaleCopies(ctx context.Context) {
	copies := &results.Certificate{Outputs: make(map[string]results.File)}
	for name, file := range v.Certificate.Outputs {
		file.Path = "latest/" + name + ".parquet"
		copies.Outputs[name] = file
	}
	if fault.KindOf(v.output.Intact(ctx, copies)) == fault.Data {
		v.note("latest/ does not hold copies of this result's vectors; the next run mends it")
	}
}
