package column

import (
	"testing"
	"time"
)

func TestMoments(t *testing.T) {
	for text, want := range map[string]string{
		"2026-01-05": "2026-01-05T00:00:00Z", "2026-01-05 06:30": "2026-01-05T06:30:00Z", "2026-01-05T06:30:01.25": "2026-01-05T06:30:01.25Z",
		"2026-01-05 06:30:00+01": "2026-01-05T05:30:00Z", "2026-01-05 06:30:00 -0230": "2026-01-05T09:00:00Z", "2026-01-05 06:30:00 UTC": "2026-01-05T06:30:00Z",
		"2026-02-30": "", "05/01/2026": "", "2026-01-05 06:30:00 CET": "", "2026-01-05 ": "",
	} {
		if at, ok := ParseMoment(text); ok != (want != "") || ok && at.UTC().Format(time.RFC3339Nano) != want {
			t.Errorf("%q is %v, %v", text, at, ok)
		}
	}
}

func FuzzTicks(f *testing.F) {
	f.Add(int64(-1), uint8(3))
	f.Add(int64(20514), uint8(0))
	f.Fuzz(func(t *testing.T, ticks int64, unit uint8) {
		typ := TimeType([]time.Duration{Day, time.Second, time.Microsecond, time.Nanosecond}[unit%4])
		at, inRange := typ.TimeOf(ticks)
		if !inRange {
			return
		}
		read, ok := ParseMoment(at.Format(time.RFC3339Nano))
		if got, held := typ.Ticks(read.Time); !ok || held && got != ticks {
			t.Errorf("%d ticks of %v come back as %d", ticks, typ.Tick, got)
		}
	})
}

func TestADateStandsForItsDay(t *testing.T) {
	for _, c := range []struct {
		zone, date, start string
		hours             int64
	}{
		{"", "2026-01-05", "2026-01-05T00:00:00Z", 24},
		{"-05:00", "2026-01-05", "2026-01-05T05:00:00Z", 24},
		{"Europe/Berlin", "2026-03-29", "2026-03-28T23:00:00Z", 23},
		{"America/Havana", "2024-03-10", "2024-03-10T05:00:00Z", 23}, // Its clocks skip midnight.
	} {
		typ := Type{Kind: Time, Tick: time.Second, Zone: c.zone}
		day, err := typ.Condition(c.date, Latest)
		if got := time.Unix(day.Int, 0).UTC().Format(time.RFC3339); err != nil || got != c.start || day.Span != 3600*c.hours-1 {
			t.Errorf("%s in %q is %s and %d more seconds, %v", c.date, c.zone, got, day.Span, err)
		}
		last, next := Value{Int: day.Int + day.Span}, Value{Int: day.Int + day.Span + 1}
		if !typ.Equal(last, day) || typ.Equal(next, day) || !typ.Between(last, day, next) || typ.Between(next, day, next) {
			t.Errorf("%s in %q ends elsewhere", c.date, c.zone)
		}
	}
	if _, err := (Type{Kind: Time, Tick: time.Second, Zone: "Nowhere"}).Condition("2026-01-05", Latest); err == nil {
		t.Error("an unknown zone was accepted")
	}
}

// The labels and their ordinals are those of pandas.Period.
func TestPeriodLabels(t *testing.T) {
	for _, c := range []struct {
		frequency string
		ordinal   int64
		want      string
	}{
		{"Y-DEC", 56, "2026"}, {"Q-DEC", 224, "2026Q1"}, {"Q-MAR", 227, "2026Q4"}, {"Q-DEC", -1, "1969Q4"}, {"2M", 672, "2026-01"},
		{"W-SUN", 2924, "2026-01-05/2026-01-11"}, {"W-WED", 2923, "2026-01-01/2026-01-07"}, {"D", 20458, "2026-01-05"},
		{"h", 490999, "2026-01-05 07:00"}, {"min", 29459948, "2026-01-05 07:08"}, {"s", 1767596889, "2026-01-05 07:08:09"},
	} {
		if got := string(periodLabel(c.frequency)(nil, c.ordinal)); got != c.want {
			t.Errorf("%d of %s is %s, want %s", c.ordinal, c.frequency, got, c.want)
		}
	}
}
