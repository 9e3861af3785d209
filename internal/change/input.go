package change

import (
	"fmt"
	"net/mail"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
)

const (
	maxName        = 255
	maxDescription = 2000
	maxEmail       = 254
)

// At is a record with the place that it came from: a line of a file, or an argument.
type At[T any] struct {
	source.Position
	Record T
}

// check records each of the errors that err joins, and reports whether there were none.
func check(faults *source.Faults, at source.Position, err error) bool {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, one := range joined.Unwrap() {
			faults.Check(at, one)
		}
		return false
	}
	return faults.Check(at, err)
}

func invalid(format string, args ...any) error {
	return access.Errorf(access.BadUserInput, format, args...)
}

func conflict(format string, args ...any) error {
	return access.Errorf(access.Conflict, format, args...)
}

func notFound(ref access.Ref) error { return access.Errorf(access.NotFound, "%s does not exist", ref) }

// inArgument puts the name of an argument or a key before an error about its value.
func inArgument(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", name, err)
}

func checkText(name, text string, longest int) error {
	forbidden := func(c rune) bool { return unicode.IsControl(c) && (longest != maxDescription || c != '\n') }
	switch {
	case utf8.RuneCountInString(text) > longest:
		return invalid("%s: it is longer than the limit of %d characters", name, longest)
	case !utf8.ValidString(text) || strings.ContainsFunc(text, forbidden):
		return invalid("%s: %s must be UTF-8 with no control character", name, source.Quote(text))
	}
	return nil
}

func checkEmail(address string) error {
	if err := checkText("email", address, maxEmail); err != nil {
		return err
	}
	if parsed, err := mail.ParseAddress(address); err != nil || parsed.Address != address {
		return invalid("email: %s is not an address such as ana@example.com", source.Quote(address))
	}
	return nil
}

// checkVisible refuses an address that looks like another. Some scripts are written with the two joiners.
func checkVisible(address string) error {
	previous := ' '
	for _, c := range address {
		joins := unicode.Is(unicode.Join_Control, c) && !unicode.Is(unicode.Latin, previous) && previous > unicode.MaxASCII
		if !joins && (model.IsInvisible(c) || unicode.IsSpace(c)) {
			return invalid("email: %+q holds the invisible character %U; type the address again", address, c)
		}
		previous = c
	}
	return nil
}

// Expiry prepares a time for a record, where the zero time means never. A nil time is never.
func Expiry(at *time.Time) (time.Time, error) {
	if at == nil {
		return time.Time{}, nil
	}
	if year := at.UTC().Year(); year < 1900 || year > 9999 {
		return time.Time{}, invalid("expires: the year %d is not between 1900 and 9999; for no expiry, leave it out", year)
	}
	return at.UTC().Truncate(time.Microsecond), nil
}

func (c *Change) checkFuture(expires time.Time) error {
	if !rule.Live(expires, c.now) {
		return invalid("expires: %s is in the past", expires.Format(time.RFC3339))
	}
	return nil
}

func setOf[T comparable](values []T) map[T]bool {
	set := make(map[T]bool, len(values))
	for _, value := range values {
		set[value] = true
	}
	return set
}

// without returns the values that are not among others.
func without[T comparable](values, others []T) []T {
	drop := setOf(others)
	return slices.DeleteFunc(slices.Clone(values), func(value T) bool { return drop[value] })
}

// orSite turns the empty parent of a record into a target.
func orSite(parent access.Ref) access.Ref {
	if parent == "" {
		return access.Site
	}
	return parent
}
