package source

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// longestName bounds both the work of comparing a name and its echo in a message.
const longestName = 300

// LooseName drops case and underscores, so that lineItems, line_items and LINE_ITEMS are the same.
func LooseName(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// Unknown says that name is not one of the known names of its kind, and offers the nearest.
func Unknown(kind, name string, known []string) string {
	if len(known) == 0 {
		return fmt.Sprintf("unknown %s %s (there are none)", kind, Quote(name))
	}
	return fmt.Sprintf("unknown %s %s (did you mean %q?)", kind, Quote(name), Nearest(name, known))
}

// Nearest returns the known name with the least edit distance; the first wins a tie.
func Nearest(name string, known []string) string {
	longest := 0
	for _, candidate := range known {
		longest = max(longest, len(candidate))
	}
	// The work grows with the name's length, and a name far longer than all is a misspelling of none.
	name = strings.ToLower(name[:min(len(name), 2*longest, longestName)])
	best, least := "", -1
	for _, candidate := range known {
		if d := levenshtein.ComputeDistance(name, strings.ToLower(candidate)); least < 0 || d < least {
			best, least = candidate, d
		}
	}
	return best
}

// Meant returns the known name of which name is plainly a misspelling.
func Meant(name string, known []string) (string, bool) {
	nearest := Nearest(name, known)
	slips := min(2, len(nearest)/2)
	return nearest, nearest != "" && len(name) <= longestName &&
		levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(nearest)) <= slips
}

// Quote makes a user's text safe and short enough for a message.
func Quote[S ~string](text S) string {
	if len(text) > longestName {
		end := longestName
		for end > longestName-utf8.UTFMax && !utf8.RuneStart(text[end]) {
			end--
		}
		return fmt.Sprintf("%q...", text[:end])
	}
	return fmt.Sprintf("%q", text)
}
