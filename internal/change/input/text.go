package input

import (
	"net/mail"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

// The most characters that a text may have.
const (
	MaxName        = 255
	MaxDescription = 2000
	maxEmail       = 254
)

// CheckText refuses a text that is too long, or has a control character. Only a description may have several lines.
func CheckText(name, text string, longest int) error {
	forbidden := func(c rune) bool { return unicode.IsControl(c) && (longest != MaxDescription || c != '\n') }
	switch {
	case utf8.RuneCountInString(text) > longest:
		return Invalid("%s: it is longer than the limit of %d characters", name, longest)
	case !utf8.ValidString(text) || strings.ContainsFunc(text, forbidden):
		return Invalid("%s: %s must be UTF-8 with no control character", name, source.Quote(text))
	}
	return nil
}

// FitName keeps an app's own rules for a name from failing on ours, since ours is only a copy for display.
func FitName(name string) string {
	letters := []rune(strings.Join(strings.FieldsFunc(name, unicode.IsControl), " "))
	return string(letters[:min(len(letters), MaxName)])
}

func CheckEmail(address string) error {
	if err := CheckText("email", address, maxEmail); err != nil {
		return err
	}
	if parsed, err := mail.ParseAddress(address); err != nil || parsed.Address != address {
		return Invalid("email: %s is not an address such as ana@example.com", source.Quote(address))
	}
	return nil
}

// CheckVisible refuses an address that looks like another. Some scripts are written with the two joiners.
func CheckVisible(address string) error {
	previous := ' '
	for _, c := range address {
		joins := unicode.Is(unicode.Join_Control, c) && !unicode.Is(unicode.Latin, previous) && previous > unicode.MaxASCII
		if !joins && (model.IsInvisible(c) || unicode.IsSpace(c)) {
			return Invalid("email: %+q holds the invisible character %U; type the address again", address, c)
		}
		previous = c
	}
	return nil
}
