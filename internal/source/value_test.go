package source_test

import (
	"math"
	"strings"
	"testing"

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
