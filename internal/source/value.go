package source

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Bool reads true or false, in each of YAML's three spellings. Only some readers take yes and no for those, so it does not.
func Bool(text string) (truth, ok bool) {
	switch text {
	case "true", "True", "TRUE":
		return true, true
	case "false", "False", "FALSE":
		return false, true
	}
	return false, false
}

// decimal has the sign, the whole part, the fraction and the exponent. Some readers take 010 for 8, so it has no leading zero.
var decimal = regexp.MustCompile(`^([+-]?)(0|[1-9]\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$`)

// WholeNumber reads a whole number of 64 bits, such as 1100, 1100.0 or 1.1e3. It never rounds.
func WholeNumber(text string) (number int64, ok bool) {
	m := decimal.FindStringSubmatch(text)
	if m == nil {
		return 0, false
	}
	digits := strings.TrimLeft(m[2]+m[3], "0")
	if digits == "" {
		return 0, true
	}
	significant := strings.TrimRight(digits, "0")
	exponent, err := strconv.ParseInt(cmp.Or(m[4], "0"), 10, 32)
	zeros := exponent + int64(len(digits)-len(significant)-len(m[3]))
	const mostZeros = 18
	if err != nil || zeros < 0 || zeros > mostZeros {
		return 0, false
	}
	number, err = strconv.ParseInt(m[1]+significant+strings.Repeat("0", int(zeros)), 10, 64)
	return number, err == nil
}

var plainDigits = regexp.MustCompile(`^(0|-?[1-9]\d*)$`)

// NumericID reads a JSON number that stands for an id. A program that keeps numbers as floats writes 42 as 42.0 or 4.2E1, and
// if that were taken for another id it would pass a test with not.
func NumericID(number string) (string, error) {
	if plainDigits.MatchString(number) {
		return number, nil
	}
	// Beyond this, a float does not tell a whole number from its neighbours.
	const largestExact = 1<<53 - 1
	if id, whole := WholeNumber(number); whole && -largestExact <= id && id <= largestExact {
		return strconv.FormatInt(id, 10), nil
	}
	return "", fmt.Errorf("the number %s is not whole, or may have lost digits: send it as a string", Quote(number))
}

// instantText has the date, the clock, and the zone's hours and minutes unless it is Z. It is stricter than Go's parser,
// which also takes a one-digit hour and a comma before the fraction.
var instantText = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)[Tt ](\d\d:\d\d:\d\d(?:\.\d+)?)(?:[Zz]|([+-](?:[01]\d|2[0-3]))(?::?([0-5]\d))?)$`)

// Time reads an instant as RFC 3339 writes it, in the years 1 to 9999. The zone may also be +0100 or +01, as strftime and
// PostgreSQL write it. One with no zone is no instant.
func Time(text string) (_ time.Time, ok bool) {
	m := instantText.FindStringSubmatch(text)
	if m == nil {
		return time.Time{}, false
	}
	instant, err := time.Parse(time.RFC3339Nano, m[1]+"T"+m[2]+cmp.Or(m[3], "+00")+":"+cmp.Or(m[4], "00"))
	instant = instant.UTC()
	return instant, err == nil && instant.Year() >= 1 && instant.Year() <= 9999
}

// TimeInSeconds turns a number of seconds since 1970 into a text that Time reads. It returns any other text as it is.
func TimeInSeconds(text string) string {
	const afterYear9999 = 253402300800
	seconds, err := strconv.ParseFloat(text, 64)
	if !decimal.MatchString(text) || err != nil || seconds < 0 || seconds >= afterYear9999 {
		return text
	}
	return time.UnixMicro(int64(math.Round(seconds * 1e6))).UTC().Format(time.RFC3339Nano)
}
