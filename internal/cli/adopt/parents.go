package adopt

import (
	"slices"
	"strings"

	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/access"
)

// parent is held by an edge, or by a field.
type parent struct {
	name, typ string
	isField   bool
}

// liesBelow reports whether one type is at or below another, by the parents that have been guessed so far.
func (p *Plan) liesBelow(typ, above string) bool {
	e := p.of(typ)
	return typ == above || e != nil && slices.ContainsFunc(e.parents, func(next parent) bool { return next.typ != typ && p.liesBelow(next.typ, above) })
}

// guessParents tries the surest kind of parent on all entities before the next kind. An optional edge counts only if it is
// named for its type: one such as referred_by says nothing of whose a row is.
func (p *Plan) guessParents() {
	inTenant := func(edge *gen.Edge) bool { return p.liesBelow(p.at(edge).typ, access.Organization) }
	toUser := func(edge *gen.Edge) bool { return p.at(edge).typ == access.User }
	isOwner := func(edge *gen.Edge) bool { return toUser(edge) && (isNamedForType(edge) || edge.Name == "owner") }

	p.adoptAll(func(edge *gen.Edge) bool {
		// A project with members of its own is nearer than the tenant.
		far := p.at(edge)
		return !edge.Optional && !far.isBuiltIn() && p.membersOf(far) != "" && p.countBelonging(far) > 0 &&
			slices.ContainsFunc(far.keys(), func(up *gen.Edge) bool { return p.at(up).typ == access.Organization })
	})
	p.adoptAll(func(edge *gen.Edge) bool { return !edge.Optional && p.at(edge).typ == access.Organization })
	for _, e := range p.entities {
		if f := p.tenantField(e); f != nil && e.needsParent() && e.typ != access.Organization {
			e.parents = []parent{{f.Name, access.Organization, true}}
		}
	}
	p.adoptAll(func(edge *gen.Edge) bool { return !edge.Optional && inTenant(edge) })
	p.adoptAll(func(edge *gen.Edge) bool { return inTenant(edge) && (!edge.Optional || isNamedForType(edge)) })
	p.adoptAll(func(edge *gen.Edge) bool {
		return !edge.Optional && (isOwner(edge) || toUser(edge) && maker.MatchString(policyName(edge.Name)))
	})
	p.adoptAll(func(edge *gen.Edge) bool { return !edge.Optional && !toUser(edge) })
	p.adoptAll(isOwner)
	for _, e := range p.entities {
		p.nest(e)
	}
}

func isNamedForType(edge *gen.Edge) bool {
	return strings.HasSuffix("_"+policyName(edge.Type.Name), "_"+policyName(edge.Name))
}

func (e *entity) needsParent() bool { return e.typ != "" && e.typ != access.User && e.parents == nil }

// adoptAll gives each entity that has no parent the first key that fits. It goes round again, as a new parent can make another key fit.
func (p *Plan) adoptAll(fits func(*gen.Edge) bool) {
	for changed := true; changed; {
		changed = false
		for _, e := range p.entities {
			keys := slices.DeleteFunc(e.keys(), func(edge *gen.Edge) bool {
				typ := p.at(edge).typ
				return typ == "" || p.liesBelow(typ, e.typ) || e.isBuiltIn() && typ != access.Organization || !fits(edge)
			})
			if !e.needsParent() || len(keys) == 0 {
				continue
			}
			// A TransactionEntry belongs to its Transaction, rather than to its Account.
			edge := keys[max(0, slices.IndexFunc(keys, func(edge *gen.Edge) bool { return strings.HasPrefix(e.Name, edge.Type.Name) }))]
			e.parents, changed = []parent{{name: edge.Name, typ: p.at(edge).typ}}, true
		}
	}
}

// tenantField is a field with no edge that holds the id of a tenant, which may have no table.
func (p *Plan) tenantField(e *entity) *gen.Field {
	f := e.field("organization_id", "org_id", "tenant_id", "workspace_id")
	if tenant := p.of(access.Organization); tenant != nil {
		f = e.field(policyName(tenant.Name)+"_id", "tenant_id")
	}
	if f == nil || f.IsEdgeField() || p.app.Tenant == NoTenant {
		return nil
	}
	return f
}

// nest puts a row below another of its type, unless a required edge says where every row belongs.
func (p *Plan) nest(e *entity) {
	keys := e.keys()
	placed := slices.ContainsFunc(keys, func(edge *gen.Edge) bool {
		return !edge.Optional && e.parents != nil && edge.Name == e.parents[0].name
	})
	i := slices.IndexFunc(keys, func(edge *gen.Edge) bool { return p.at(edge) == e && strings.HasPrefix(edge.Name, "parent") })
	if i >= 0 && !placed && e.typ != "" && !e.isBuiltIn() {
		e.parents = slices.Insert(e.parents, 0, parent{name: keys[i].Name, typ: e.typ})
	}
}
