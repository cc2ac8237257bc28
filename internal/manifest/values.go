package manifest

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
)

// The range and default of epsilon, the same as package solve's.
const (
	MinEpsilon     = 1e-6
	MaxEpsilon     = 0.5
	DefaultEpsilon = 0.01
)

// ParseEpsilon reads a fraction, such as 0.01 or 1e-2, or a percentage.
func ParseEpsilon(s string) (float64, error) {
	number, percent := strings.CutSuffix(strings.TrimSpace(s), "%")
	epsilon, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a number; write it like 0.01, 1e-2 or 1%%", s)
	}
	if percent {
		// Rounding to 15 digits makes 0.7% the very same number as 0.007.
		epsilon, _ = strconv.ParseFloat(strconv.FormatFloat(epsilon/100, 'g', 15, 64), 64)
	}
	if epsilon == 0 {
		return 0, nil // not −0
	}
	if !(epsilon >= MinEpsilon && epsilon <= MaxEpsilon) {
		return 0, fmt.Errorf("%s is outside the range from 1e-6 to 0.5; for one percent write 0.01 or 1%%, and for the exact optimum 0", s)
	}
	return epsilon, nil
}

// Duration is a positive length of time, written like 90s or 1h30m.
type Duration time.Duration

func (d Duration) String() string { return time.Duration(d).String() }

// MarshalText implements encoding.TextMarshaler.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(strings.ReplaceAll(string(text), " ", ""))
	if err != nil || parsed <= 0 {
		return fmt.Errorf("%q is not a positive time with its unit; write it like 90s, 10m or 1h30m", text)
	}
	*d = Duration(parsed)
	return nil
}

// Bytes is an amount of memory, written like 4GiB, 4Gi or 500MB.
type Bytes int64

// leastMemory catches a forgotten unit.
const leastMemory = 1 << 20

// String rounds, for people.
func (b Bytes) String() string { return humanize.IBytes(uint64(b)) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (b *Bytes) UnmarshalText(text []byte) error {
	parsed, err := humanize.ParseBytes(string(text))
	// A comma may mark decimals or thousands, and the library would silently drop it.
	if err != nil || parsed < leastMemory || parsed > math.MaxInt64/4 || strings.Contains(string(text), ",") {
		return fmt.Errorf("%q is not a size of 1MiB or more; write it like 512MiB or 1.5GiB", text)
	}
	*b = Bytes(parsed)
	return nil
}

// UnmarshalJSON reads the exact count that a stored manifest has.
func (b *Bytes) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, (*int64)(b)) }

// Column is the source of a field: the table's column Name or, if that is empty, Constant.
type Column struct {
	Name     string
	Constant float64
}

// null makes an upper bound none, and gives any other field its default.
var null = Column{Constant: math.Inf(1)}

// MarshalJSON implements json.Marshaler.
func (c Column) MarshalJSON() ([]byte, error) {
	switch {
	case c.Name != "":
		return json.Marshal(c.Name)
	case c == null:
		return []byte("null"), nil
	}
	return json.Marshal(c.Constant)
}

// UnmarshalJSON implements json.Unmarshaler.
func (c *Column) UnmarshalJSON(data []byte) error {
	*c = Column{}
	switch {
	case string(data) == "null":
		*c = null
	case json.Unmarshal(data, &c.Name) == nil && c.Name != "":
	case json.Unmarshal(data, &c.Constant) == nil:
	default:
		return errors.New("a column must be a name, a number or null")
	}
	return nil
}
