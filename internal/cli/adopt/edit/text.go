// Package edit changes an app's Go, YAML and GraphQL files. It inserts text at the positions that a parser gives, so
// comments and layout stay.
package edit

import (
	"cmp"
	"slices"
	"strings"
)

// change replaces the bytes from start to end.
type change struct {
	start, end int
	text       string
}

func insertion(at int, text string) change { return change{at, at, text} }

// apply makes changes that do not overlap. Insertions at one place keep their order.
func apply(text string, changes []change) string {
	slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(a.start, b.start) })
	var out strings.Builder
	done := 0
	for _, c := range changes {
		out.WriteString(text[done:c.start] + c.text)
		done = c.end
	}
	return out.String() + text[done:]
}

func lineStart(text string, at int) int { return strings.LastIndexByte(text[:at], '\n') + 1 }

// lineEnd is the offset of the line's break, or of the end of the text.
func lineEnd(text string, at int) int {
	line, _, _ := strings.Cut(text[at:], "\n")
	return at + len(line)
}

func indentAt(text string, at int) string {
	line := text[lineStart(text, at):]
	return line[:len(line)-len(strings.TrimLeft(line, " \t"))]
}

// skipRunes returns the offset that lies some characters after another. The parsers of YAML and GraphQL count in characters.
func skipRunes(text string, from, count int) int {
	for offset := range text[from:] {
		if count == 0 {
			return from + offset
		}
		count--
	}
	return len(text)
}
