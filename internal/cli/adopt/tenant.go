package adopt

import (
	"errors"
	"fmt"
	"slices"

	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

// isFree reports whether an entity can still become a built-in type.
func (e *entity) isFree() bool {
	return e != nil && e.typ == "" && !e.annotated() && e.HasOneFieldID() && !e.IsEdgeSchema()
}

func (e *entity) become(typ, why string) {
	e.typ = typ
	e.guesses = append(e.guesses, why)
}

func (p *Plan) findUser() {
	if p.of(access.User) != nil {
		return
	}
	for _, name := range []string{"User", "Person", "Employee", "Account", "Member"} {
		e := p.named(name)
		if e.isFree() && (name != "Account" && name != "Member" || e.field("email") != nil) {
			e.become(access.User, "its rows are the people who sign in")
			return
		}
	}
}

// findTenant takes, of the entities that have members, the one to which the most others belong.
func (p *Plan) findTenant() error {
	if p.app.Tenant != "" && p.app.Tenant != NoTenant {
		return p.takeTenant(p.app.Tenant)
	}
	if p.app.Tenant == NoTenant || p.of(access.Organization) != nil {
		return nil
	}
	var tenant *entity
	most := 0
	for _, e := range p.entities {
		if e.isFree() && p.membersOf(e) != "" {
			if count := p.countBelonging(e); count > most {
				tenant, most = e, count
			}
		}
	}
	if tenant != nil {
		tenant.become(access.Organization, "its rows are the tenants, since "+p.membersOf(tenant)+" holds their members")
	}
	return nil
}

func (p *Plan) takeTenant(name string) error {
	e := p.find(func(e *entity) bool { return source.LooseName(e.Name) == source.LooseName(name) })
	switch {
	case e == nil:
		return errors.New("--tenant: " + source.Unknown("entity", name, model.Map(p.entities, func(e *entity) string { return e.Name })))
	case e.typ == access.Organization:
	case !e.isFree() || p.of(access.Organization) != nil:
		return fmt.Errorf("--tenant: %s cannot be the tenant: it holds users or links, or an annotation says otherwise", e.Name)
	default:
		e.typ = access.Organization
	}
	return nil
}

// membersOf names the table or the edge that says which users belong to an entity's rows; "" if there is none.
func (p *Plan) membersOf(e *entity) string {
	for _, link := range p.entities {
		subject, target := p.ends(link)
		if p.isMembership(link) && !shareTable.MatchString(policyName(link.Name)) && p.at(target) == e && p.at(subject).typ == access.User {
			return link.Name
		}
	}
	if i := slices.IndexFunc(e.Edges, p.leadsToMembers); i >= 0 {
		return "the edge " + e.Edges[i].Name
	}
	return ""
}

func (p *Plan) leadsToMembers(edge *gen.Edge) bool {
	return p.at(edge).typ == access.User && !edge.Unique && isPlain(edge) && membersEdge.MatchString(edge.Name)
}

// countBelonging counts the entities whose keys lead to an entity, in any number of steps but not through a user.
func (p *Plan) countBelonging(top *entity) int {
	found := []*entity{top}
	for i := 0; i < len(found); i++ {
		for _, e := range p.entities {
			belongs := e.field(policyName(found[i].Name)+"_id") != nil ||
				slices.ContainsFunc(e.keys(), func(edge *gen.Edge) bool { return p.at(edge) == found[i] })
			if belongs && e.typ != access.User && !e.IsEdgeSchema() && !p.isMembership(e) && !slices.Contains(found, e) {
				found = append(found, e)
			}
		}
	}
	return len(found) - 1
}

// findTeam asks for more than the name, since an app's Group is often a set of permissions.
func (p *Plan) findTeam() {
	inTenant := func(edge *gen.Edge) bool { return p.at(edge).typ == access.Organization }
	for _, name := range []string{"Team", "Group", "Crew", "Squad"} {
		if e := p.named(name); p.of(access.Team) == nil && e.isFree() && p.membersOf(e) != "" && slices.ContainsFunc(e.keys(), inTenant) {
			e.become(access.Team, "its rows are teams")
		}
	}
}
