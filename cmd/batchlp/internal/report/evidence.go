package report

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/cmd/batchlp/internal/answer"
	"github.com/batchlp/batchlp/cmd/batchlp/internal/verify"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/lp"
)

// evidence is what could be read of a result. Beyond the certificate it has either the model with
// whole vectors, or else the largest elements of those vector files that are intact.
type evidence struct {
	output      *results.Output
	certificate *results.Certificate
	reading     answer.Reading
	words       words

	model *arrowmat.Model
	// problem is the model's, in linear form where it has one.
	problem lp.Problem
	vectors lp.Vectors
	scanned map[string]extremes

	// refuted means that the certificate states something false.
	refuted bool
	notices []notice
}

// extremes ranks a vector's positive and negative elements by size.
type extremes struct{ above, below *ranking }

const withoutInputs = "The result was not checked again, and this page leaves out costs, limits and room to spare."

func gather(ctx context.Context, uri string, o Options) (*evidence, error) {
	st := store.New(o.Storage)
	output, certificate, err := results.OpenResult(ctx, st, uri)
	if err != nil {
		return nil, err
	}
	e := &evidence{output: output, certificate: certificate}
	if o.SkipInputs {
		e.notices = []notice{newNotice(neutral, "The inputs were not read.", withoutInputs)}
	} else {
		e.reload(verify.Output(ctx, uri, o.Options))
	}
	e.reading = answer.Read(e.certificate)
	e.words = wordsFor(e.reading)
	if e.model == nil {
		e.scan(ctx, st)
	}
	return e, ctx.Err()
}

// reload takes what verification found and loaded.
func (e *evidence) reload(v *verify.Verdict, err error) {
	if v == nil || v.Certificate == nil {
		return
	}
	e.certificate, e.refuted = v.Certificate, v.Faults(verify.Claims)
	tell := func(subject verify.Subject, t tone, title, text string) {
		var items []string
		for _, finding := range v.Findings {
			if finding.Subject == subject {
				items = append(items, finding.Text)
			}
		}
		if items != nil {
			e.notices = append(e.notices, newNotice(t, title, text, items...))
		}
	}
	tell(verify.Claims, bad, "The certificate does not hold.", "")
	tell(verify.Inputs, warn, "The inputs have changed since this run.", withoutInputs)
	tell(verify.Vectors, bad, "The answer's files are missing or damaged.", "The result could not be checked again. Run the job with --force to replace it.")
	switch {
	case err != nil:
		e.notices = append(e.notices, newNotice(warn, "The inputs could not be read.", withoutInputs, err.Error()))
	case v.Misread != "":
		e.notices = append(e.notices, newNotice(bad, "An earlier release misread the inputs.", "This page shows the problem as that release read it.", v.Misread))
	case v.Holds():
		e.notices = append(e.notices, newNotice(good, "Checked.", "For this page, the result was recomputed from the inputs and the stored answer, without the solver."))
	}
	if err != nil || v.Model == nil || v.Faults(verify.Vectors) {
		return
	}
	e.model, e.problem, e.vectors = v.Model, v.Model.Problem, v.Vectors
	if linear := lp.AsLinear(e.problem, nil); linear != nil {
		e.problem = linear
	}
}

var worthScanning = []arrowmat.Vector{arrowmat.Primal, arrowmat.Dual, arrowmat.Ray, arrowmat.Integer}

// scan streams the vector files, for when there is no model to read them against.
func (e *evidence) scan(ctx context.Context, st store.Store) {
	e.scanned = map[string]extremes{}
	var failures []string
	for _, o := range e.reading.Kind.Outputs {
		name := o.Name
		if _, written := e.certificate.Outputs[name]; !written || !slices.Contains(worthScanning, arrowmat.Vector(o.Holds)) {
			continue
		}
		found := extremes{new(ranking), new(ranking)}
		file, err := e.output.Vector(ctx, e.certificate, name)
		if err == nil {
			err = arrowmat.ScanVector(ctx, st, file, found.add)
		}
		if err != nil {
			failures = append(failures, err.Error())
			continue
		}
		e.scanned[name] = found
	}
	if failures != nil && !e.told(failures[0]) {
		e.notices = append(e.notices, newNotice(bad, "The answer's files could not be read.", "This page leaves out their values.", failures...))
	}
}

func (x extremes) add(ids []string, value float64) error {
	if value == 0 {
		return nil
	}
	r := x.above
	if value < 0 {
		r = x.below
	}
	if kept := r.add(entry{value: value, weight: math.Abs(value)}); kept != nil {
		kept.id = strings.Clone(strings.Join(ids, " - "))
	}
	return nil
}

// told reports whether a notice already has this item.
func (e *evidence) told(item string) bool {
	return slices.ContainsFunc(e.notices, func(n notice) bool { return slices.Contains(n.Items, plain(item)) })
}
