package mps

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/solve/lp"
)

// Model is a problem read from a file.
type Model struct {
	// Title is the model's name in the file, which may be empty.
	Title   string
	Problem lp.Problem
	// Rows and Cols name the rows and columns, or the clients and facilities. A graph's vertices are Cols.
	Rows, Cols []string
	// The file's objective is the problem's, or with Negated minus it, plus Constant.
	Negated  bool
	Constant float64
	// Notes are sentences on how the problem differs from the file, and Warnings on what looks wrong in it.
	Notes, Warnings []string
	fromLP          bool
}

// Read reads free or fixed MPS and, if path ends in .lp or .lp.gz, the LP format. Any may be gzipped.
// It calls open once for each format that it tries.
// A file that is malformed, or does not hold a problem that batchlp solves, is a fault.Data that names
// path and the line.
func Read(path string, open func() (io.ReadCloser, error)) (*Model, error) {
	m, err := parseAny(path, open)
	var result *Model
	if err == nil {
		result, err = m.convert()
	}
	if _, ok := errors.AsType[*lineError](err); ok {
		return nil, fault.Data.Errorf("%s: %w", path, err)
	}
	if err != nil && fault.KindOf(err) == fault.Internal {
		return nil, fault.Data.Errorf("%s is damaged or cut short (%w); copy it again", path, err)
	}
	return result, err
}

// IsLPName reports whether a file's name asks for the LP format.
func IsLPName(path string) bool { return strings.HasSuffix(strings.TrimSuffix(path, ".gz"), ".lp") }

// parseAny reports, for a file in none of the formats, the error of the one that got furthest.
func parseAny(path string, open func() (io.ReadCloser, error)) (*model, error) {
	formats := []func(io.Reader) (*model, error){
		parseLP,
		func(r io.Reader) (*model, error) { return parse(r, false) },
		func(r io.Reader) (*model, error) { return parse(r, true) },
	}
	if !IsLPName(strings.ToLower(path)) {
		formats = formats[1:]
	}
	var furthest *lineError
	for _, format := range formats {
		r, err := open()
		if err != nil {
			return nil, err
		}
		m, err := format(r)
		r.Close()
		refusal, ok := errors.AsType[*lineError](err)
		if !ok {
			return m, err
		}
		if furthest == nil || refusal.line > furthest.line {
			furthest = refusal
		}
	}
	return nil, furthest
}

func (m *model) note(format string, args ...any) {
	m.notes = append(m.notes, fmt.Sprintf(format, args...))
}

// convert finds the problem that the model states.
func (m *model) convert() (*Model, error) {
	if err := m.checkBounds(); err != nil {
		return nil, err
	}
	m.settleIdleColumns()
	m.noteFreeRows()
	result, breach := m.recognise()
	if result == nil {
		// A model is restated only where nothing else will do, so that the job stays close to the file.
		restated := m.clone()
		if result, _ = m.search((*model).recognise); result == nil {
			m = restated
			m.readSignRows()
			result, breach = m.search((*model).recogniseInAnyUnit)
		}
	}
	if result == nil {
		return nil, breach
	}
	if err := result.Problem.Validate(); err != nil {
		return nil, errorAt(0, "the model's numbers are out of range: %v", err)
	}
	if math.IsInf(m.constant, 0) || math.IsNaN(m.constant) {
		return nil, errorAt(0, "the objective's constant is out of range; write a finite number")
	}
	if result.Negated {
		m.note("The objective is negated to make its costs positive, so the job's objective is minus the model's.")
	}
	if m.constant != 0 {
		m.note("The objective's constant is left out: the model's objective includes a further %g.", m.constant)
	}
	result.Title, result.Constant, result.Notes, result.fromLP = m.title, m.constant, m.notes, m.fromLP
	return result, nil
}

// search leaves out fixed columns only if they are in the way.
func (m *model) search(recognise func(*model) (*Model, *lineError)) (*Model, *lineError) {
	result, breach := recognise(m)
	for _, evenInRows := range []bool{false, true} {
		if result == nil && m.foldConstants(evenInRows) {
			var later *lineError
			if result, later = recognise(m); !breach.nearMiss {
				breach = later
			}
		}
	}
	return result, breach
}

func (m *model) noteIntegers() {
	integers := 0
	for j := range m.cols {
		if m.cols[j].integer {
			integers++
		}
	}
	if integers > 0 {
		m.note("Integer columns are relaxed and may take fractions (%d of them).", integers)
	}
}

func (m *model) noteFreeRows() {
	free := 0
	for i := range m.rows {
		if int32(i) != m.objective && m.rows[i].free() {
			free++
		}
	}
	if free > 0 {
		m.note("Rows that limit nothing are left out (%d of them).", free)
	}
}
