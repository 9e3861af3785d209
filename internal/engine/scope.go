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

// scope is the part of what subjects hold that an answer depends on.
type scope struct {
	places map[access.Ref]bool
	// named are the subjects and teams that a test of $subject looks for.
	named map[access.Ref]bool

	ofTeams  map[*store.Teams]share
	outcomes map[likeness]outcome
}

func newScope(places, named []access.Ref) *scope {
	s := &scope{map[access.Ref]bool{}, map[access.Ref]bool{}, map[*store.Teams]share{}, map[likeness]outcome{}}
	for _, place := range places {
		s.places[place] = true
	}
	for _, ref := range named {
		s.named[ref] = true
	}
	return s
}

// share is what some holders have within a scope. Two with the same key give the same answer.
type share struct {
	grants []access.Grant
	named  []access.Ref
	key    unique.Handle[string]
}

func (s *scope) shareOf(index *grantIndex, holders ...access.Ref) (found share) {
	byKey := map[string]access.Grant{}
	for _, holder := range holders {
		index.collect(holder, s.places, byKey)
		if s.named[holder] {
			found.named = append(found.named, holder)
		}
	}
	keys := slices.Sorted(maps.Keys(byKey))
	found.grants = model.Map(keys, func(key string) access.Grant { return byKey[key] })
	found.key = unique.Make(strings.Join(append(keys, model.Convert[string](found.named)...), "\n"))
	return found
}

// likeness is the same for subjects that a scope cannot tell apart.
type likeness struct {
	own, teams unique.Handle[string]
	isUser     bool
	// self is the subject if it is one of the places, since the self role is held there.
	self access.Ref
	// profile is the one that is asked about, or else the subject's last choice.
	profile      string
	profileAsked bool
}

// outcome is an answer, or else the wider scope that has it.
type outcome struct {
	allowed bool
	wider   *scope
}
