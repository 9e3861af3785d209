package files

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/source"
)

// The patterns are for text in lower case, with single spaces.
var (
	compactTime = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)(?:t(\d\d)(\d\d)(\d\d))?($|[z+-].*)`)
	// withClock has the date, the clock, am or pm, the zone, and the year where it comes last, as date(1) prints it.
	withClock = regexp.MustCompile(`^(.*?)(?:t|,? at |,? )(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?:([ap])\.?m\b\.?)? ?(.*?)( \d{4})?$`)
	zone      = regexp.MustCompile(`^(?:z|utc|gmt)? ?(?:([+-])(\d\d?)(?::?([0-5]\d))?(?: utc)?)?$`)
	ordinal   = regexp.MustCompile(`(\d)(?:st|nd|rd|th)\b(?: of\b)?`)
	dateText  = regexp.MustCompile(`^[a-z\d][a-z\d ,./-]*$`)
	datePart  = regexp.MustCompile(`[a-z]+|\d+`)
	dayNumber = regexp.MustCompile(`^\d{5}([.,]\d+)?$`)
)

var (
	errNoDate    = errors.New("is not a time such as 2031-01-31T17:00:00Z or a date such as 2031-01-31; for no expiry, leave it out")
	errShortYear = errors.New("has no year of four digits; write it as 2031-01-31")
)

// ParseTime reads an expiry as people, programs and spreadsheets spell it, and refuses what has two readings.
// With no zone it is in UTC, and with no clock it is the start of the day.
func ParseTime(text string) (time.Time, error) {
	at, err := time.Parse(time.RFC3339, text)
	if err != nil {
		at, err = parseSpelledTime(strings.ToLower(strings.Join(strings.Fields(text), " ")))
	}
	if err != nil {
		return time.Time{}, access.Errorf(access.BadUserInput, "expires: %s %v", source.Quote(text), err)
	}
	return change.Expiry(&at)
}

func parseSpelledTime(text string) (time.Time, error) {
	if m := compactTime.FindStringSubmatch(text); m != nil {
		text = strings.Join(m[1:4], "-")
		if m[4] != "" {
			text += " " + strings.Join(m[4:7], ":")
		}
		text += m[7]
	}
	m := withClock.FindStringSubmatch(text)
	if m == nil {
		return parseDate(text)
	}
	day, err := parseDate(m[1] + m[5])
	clock, clockErr := parseClock(m[2], m[3])
	offset, zoneErr := parseZone(m[4])
	return day.Add(clock - offset), cmp.Or(err, clockErr, zoneErr)
}

func parseClock(clock, half string) (time.Duration, error) {
	if strings.Count(clock, ":") == 1 {
		clock += ":00"
	}
	layout := time.TimeOnly
	if half != "" {
		layout, clock = "3:04:05pm", clock+half+"m"
	}
	at, err := time.Parse(layout, clock)
	if err != nil {
		return 0, errors.New("has a time of day that does not exist")
	}
	return at.Sub(at.Truncate(24 * time.Hour)), nil
}

func parseZone(text string) (time.Duration, error) {
	m := zone.FindStringSubmatch(text)
	if m == nil || number(m[2]) > 23 {
		return 0, fmt.Errorf("has the zone %s, which is unknown or has several meanings; write UTC, or an offset such as +02:00",
			source.Quote(strings.ToUpper(text)))
	}
	offset := time.Duration(number(m[2])*60+number(m[3])) * time.Minute
	if m[1] == "-" {
		offset = -offset
	}
	return offset, nil
}

func parseDate(text string) (time.Time, error) {
	if dayNumber.MatchString(text) {
		return time.Time{}, errors.New("is a spreadsheet's day number, which counts from 1900 or 1904; format the column as a date")
	}
	parts := datePart.FindAllString(ordinal.ReplaceAllString(text, "$1"), -1)
	var weekday string
	if len(parts) == 4 {
		weekday, parts = parts[0], parts[1:]
	}
	if len(parts) != 3 || !dateText.MatchString(text) {
		return time.Time{}, errNoDate
	}
	year, month, day, err := arrangeDate(parts)
	if err != nil {
		return time.Time{}, err
	}
	date := dateOf(year, month, day)
	switch {
	case date.Day() != day || int(date.Month()) != month:
		return time.Time{}, errors.New("is not a day of the calendar")
	case weekday != "" && !abbreviates(weekday, date.Weekday().String()):
		return time.Time{}, fmt.Errorf("starts with %s, but that day is a %s", source.Quote(weekday), date.Weekday())
	}
	return date, nil
}

// arrangeDate says which of three parts is which.
func arrangeDate(parts []string) (year, month, day int, err error) {
	isWord := func(part string) bool { return part[0] >= 'a' }
	if i := slices.IndexFunc(parts, isWord); i >= 0 {
		month, parts = monthNamed(parts[i]), slices.Delete(parts, i, i+1)
		switch {
		case month == 0 || slices.ContainsFunc(parts, isWord):
			return 0, 0, 0, errNoDate
		case len(parts[0]) == 4:
			return number(parts[0]), month, number(parts[1]), nil
		case len(parts[1]) == 4:
			return number(parts[1]), month, number(parts[0]), nil
		}
		return 0, 0, 0, errShortYear
	}
	first, second, last := number(parts[0]), number(parts[1]), number(parts[2])
	switch {
	case len(parts[0]) == 4:
		return first, second, last, nil
	case len(parts[2]) != 4:
		return 0, 0, 0, errShortYear
	case first > 12 || first == second || min(first, second) == 0:
		return last, second, first, nil
	case second > 12:
		return last, first, second, nil
	}
	const words = "2 January"
	dayFirst, monthFirst := dateOf(last, second, first), dateOf(last, first, second)
	return 0, 0, 0, fmt.Errorf("is ambiguous: write %s for %s, or %s for %s",
		dayFirst.Format(time.DateOnly), dayFirst.Format(words), monthFirst.Format(time.DateOnly), monthFirst.Format(words))
}

func dateOf(year, month, day int) time.Time {
	return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
}

// monthNamed is 0 for a word that is no month.
func monthNamed(word string) int {
	for month := time.January; month <= time.December; month++ {
		if abbreviates(word, month.String()) {
			return int(month)
		}
	}
	return 0
}

func abbreviates(word, name string) bool {
	return len(word) >= 3 && strings.HasPrefix(strings.ToLower(name), word)
}

// number is 0 for no digits, and the largest int for too many.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
