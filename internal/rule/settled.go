package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// Settled is what was found out about a subject's places when their permissions were read. It is as old as those permissions,
// and their rules need not test it again. The nil value settles nothing. It is shared, so do not change it.
type Settled struct {
	// Paths has the whole paths of some objects that exist, and do not look missing.
	Paths map[access.Ref]access.Path
	// Organizations are those that the next two are about.
	Organizations map[access.Ref]bool
	// Flat says that no organization lies in any of them, and NoStoredGrants that none is the nearest of a stored grant.
	Flat, NoStoredGrants bool
}

// PathOf is empty unless the object is settled.
func (s *Settled) PathOf(object access.Ref) access.Path {
	if s == nil {
		return nil
	}
	return s.Paths[object]
}

// arePresent reports whether each of some places is an object that exists, and does not look missing.
func (s *Settled) arePresent(places []access.Ref) bool {
	return s != nil && !slices.ContainsFunc(places, func(place access.Ref) bool { return len(s.Paths[place]) == 0 })
}

// areFlat reports whether each of some places is a present organization with none in it.
func (s *Settled) areFlat(places []access.Ref) bool {
	return s.arePresent(places) && !slices.ContainsFunc(places, func(place access.Ref) bool { return !s.Flat || !s.Organizations[place] })
}

// standAlone is areFlat for organizations that also lie in none.
func (s *Settled) standAlone(places []access.Ref) bool {
	return s.areFlat(places) && !slices.ContainsFunc(places, func(place access.Ref) bool { return len(s.Paths[place]) > 2 })
}

// organizationsUnder lists the organizations at or below some places, if that is known without a walk.
func (q *Query) organizationsUnder(places under) (_ []access.Ref, known bool) {
	organizations := model.ObjectsOf(places, access.Organization)
	switch {
	case PassesAllOf(places, access.Organization):
		return nil, false
	case len(organizations) == 0, q.Settled.areFlat(organizations):
		return organizations, true
	case q.Organizations != nil:
		return q.Organizations(organizations)
	}
	return nil, false
}
