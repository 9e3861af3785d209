package rule

import (
	"slices"
	"sync"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// granted passes the rows that a subject's grants cover, with no if and no restriction. It is Under with the places of
// those grants, but it judges by the bit sets of access.Permissions, and lists the places only when they are asked for.
type granted struct {
	permissions *access.Permissions
	anyOf       []string

	listing sync.Once
	places  under
}

func (g *granted) Judge(path access.Path, _ Facts) Verdict {
	i := slices.IndexFunc(g.anyOf, func(permission string) bool { return g.permissions.Can(permission, path) })
	if i < 0 {
		return notOnPath(path)
	}
	if access.HeldAnywhereSuffices(g.anyOf[i], path) {
		return Yes
	}
	return Throughout
}

func (g *granted) Places() []access.Ref { return g.under() }

func (g *granted) String() string { return g.under().String() }

func (g *granted) where(q *Query, table sqltree.Table) fragment { return g.under().where(q, table) }

func (g *granted) descend(q *Query, typ string) fragment { return g.under().descend(q, typ) }

func (g *granted) under() under {
	g.listing.Do(func() { g.places = outrightPlaces(g.permissions, g.anyOf) })
	return g.places
}

// PermissionsFor lists, sorted, the permissions that a subject has anywhere, and that are of use on a target.
func PermissionsFor(permissions *access.Permissions, target access.Ref) []string {
	anywhere := permissions.On(Anywhere)
	if permissions == nil {
		return anywhere
	}
	relevant, err := permissions.Policy().MayHold("", target.Type())
	if err != nil {
		return anywhere // No role is scoped to a role.
	}
	return slices.DeleteFunc(anywhere, func(permission string) bool {
		_, found := slices.BinarySearch(relevant, permission)
		return !found
	})
}
