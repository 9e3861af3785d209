package source_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis/internal/source"
)

func TestWholeNumberIsExact(t *testing.T) {
	for text, want := range map[string]int64{
		"0": 0, "-0.0": 0, "0e99999999999": 0, "+5": 5, "5.": 5, "-50e-1": -5, "0.05E+2": 5, "1e18": 1e18, "1.2345678E7": 12345678,
		"9007199254740993.0": 9007199254740993, "9.223372036854775807e18": math.MaxInt64, "-9223372036854775808.00": math.MinInt64,
		"1" + strings.Repeat("0", 400) + "e-400": 1,
	} {
		if got, ok := source.WholeNumber(text); !ok || got != want {
			t.Errorf("%s: got %d, %v", text, got, ok)
		}
	}
	for _, text := range []string{
		"", "-", ".", "e1", "1e", " 1", "1\n", "010", "0x10", "1_000", "1,000", "1.5", "1e-1", "1.0000000000000000001", "NaN", "٣",
		"9223372036854775808", "9.3e18", "1e19", "1e999999999", "1e-999999999", "1e99999999999999999999",
	} {
		if got, ok := source.WholeNumber(text); ok {
			t.Errorf("%q: got %d", text, got)
		}
	}
}

func TestATimeNeedsAZoneInOneOfItsUsualForms(t *testing.T) {
	want := time.Date(2031, 3, 4, 0, 30, 0, 0, time.UTC)
	for _, text := range []string{"2031-03-04t00:30:00z", "2031-03-04T06:00:00+05:30", "2031-03-04T06:00:00.000+0530", "2031-03-03 23:30:00-01", "2031-03-04T00:00:00-0030"} {
		if got, ok := source.Time(text); !ok || !got.Equal(want) {
			t.Errorf("%s is read as %v, %v", text, got, ok)
		}
	}
	for _, text := range []string{"2031-03-04", "2031-03-04T00:30:00", "2031-03-04T0:30:00Z", "2031-03-04T00:30:00+1", "2031-03-04T00:30:00+01:", "2031-02-30T00:30:00Z"} {
		if got, ok := source.Time(text); ok {
			t.Errorf("%s is read as %v", text, got)
		}
	}
}
