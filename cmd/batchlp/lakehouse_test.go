package main

import (
	"path/filepath"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/testenv"
)

func TestRareCasesOfTheTableFormats(t *testing.T) {
	expectations, _ := filepath.Glob(testenv.Shared(t, "lakehouse", "faults", "*", "expected.json"))
	if len(expectations) == 0 {
		t.Fatal("no jobs found")
	}
	for _, path := range expectations {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) { checkFieldJob(t, filepath.Dir(path)) })
	}
}
