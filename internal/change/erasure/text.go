package erasure

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// isOpaque matches a number or a UUID. Any other id could hold a name, in any spelling.
var isOpaque = regexp.MustCompile(`^(-?\d+|(?i:[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}))$`).MatchString

// redactor returns a function that takes some names out of a text, as whole words and in any case, and leaves the rest.
func redactor(names []string) func(string) string {
	var patterns []string
	// A longer name may start with a shorter one.
	for _, name := range slices.SortedFunc(slices.Values(names), func(a, b string) int { return cmp.Compare(len(b), len(a)) }) {
		if words := strings.Fields(regexp.QuoteMeta(norm.NFC.String(name))); len(words) > 0 {
			patterns = append(patterns, strings.Join(words, `\s+`))
		}
	}
	if len(patterns) == 0 {
		return func(text string) string { return text }
	}
	// Only scripts with upper and lower case are taken to set their words apart.
	const border = `[^\p{Lu}\p{Ll}\pN]`
	named := regexp.MustCompile(`(^|` + border + `)(?i:` + strings.Join(patterns, "|") + `)($|` + border + `)`)
	return func(text string) string {
		composed := norm.NFC.String(text)
		if !named.MatchString(composed) {
			return text
		}
		// Two names in a row share the border between them, so the second is found only by another pass.
		return named.ReplaceAllString(named.ReplaceAllString(composed, "${1}…${2}"), "${1}…${2}")
	}
}
