// Package verify rereads a result's inputs and vectors and recomputes what its certificate claims.
// It must never import solver code, and a test holds it to that.
package verify

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/limits"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/lp"
)

// Options describes the machine that verifies, which need not be the one that solved.
type Options struct {
	// Storage overrides the storage settings of the result's manifest.
	Storage store.Config
	// Threads and MemoryLimit are as in arrowmat.Spec.
	Threads     int
	MemoryLimit int64
	// Ranks is set only in batchlp-mpi. All ranks then verify together, each with its share of its host.
	Ranks *ranks.Group
}

// Subject is the part of a result that a finding is about.
type Subject string

// The subjects of findings.
const (
	Inputs  Subject = "inputs"      // the inputs are not the ones that were solved
	Vectors Subject = "vectors"     // a vector file is gone, altered or has the wrong ids
	Claims  Subject = "certificate" // a statement in the certificate is false
)

// Finding is one reason to reject a result.
type Finding struct {
	Subject Subject `json:"subject"`
	Text    string  `json:"text"`
}

// Verdict is what was found, with what was loaded on the way.
type Verdict struct {
	// Certificate is nil if it could not be understood.
	Certificate *results.Certificate
	// Model is nil unless the inputs are the ones that were solved.
	Model *arrowmat.Model `json:"-"`
	// Vectors holds those outputs that could be read against Model.
	Vectors lp.Vectors `json:"-"`
	// Findings is empty exactly when every claim holds.
	Findings []Finding
	// Notes are worth telling but take nothing from the result.
	Notes []string
	// Misread is the note on a result that holds only as an earlier release read its inputs, or empty.
	Misread string
}

// Holds reports whether every claim was confirmed.
func (v *Verdict) Holds() bool { return len(v.Findings) == 0 }

// Faults reports whether there is a finding about subject.
func (v *Verdict) Faults(subject Subject) bool {
	return slices.ContainsFunc(v.Findings, func(f Finding) bool { return f.Subject == subject })
}

// verifier fills in a verdict.
type verifier struct {
	Verdict
	options  Options
	output   *results.Output
	store    store.Store // the output's
	manifest *manifest.Manifest
	rules    ingest.Rules
	// remarks are what the loader had to say of the inputs, and refusal is why it would not read them.
	remarks []string
	refusal error
	// size is that of the problem which the inputs make, if it is not the certificate's.
	size *results.Size
}

// Output verifies the result that results.OpenResult finds at uri. An error means that no verdict could be
// reached: there is no result, an input is missing, or storage failed. The Verdict then holds what was
// read so far, and may be nil.
func Output(ctx context.Context, uri string, options Options) (*Verdict, error) {
	v := verifier{options: options, store: store.New(options.Storage)}
	var err error
	if v.output, v.Certificate, err = results.OpenResultOn(ctx, options.Ranks, v.store, uri); v.output == nil {
		return nil, err
	}
	if err == nil {
		v.manifest, err = manifest.FromJSON(v.Certificate.Manifest)
	}
	if err != nil {
		return &v.Verdict, v.rejectIfData(Claims, err)
	}
	if v.Certificate.Rules > results.LatestRules() || v.manifest.Kind() == nil {
		v.reject(Claims, "it was written under rules, or for a kind of problem, that this batchlp does not know; verify with the release that wrote it")
		return &v.Verdict, nil
	}
	if g := options.Ranks; g != nil && !v.isDivisible() {
		options.Ranks = nil
		return ranks.FromFirst(g, func() (*Verdict, error) { return Output(ctx, uri, options) })
	} else if g != nil {
		cores, memory := limits.Share(g)
		v.options.Threads, v.options.MemoryLimit = min(cmp.Or(options.Threads, cores), cores), limits.Least(options.MemoryLimit, memory)
	}
	today := v
	err = today.verify(ctx, ingest.LatestRules)
	// Where today's rules give the problem that was solved, the editions agree on these inputs.
	if v.Certificate.Rules == results.LatestRules() || !today.mayHaveMisread(err) {
		today.noteDoubtfulSnapshots()
		return &today.Verdict, err
	}
	return &v.Verdict, v.verifyAsWritten(ctx, &today, err)
}

// isDivisible reports whether ranks can check the result in parts. Any other was solved on one machine.
func (v *verifier) isDivisible() bool {
	_, rounded := v.Certificate.Outputs[string(arrowmat.Integer)]
	return v.manifest.Kind().Divisible && !rounded && v.Certificate.Epsilon != 0
}

func (v *verifier) verify(ctx context.Context, rules ingest.Rules) error {
	v.rules = rules
	v.checkSettings()
	for _, step := range []func(context.Context) error{v.checkRunCopy, v.loadInputs, v.readVectors} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	if v.Model != nil && !v.Faults(Vectors) {
		v.checkClaims()
		if v.Certificate.Rules == 0 && v.Faults(Claims) {
			v.reject(Claims, "the first release wrote this result, and its check could take rounding errors for a proof; run the job again")
		}
	}
	if v.Holds() {
		v.noteStaleCopies(ctx)
	}
	return nil
}

func (v *verifier) reject(subject Subject, format string, args ...any) {
	v.Findings = append(v.Findings, Finding{subject, fmt.Sprintf(format, args...)})
}

// rejectIfData turns an error about content into a finding, and returns any other.
func (v *verifier) rejectIfData(subject Subject, err error) error {
	if fault.KindOf(err) != fault.Data {
		return err
	}
	v.reject(subject, "%v", err)
	return nil
}

func (v *verifier) note(format string, args ...any) {
	v.Notes = append(v.Notes, fmt.Sprintf(format, args...))
}
