package engine

import (
	"strconv"

	"github.com/canis-graphql/canis/access"
)

// profilesPlace stands, in a grantIndex, for the grants that make a profile available.
const profilesPlace access.Ref = "profiles"

// grantIndex finds a grantee's grants by the places on which they give something: their target, the organization of their
// upstream role, access.Anywhere, and profilesPlace. Of those that give the same on a place, it keeps one.
type grantIndex struct {
	live      *LiveGrants
	kinds     map[grantKind]kindInfo
	byGrantee map[access.Ref]map[access.Ref][]keyedGrant
}

// grantKind is all that access.Policy.Decide reads of a live grant, apart from which objects it is on.
type grantKind struct {
	role                       *access.Role
	permission, targetType     string
	inOrganization, belowOwner bool
}

type kindInfo struct {
	id string
	// profile is the one that such a grant makes available, or "".
	profile string
}

// keyedGrant has the same key as any other grant that gives the same on its place.
type keyedGrant struct {
	key   string
	grant access.Grant
}

func newGrantIndex(live *LiveGrants) *grantIndex {
	return &grantIndex{live, map[grantKind]kindInfo{}, map[access.Ref]map[access.Ref][]keyedGrant{}}
}

// collect adds a grantee's grants on some places to others, by their keys.
func (x *grantIndex) collect(grantee access.Ref, places map[access.Ref]bool, byKey map[string]access.Grant) {
	byPlace := x.of(grantee)
	add := func(place access.Ref) {
		for _, g := range byPlace[place] {
			byKey[g.key] = g.grant
		}
	}
	// Either can be long.
	if len(places) < len(byPlace) {
		for place := range places {
			add(place)
		}
		return
	}
	for place := range byPlace {
		if places[place] {
			add(place)
		}
	}
}

func (x *grantIndex) of(grantee access.Ref) map[access.Ref][]keyedGrant {
	if byPlace, known := x.byGrantee[grantee]; known {
		return byPlace
	}
	byPlace, kept := map[access.Ref][]keyedGrant{}, map[string]bool{}
	for _, g := range x.live.ByGrantee[grantee] {
		add := func(place access.Ref, gives string) {
			if key := gives + " " + string(place); place != "" && gives != "" && !kept[key] {
				kept[key] = true
				byPlace[place] = append(byPlace[place], keyedGrant{key, g})
			}
		}
		kind := x.kindOf(g)
		_, organization := UpstreamOf(x.live.policy, g)
		add(g.Target[0], kind.id)
		add(organization, kind.id)
		add(access.Anywhere, kind.id)
		add(profilesPlace, kind.profile)
	}
	x.byGrantee[grantee] = byPlace
	return byPlace
}

func (x *grantIndex) kindOf(g access.Grant) kindInfo {
	kind := grantKind{g.Role, g.Permission, g.Target[0].Type(), g.Target.Organization() != "", g.Role != nil && g.Target.Within(g.Role.Owner())}
	info, known := x.kinds[kind]
	if known {
		return info
	}
	info.id = strconv.Itoa(len(x.kinds))
	if g.Role != nil && g.Role.Profile != "" {
		// A grant that no longer counts makes no profile available.
		info.profile = x.live.policy.Decide(access.Holder{Subject: access.User + ":any", Grants: []access.Grant{g}}, x.live.At).Profile()
	}
	x.kinds[kind] = info
	return info
}
