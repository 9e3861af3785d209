// Package diff says what a change of a policy, and of a schema's directives, does to access.
//
// It is sound: a change that it cannot prove to be no wider is reported as wider. Each comparison may assume that nothing else
// has become wider, since that would have a finding of its own. Two things are taken as given: that users may switch to any of
// their profiles, and that the stored roles fit the old policy, unless they are passed in.
package diff

import (
	"fmt"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/internal/store"
)

// Effect is what a change does to access.
type Effect int

const (
	Wider Effect = iota
	Narrower
	// Neither is for a change that gives and takes nothing.
	Neither
)

// Finding is one change. In its sentences, each name and each user's text has been through the function code.
type Finding struct {
	Effect   Effect
	Sentence string
	Details  []string
	// reach is whom it affects, where stored grants can tell.
	reach store.Holding
	// throughRoles has permissions. It also reaches the holders of each role that gives one of them.
	throughRoles []string
	// gained has the permissions that somebody has in more cases.
	gained []string
}

// Report has the findings in the order in which they were made.
type Report struct {
	Findings []Finding
	// Footnotes follow the summary.
	Footnotes []string
}

// Widens reports whether anybody may have gained anything.
func (r *Report) Widens() bool { return len(r.with(Wider)) > 0 }

func (r *Report) with(effect Effect) []Finding {
	return slices.DeleteFunc(slices.Clone(r.Findings), func(f Finding) bool { return f.Effect != effect })
}

// add returns the finding, which may be added to until the next one is made.
func (r *Report) add(effect Effect, format string, args ...any) *Finding {
	r.Findings = append(r.Findings, Finding{Effect: effect, Sentence: fmt.Sprintf(format, args...)})
	return &r.Findings[len(r.Findings)-1]
}

func (f *Finding) detail(format string, args ...any) *Finding {
	f.Details = append(f.Details, fmt.Sprintf(format, args...))
	return f
}

// reachHoldersOf makes it reach whoever has one of some permissions, by itself or in a role.
func (f *Finding) reachHoldersOf(permissions ...string) {
	f.reach, f.throughRoles = store.Holding{Gives: permissions}, permissions
}

// effectOf takes what could be proved. A change that gives in some cases and takes in others is wider.
func effectOf(noWider, noNarrower bool) Effect {
	switch {
	case !noWider:
		return Wider
	case !noNarrower:
		return Narrower
	}
	return Neither
}

// Each format writes the text between these marks in its own way. No name holds one, and strconv.Quote escapes them.
const codeStart, codeEnd = "\x02", "\x03"

func code(text string) string { return codeStart + text + codeEnd }

func codes(texts []string) string {
	marked := make([]string, len(texts))
	for i, text := range texts {
		marked[i] = code(text)
	}
	return list(marked)
}

func list(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

func counted(count int, one, many string) string {
	if count == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", count, many)
}
