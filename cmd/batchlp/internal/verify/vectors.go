package verify

import (
	"context"
	"maps"
	"slices"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/results"
)

// readVectors checks every output's hash and, if there is a model, reads it by id.
func (v *verifier) readVectors(ctx context.Context) error {
	names := slices.Sorted(maps.Keys(v.Certificate.Outputs))
	if i := slices.Index(names, string(arrowmat.Activity)); i >= 0 {
		names = append(slices.Delete(names, i, i+1), string(arrowmat.Activity)) // it is held against the primal
	}
	for _, name := range names {
		if err := v.rejectIfData(Vectors, v.readVector(ctx, name)); err != nil {
			return err
		}
	}
	if price := v.Certificate.OpenPrice; !price.IsNull() {
		v.Vectors.OpenPrice = float64(price)
	}
	return nil
}

func (v *verifier) readVector(ctx context.Context, name string) error {
	file, err := v.output.Vector(ctx, v.Certificate, name)
	if err != nil || v.Model == nil {
		return err
	}
	if !kind.IsOutput(name) {
		return fault.Data.Errorf("this batchlp does not know the output %q; verify with the release that wrote it", name)
	}
	if err := v.Model.ReadVector(ctx, v.store, file, arrowmat.Vector(name), &v.Vectors); err != nil {
		return err
	}
	if rows, claimed := v.Model.Rows(arrowmat.Vector(name), &v.Vectors), v.Certificate.Outputs[name].Rows; int64(rows) != claimed {
		v.reject(Claims, "outputs.%s.rows is %d, but the file has %d", name, claimed, rows)
	}
	return nil
}

// noteStaleCopies does not reject, because latest/ lags whenever a run is killed just after its commit.
func (v *verifier) noteStaleCopies(ctx context.Context) {
	if committed, err := v.output.Committed(ctx); err != nil || committed.Run != v.Certificate.Run {
		return
	}
	copies := &results.Certificate{Outputs: make(map[string]results.File)}
	for name, file := range v.Certificate.Outputs {
		file.Path = "latest/" + name + ".parquet"
		copies.Outputs[name] = file
	}
	if fault.KindOf(v.output.Intact(ctx, copies)) == fault.Data {
		v.note("latest/ does not hold copies of this result's vectors; the next run mends it")
	}
}
