package smil_test

import (
	"math/big"
	"regexp"
	"testing"
	"time"

	"pgregory.net/rapid"

	"dtbkit/smil"
)

var goodClocks = map[string]time.Duration{
	"1:02:03.5": time.Hour + 2*time.Minute + 3500*time.Millisecond, "123:00:00": 123 * time.Hour, "0:00:00": 0,
	"02:03.45": 123450 * time.Millisecond, "59:59": 3599 * time.Second, "123.5": 123500 * time.Millisecond,
	"1.5h": 90 * time.Minute, "0.25min": 15 * time.Second, "4.5s": 4500 * time.Millisecond, "0.5ms": 500 * time.Microsecond,
	"npt=7s": 7 * time.Second, "\n npt=0:00:01.001\t": 1001 * time.Millisecond, "007": 7 * time.Second,
	"1.005": 1005 * time.Millisecond, "0.99999999999999999999999": time.Second - 1,
}

var badClocks = []string{
	"", " ", "npt=", "-1", "+1", "1.", ".5", "1e3", "1,5", "1 s", "1S", "s", "1m", "1:2:3", "2:03", "0:60:00", "0:00:60", "1.5:00:00",
	"00:00.5:00", "0:00:00:00", "0:00:01s", "smpte=0:00:01:12", "npt= 1", "١٢", "1_000", "0x10", "NaN", "1.5.5", "1a1",
	"99999999999999999999", "9223372036854775807h", "100001:00:00",
}

func TestParseClock(t *testing.T) {
	for value, want := range goodClocks {
		if got, err := smil.ParseClock(value); got != want || err != nil {
			t.Errorf("%q gives %v, %v; want %v", value, got, err, want)
		}
	}
	for _, value := range badClocks {
		if got, err := smil.ParseClock(value); err == nil {
			t.Errorf("%q is read as %v", value, got)
		}
	}
}

func TestClockRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := time.Duration(rapid.Int64Range(0, int64(100_000*time.Hour)).Draw(t, "d"))
		if got, err := smil.ParseClock(smil.FormatClock(d)); got != d.Round(time.Millisecond) || err != nil {
			t.Fatalf("%v is written as %s and read as %v, %v", d, smil.FormatClock(d), got, err)
		}
	})
}

var clockGrammar = regexp.MustCompile(`^[ \t\r\n]*(?:npt=)?(?:(?:(\d+):)?([0-5]\d):([0-5]\d(?:\.\d+)?)|(\d+(?:\.\d+)?)(h|min|s|ms)?)[ \t\r\n]*$`)

// FuzzParseClock holds the parser to the grammar as a regular expression, and to exact fractions.
func FuzzParseClock(f *testing.F) {
	for value := range goodClocks {
		f.Add(value)
	}
	for _, value := range badClocks {
		f.Add(value)
	}
	f.Add("\u00a01s")
	units := map[string]time.Duration{"h": time.Hour, "min": time.Minute, "s": time.Second, "": time.Second, "ms": time.Millisecond}
	f.Fuzz(func(t *testing.T, value string) {
		got, err := smil.ParseClock(value)
		fields := clockGrammar.FindStringSubmatch(value)
		if fields == nil {
			if err == nil {
				t.Fatalf("%q is read as %v", value, got)
			}
			return
		}
		sum := new(big.Rat)
		for i, unit := range []time.Duration{time.Hour, time.Minute, time.Second, units[fields[5]]} {
			if count, ok := new(big.Rat).SetString("0" + fields[i+1] + "e0"); ok {
				sum.Add(sum, count.Mul(count, big.NewRat(int64(unit), 1)))
			}
		}
		want := new(big.Int).Quo(sum.Num(), sum.Denom())
		if want.Cmp(big.NewInt(int64(100_000*time.Hour))) > 0 && err != nil {
			return
		}
		if short := want.Int64() - int64(got); err != nil || short < 0 || short > 1 {
			t.Fatalf("%q gives %d ns, %v; want %v", value, got, err, want)
		}
	})
}
