package rule

import (
	"slices"
	"sync"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
)

// For returns the rule for the rows on which a subject has any of some permissions. Every decision starts here.
func For(held *access.Permissions, anyOf ...string) Rule {
	if !held.CanAny(anyOf, Anywhere) {
		return Nothing
	}
	return &granted{held: held, anyOf: anyOf}
}

// granted passes the rows that a subject's grants cover. It is Under with the places of those grants, but it judges
// by the bit sets of access.Permissions, and lists the places only when they are asked for.
type granted struct {
	held  *access.Permissions
	anyOf []string

	listing sync.Once
	places  under
}

func (g *granted) Judge(path access.Path, why *[]Reason) Verdict {
	i := slices.IndexFunc(g.anyOf, func(permission string) bool { return g.held.Can(permission, path) })
	if i < 0 {
		return notOnPath(path)
	}
	if access.HeldAnywhereSuffices(g.anyOf[i], path) {
		if why != nil {
			for _, place := range g.Places() {
				*why = append(*why, Reason{Place: place})
			}
		}
		return Yes
	}
	if why != nil {
		return g.under().Judge(path, why)
	}
	return Throughout
}

func (g *granted) Where(q *Query, table database.Table) string { return g.under().Where(q, table) }

func (g *granted) Places() []access.Ref { return g.under() }

func (g *granted) descend(q *Query, typ string) string { return g.under().descend(q, typ) }

func (g *granted) under() under {
	g.listing.Do(func() {
		filter := g.held.Filter(g.anyOf...)
		g.places = filter.Objects
		for _, typ := range filter.Types {
			g.places = append(g.places, access.Class(typ))
		}
		if filter.All {
			g.places = append(g.places, access.Site)
		}
		slices.Sort(g.places)
	})
	return g.places
}

// ReadPermissions lists the permissions of which any one lets its holder read an object of a type.
func ReadPermissions(policy *access.Policy, typ string) []string {
	switch declared, _ := policy.Type(typ); {
	case declared.BuiltIn:
		return []string{typ + ".read"}
	case slices.Contains(declared.Operations, "read"):
		return []string{"resource.read", typ + ".read"}
	}
	return []string{"resource.read"}
}

// CreatePermissions lists the permissions of which any one lets its holder put an object of a type below a parent.
func CreatePermissions(policy *access.Policy, typ string) []string {
	switch declared, _ := policy.Type(typ); {
	case declared.BuiltIn:
		return []string{typ + ".create"}
	case slices.Contains(declared.Operations, "create"):
		return []string{typ + ".create", "resource.create"}
	}
	return []string{"resource.create"}
}

// PermissionsOn lists, sorted, the permissions that a subject has on the first target of a path, and that are of use there.
func PermissionsOn(held *access.Permissions, path access.Path) []string {
	return slices.DeleteFunc(held.On(path), func(permission string) bool { return !Can(held, path, permission) })
}
