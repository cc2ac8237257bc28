package column

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"time"
	_ "time/tzdata" // a column may name its zone where the machine has no zone files
)

// Day is the usual Tick of a date.
const Day = 24 * time.Hour

// UTC is the Zone of instants that name no other.
const UTC = "UTC"

// TimeType returns the type of dates or timestamps that count ticks from 1970, and have no zone.
func TimeType(tick time.Duration) Type { return Type{Kind: Time, Tick: tick, Date: tick == Day} }

// HasOwnZone reports whether the type's clock may differ from UTC.
func (t Type) HasOwnZone() bool {
	switch t.Zone {
	case "", UTC, "Etc/UTC", "+00:00", "Z":
		return false
	}
	return true
}

func (t Type) location() (*time.Location, error) {
	if !t.HasOwnZone() {
		return time.UTC, nil
	}
	if at, err := time.Parse("-07:00", t.Zone); err == nil {
		_, offset := at.Zone()
		return time.FixedZone(t.Zone, offset), nil
	}
	location, err := time.LoadLocation(t.Zone)
	if err != nil || location == time.Local {
		return nil, fmt.Errorf("its timestamps are in the zone %.60q, which is unknown; convert them to UTC", t.Zone)
	}
	return location, nil
}

// Moment is a date or a time as it was written. Without an offset it is in UTC.
type Moment struct {
	time.Time
	IsDate, HasOffset bool
}

// ParseMoment reads the forms of ISO 8601 that databases and data frames print.
func ParseMoment(text string) (Moment, bool) {
	const dateEnd = len(time.DateOnly)
	if len(text) <= dateEnd {
		at, err := time.Parse(time.DateOnly, text)
		return Moment{Time: at, IsDate: true}, err == nil
	}
	layout := time.DateOnly + "T15:04"
	if text[dateEnd] == ' ' {
		layout = time.DateOnly + " 15:04"
	}
	if strings.HasPrefix(text[min(len(layout), len(text)):], ":") {
		layout += ":05"
	}
	for _, zone := range [...]string{"", "Z07:00", "Z07", "Z0700", " Z07:00", " Z0700", " UTC"} {
		if at, err := time.Parse(layout+zone, text); err == nil {
			return Moment{Time: at, HasOffset: zone != ""}, true
		}
	}
	return Moment{}, false
}

// Ticks returns a time as a value of the type, if it is one.
func (t Type) Ticks(at time.Time) (int64, bool) {
	if t.Date && !at.Equal(at.Truncate(Day)) {
		return 0, false
	}
	if seconds := int64(t.Tick / time.Second); seconds > 0 {
		return at.Unix() / seconds, at.Unix()%seconds == 0 && at.Nanosecond() == 0
	}
	perSecond, nanoseconds := int64(time.Second/t.Tick), int64(at.Nanosecond())
	inRange := max(at.Unix(), -at.Unix()) < math.MaxInt64/perSecond
	return at.Unix()*perSecond + nanoseconds/int64(t.Tick), inRange && nanoseconds%int64(t.Tick) == 0
}

// TimeOf is the inverse of Ticks. It fails outside the years 1 to 9999.
func (t Type) TimeOf(ticks int64) (time.Time, bool) {
	const first, end = -62135596800, 253402300800
	if seconds := int64(t.Tick / time.Second); seconds > 0 {
		return time.Unix(ticks*seconds, 0).UTC(), ticks >= first/seconds && ticks < end/seconds
	}
	perSecond := int64(time.Second / t.Tick)
	at := time.Unix(ticks/perSecond, ticks%perSecond*int64(t.Tick)).UTC()
	return at, at.Unix() >= first && at.Unix() < end
}

// Condition reads a value that rows are picked by. A date stands for its whole day, on the type's own clock.
func (t Type) Condition(text string, edition Edition) (Value, error) {
	value, err := t.Parse(text)
	day, ok := ParseMoment(text)
	switch {
	case err != nil || !ok || !day.IsDate || edition != Latest:
	case t.Kind == Text:
		value.Span = 1
	case t.Kind == Time && t.Tick < Day:
		location, err := t.location()
		if err != nil {
			return value, err
		}
		value.Int, _ = t.Ticks(startOfDay(day.Time, location))
		end, _ := t.Ticks(startOfDay(day.AddDate(0, 0, 1), location))
		value.Span = max(end-1-value.Int, 0)
	}
	return value, err
}

// startOfDay allows for clocks that skip midnight, where time.Date may give the evening before.
func startOfDay(day time.Time, location *time.Location) time.Time {
	start := time.Date(day.Year(), day.Month(), day.Day(), 0, 0, 0, 0, location)
	if start.Day() != day.Day() {
		_, start = start.ZoneBounds()
	}
	return start
}

// isOnDate reports whether a cell is a timestamp that is written with that date.
func isOnDate(cell, date []byte) bool {
	clock, ok := bytes.CutPrefix(cell, date)
	return ok && len(clock) >= len("T0:00") && (clock[0] == ' ' || clock[0] == 'T') && (clock[2] == ':' || clock[3] == ':')
}
