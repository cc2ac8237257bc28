package verify

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/results"
)

// This file is for results that were written under earlier rules, which read some inputs otherwise.

// mayHaveMisread reports whether other rules could put right what a check has found.
func (v *verifier) mayHaveMisread(err error) bool {
	if err != nil {
		return isAboutInputs(err)
	}
	return v.Faults(Inputs) || v.Faults(Vectors)
}

func isAboutInputs(err error) bool {
	return slices.Contains([]fault.Kind{fault.Data, fault.Usage, fault.Missing}, fault.KindOf(err))
}

// differences says why a check by today's rules, which ended with err, did not find the problem that was solved.
// What the result's own rules remark on too is not among the reasons.
func (v *verifier) differences(err error, ownRemarks []string) string {
	const shown = 3
	if refusal := cmp.Or(err, v.refusal); refusal != nil {
		return "they are now refused: " + refusal.Error()
	}
	news := slices.DeleteFunc(v.news(v.remarks), func(remark string) bool { return slices.Contains(ownRemarks, remark) })
	if len(news) == 0 && v.size != nil {
		return fmt.Sprintf("they now make another problem, with %s where it had %s", sizeText(*v.size), sizeText(v.Certificate.Size))
	} else if len(news) == 0 {
		return v.Findings[0].Text
	}
	return strings.Join(news[:min(len(news), shown)], "; ")
}

// news leaves out the warnings that the run gave too. Their files may have moved since.
func (v *verifier) news(remarks []string) []string {
	return slices.DeleteFunc(slices.Clone(remarks), func(remark string) bool {
		_, said, placed := strings.Cut(remark, ": ")
		return slices.ContainsFunc(v.Certificate.Warnings, func(old string) bool { return old == remark || placed && strings.HasSuffix(old, said) })
	})
}

// noteDoubtfulSnapshots is for a result that holds for the snapshots that it names, which need not have been the current ones.
func (v *verifier) noteDoubtfulSnapshots() {
	if v.Certificate.Rules < results.LatestRules() && len(v.Certificate.Snapshots) > 0 && v.Model != nil {
		v.Notes = append(v.Notes, v.news(v.Model.Warnings)...)
	}
}

func sizeText(s results.Size) string {
	return fmt.Sprintf("%d rows, %d columns and %d nonzeros", s.Rows, s.Cols, s.Nonzeros)
}

// verifyAsWritten checks a result by its own rules, and tells how today's differ.
func (v *verifier) verifyAsWritten(ctx context.Context, today *verifier, todayErr error) error {
	const otherFiles = "an earlier release wrote this result, and may have taken other files or another version of a table; " +
		"if the inputs have not changed, run the job again"
	rules := ingest.SecondRules
	if v.Certificate.Rules == 0 {
		rules = ingest.FirstRules
	}
	switch err := v.verify(ctx, rules); {
	case err != nil && isAboutInputs(err):
		return fmt.Errorf("%w. Also, %s", err, otherFiles)
	case err != nil:
		return err
	case v.Holds():
		v.Misread = "this result is of the problem as an earlier release read it, and today's rules read the same inputs otherwise (" +
			today.differences(todayErr, v.remarks) + "); run the job again"
		v.note("%s", v.Misread)
	case v.Faults(Inputs):
		v.reject(Inputs, "%s", otherFiles)
	}
	return nil
}
