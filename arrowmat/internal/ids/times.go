package ids

import (
	"math"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
)

// Dates and timestamps are held as the strings that ingest spells them with, and get their type back here.

// IsTime reports whether a type is that of dates or timestamps.
func IsTime(typ arrow.DataType) bool { return typ.ID() == arrow.DATE32 || typ.ID() == arrow.TIMESTAMP }

// ticksOf returns an id as a value of such a type, if it is one.
func ticksOf(id []byte, typ arrow.DataType) (int64, bool) {
	const secondsInDay = 24 * 60 * 60
	layout := time.DateTime
	if len(id) == len(time.DateOnly) {
		layout = time.DateOnly
	} else if len(id) > len(time.DateTime) && id[len(id)-len("+00:00")] == '+' {
		layout += "-07:00"
	}
	at, err := time.Parse(layout, string(id))
	seconds, nanoseconds := at.Unix(), int64(at.Nanosecond())
	stamp, isStamp := typ.(*arrow.TimestampType)
	if !isStamp {
		return seconds / secondsInDay, err == nil && seconds%secondsInDay == 0 && nanoseconds == 0
	}
	tick := int64(stamp.Unit.Multiplier())
	perSecond := int64(time.Second) / tick
	return seconds*perSecond + nanoseconds/tick, err == nil && nanoseconds%tick == 0 && max(seconds, -seconds) < math.MaxInt64/perSecond
}

func timeAppender[T arrow.Date32 | arrow.Timestamp](d *Dictionary, typ arrow.DataType, add func(T)) func(position int) {
	return func(position int) {
		ticks, _ := ticksOf(d.stringAt(position), typ) // Fit has checked it.
		add(T(ticks))
	}
}
