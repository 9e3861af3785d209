package cli

import (
	"errors"
	"strconv"
	"strings"
	"time"
)

// parseSpan is time.ParseDuration, and also takes whole days: 90d.
func parseSpan(text string) (time.Duration, error) {
	days, inDays := strings.CutSuffix(text, "d")
	if !inDays {
		return time.ParseDuration(text)
	}
	count, err := strconv.ParseInt(days, 10, 16)
	return time.Duration(count) * 24 * time.Hour, err
}

// spanFlag is a length of time that must be positive. It is 0 if the flag is left out.
type spanFlag time.Duration

func (s *spanFlag) String() string {
	if *s == 0 {
		return ""
	}
	return time.Duration(*s).String()
}

func (*spanFlag) Type() string { return "span" }

func (s *spanFlag) Set(text string) error {
	span, err := parseSpan(text)
	*s = spanFlag(span)
	if err != nil || span <= 0 {
		return errors.New("a span is a positive number of days or hours, such as 90d or 12h")
	}
	return nil
}
