package limits

import (
	"math"
	"runtime/debug"
	"testing"
	"testing/fstest"
)

func TestCPUQuota(t *testing.T) {
	file := func(content string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(content + "\n")} }
	for i, test := range []struct {
		cgroup fstest.MapFS
		want   bool
	}{
		{fstest.MapFS{}, false},
		{fstest.MapFS{"cpu.max": file("max 100000")}, false},
		{fstest.MapFS{"cpu.max": file("100000 100000")}, true},
		{fstest.MapFS{"cpu.max": file("150000 100000")}, false},
		{fstest.MapFS{"cpu/cpu.cfs_quota_us": file("50000"), "cpu/cpu.cfs_period_us": file("100000")}, true},
		{fstest.MapFS{"cpu/cpu.cfs_quota_us": file("-1"), "cpu/cpu.cfs_period_us": file("100000")}, false},
	} {
		if got := hasOneCoreAtMost(test.cgroup); got != test.want {
			t.Errorf("case %d: got %v", i, got)
		}
	}
}

func TestHeapIsTightWhileAnyBigJobRuns(t *testing.T) {
	t.Setenv("GOGC", "")
	t.Setenv("GOMEMLIMIT", "")
	defer debug.SetGCPercent(debug.SetGCPercent(100))
	defer debug.SetMemoryLimit(math.MaxInt64)
	expectPercent := func(want int) {
		t.Helper()
		if got := debug.SetGCPercent(want); got != want {
			t.Errorf("GOGC is %d, want %d", got, want)
		}
	}
	heap := NewHeap(1e9)
	if got := debug.SetMemoryLimit(-1); got != 9e8 {
		t.Errorf("the soft limit is %d", got)
	}
	defer heap.Admit(bigJob - 1)()
	expectPercent(defaultGCPercent)
	first, second := heap.Admit(bigJob), heap.Admit(bigJob)
	first()
	loosen := heap.Tighten(bigJob)
	expectPercent(solvingGCPercent)
	loosen()
	expectPercent(streamingGCPercent)
	second()
	expectPercent(defaultGCPercent)
}

func TestANeedNeverReadsAsTheLimitThatItIsPast(t *testing.T) {
	for limit, want := range map[int64][2]string{
		600 << 20: {"601 MiB", "600 MiB"},
		10 << 30:  {"10.1 GiB", "10 GiB"},
		1<<30 - 1: {"1 GiB", "1023 MiB"},
	} {
		if got := [2]string{SizeAtLeast(limit + 1), SizeAtMost(limit)}; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
