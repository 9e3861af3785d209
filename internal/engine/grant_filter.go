package engine

import (
	"maps"
	"slices"
	"strings"
	"unique"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// grantFilter picks the grants and the teams that an answer depends on, and remembers the answers that they have led to.
type grantFilter struct {
	places map[access.Ref]bool
	// named are the subjects and teams that a test of $subject looks for.
	named map[access.Ref]bool

	ofTeams  map[*store.Teams]selection
	outcomes map[subjectKey]outcome
}

func newGrantFilter(places, named []access.Ref) *grantFilter {
	f := &grantFilter{map[access.Ref]bool{}, map[access.Ref]bool{}, map[*store.Teams]selection{}, map[subjectKey]outcome{}}
	for _, place := range places {
		f.places[place] = true
	}
	for _, ref := range named {
		f.named[ref] = true
	}
	return f
}

// selection is what a filter picks for some grantees. Two with the same key give the same answer.
type selection struct {
	grants []access.Grant
	named  []access.Ref
	key    unique.Handle[string]
}

// selectFor takes some grantees, and some further teams that may only be named.
func (f *grantFilter) selectFor(index *grantIndex, grantees, teams []access.Ref) (found selection) {
	byKey := map[string]access.Grant{}
	for _, grantee := range grantees {
		index.collect(grantee, f.places, byKey)
	}
	for _, grantee := range slices.Concat(grantees, teams) {
		if f.named[grantee] {
			found.named = append(found.named, grantee)
		}
	}
	keys := slices.Sorted(maps.Keys(byKey))
	found.grants = model.Map(keys, func(key string) access.Grant { return byKey[key] })
	found.key = unique.Make(strings.Join(append(keys, model.Convert[string](found.named)...), "\n"))
	return found
}

// subjectKey is the same for subjects that a filter cannot tell apart.
type subjectKey struct {
	own, teams unique.Handle[string]
	isUser     bool
	// self is the subject if it is one of the places, since the self role is held there.
	self access.Ref
	// profile is the one that is asked about, or else the subject's last choice.
	profile      string
	profileAsked bool
	// attributes are those that conditions read of a user, as JSON.
	attributes string
}

// outcome is an answer, or else the wider filter that has it.
type outcome struct {
	allowed bool
	wider   *grantFilter
}
