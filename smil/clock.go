package smil

import (
	"fmt"
	"math/bits"
	"strconv"
	"strings"
	"time"

	"dtbkit/internal/xmltree"
)

// maxClock is far beyond any book, and keeps sums of clock values from overflowing.
const maxClock = 100_000 * time.Hour

// ParseClock reads a SMIL clock value (Z39.86-2005, section 7.7) exactly, to the nanosecond:
// "1:02:03.5", "02:03.5", "123.5", "2h", "3min", "4.5s" or "500ms", each with an optional "npt=".
func ParseClock(value string) (time.Duration, error) {
	d, ok := parseClock(strings.TrimPrefix(strings.TrimFunc(value, xmltree.IsSpace), "npt="))
	if !ok {
		return 0, fmt.Errorf("%q is not a clock value such as 1:02:03.450, 02:03.450 or 123.45s", value)
	}
	return d, nil
}

var clockUnits = []struct {
	suffix string
	unit   time.Duration
}{{"ms", time.Millisecond}, {"min", time.Minute}, {"h", time.Hour}, {"s", time.Second}, {"", time.Second}}

func parseClock(s string) (time.Duration, bool) {
	fields := strings.Split(s, ":")
	if len(fields) == 1 {
		for _, u := range clockUnits {
			if number, ok := strings.CutSuffix(s, u.suffix); ok {
				return decimal(number, u.unit)
			}
		}
	}
	if len(fields) == 2 {
		fields = []string{"0", fields[0], fields[1]}
	}
	if len(fields) != 3 {
		return 0, false
	}
	wholeSeconds, _, _ := strings.Cut(fields[2], ".")
	hours, okHours := decimal(fields[0], time.Hour)
	minutes, okMinutes := decimal(fields[1], time.Minute)
	seconds, okSeconds := decimal(fields[2], time.Second)
	return hours + minutes + seconds, okHours && okMinutes && okSeconds &&
		isDigits(fields[0]) && isSexagesimal(fields[1]) && isSexagesimal(wholeSeconds)
}

func isDigits(s string) bool      { return s != "" && strings.Trim(s, "0123456789") == "" }
func isSexagesimal(s string) bool { return len(s) == 2 && isDigits(s) && s < "60" }

func decimal(s string, unit time.Duration) (time.Duration, bool) {
	whole, fraction, pointed := strings.Cut(s, ".")
	count, err := strconv.ParseInt(whole, 10, 64)
	if err != nil || !isDigits(whole) || pointed && !isDigits(fraction) || count > int64(maxClock/unit) {
		return 0, false
	}
	numerator, denominator := uint64(0), uint64(1)
	for _, digit := range fraction[:min(len(fraction), 18)] {
		numerator, denominator = numerator*10+uint64(digit-'0'), denominator*10
	}
	high, low := bits.Mul64(numerator, uint64(unit))
	part, _ := bits.Div64(high, low, denominator)
	return time.Duration(count)*unit + time.Duration(part), true
}

// FormatClock writes d as H:MM:SS.mmm, the form that every player reads, rounded to a millisecond.
func FormatClock(d time.Duration) string {
	ms := max(0, d.Round(time.Millisecond).Milliseconds())
	return fmt.Sprintf("%d:%02d:%02d.%03d", ms/3_600_000, ms/60_000%60, ms/1000%60, ms%1000)
}
