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

// removal takes the spaces before some text with it, or its lines if they hold nothing else. Where it starts a line that goes on, it
// takes the spaces after it.
func removal(text string, start, end int) change {
	before, after := text[lineStart(text, start):start], text[end:lineEnd(text, end)]
	switch kept := strings.TrimRight(before, " \t"); {
	case kept != "":
		return change{start - len(before) + len(kept), end, ""}
	case strings.TrimSpace(after) == "":
		return change{start - len(before), min(end+len(after)+1, len(text)), ""}
	}
	return change{start, end + len(after) - len(strings.TrimLeft(after, " \t")), ""}
}

// apply makes changes that do not overlap, but for the spaces that two removals share. Insertions at one place keep their order.
func apply(text string, changes []change) string {
	slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(a.start, b.start) })
	var out strings.Builder
	done := 0
	for _, c := range changes {
		out.WriteString(text[done:max(done, c.start)] + c.text)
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
