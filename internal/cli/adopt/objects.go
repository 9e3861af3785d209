package adopt

import (
	"fmt"
	"slices"

	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app/guess"
)

// person is an edge to one user, which becomes an attribute.
type person struct {
	attribute string
	optional  bool
}

func (e *entity) add(call, guess string) {
	e.calls = append(e.calls, call)
	e.guesses = append(e.guesses, guess)
}

func (p *Plan) describeObject(e *entity) {
	e.calls = []string{call("Object", e.typ)}
	for _, above := range e.parents {
		if above.isField {
			e.add(call("ParentField", above.name, above.typ), above.name+" names its organization")
		} else {
			e.add(call("Parent", above.name), above.name+" is its parent")
		}
	}
	if name := e.field("name", "title", "display_name"); name != nil && name.IsString() && !name.Sensitive() {
		e.calls = append(e.calls, call("NameFrom", name.Name))
	}
	e.guessSoftDelete()
	for _, edge := range e.Edges {
		isParent := slices.ContainsFunc(e.parents, func(above parent) bool { return above.name == edge.Name })
		if !isParent && isPlain(edge) && e.typ != access.User {
			p.describeEdge(e, edge)
		}
	}
	if f := e.field("public", "is_public", "published", "is_published"); f != nil && f.IsBool() && !e.isBuiltIn() {
		e.flag = policyName(f.Name)
		e.add(attribute(f.Name), "a condition may read "+f.Name)
	}
	if e.typ == access.User {
		p.suggestForUsers(e)
	}
}

func attribute(from string) string {
	return call("Attribute", slices.Compact([]string{policyName(from), from})...)
}

func (p *Plan) describeEdge(e *entity, edge *gen.Edge) {
	far := p.at(edge)
	switch {
	case far.typ == access.User && edge.Unique && !e.isBuiltIn():
		e.people = append(e.people, person{policyName(edge.Name), edge.Optional})
		e.add(attribute(edge.Name), "a condition may name its "+edge.Name)
	case p.leadsToMembers(edge) && e.typ == access.Team:
		e.add(call("Members", edge.Name), edge.Name+" are its members")
	case p.leadsToMembers(edge) && p.liesBelow(e.typ, access.Organization):
		e.add(call("Holders", edge.Name, p.addRole("member", e.typ)), edge.Name+" are its members")
	case edge.M2M() && far.typ != access.User && p.liesBelow(far.typ, access.User) && !p.liesBelow(e.typ, access.User):
		e.add(call("ReferWith", edge.Name, "update"), "to add it to a user's "+far.Name+" is to change that")
	}
}

func (e *entity) guessSoftDelete() {
	i := slices.IndexFunc(e.Fields, guess.MarksDeletion)
	if i < 0 {
		return
	}
	if f := e.Fields[i]; guess.CanMarkDeletion(f) {
		e.add(call("SoftDelete", f.Name), f.Name+" marks deleted rows")
	} else {
		e.options = append(e.options, fmt.Sprintf("ActiveWhile(%q, …), with the value that rows have until they are deleted", f.Name))
	}
}

// activity returns the field that says whether a row counts, and the value with which it does. The value is "" if the schema does not tell.
func (e *entity) activity() (f *gen.Field, live string) {
	f = e.field("active", "is_active", "enabled", "accepted", "approved", "confirmed")
	if f != nil && f.IsBool() {
		return f, "true"
	}
	f = e.field("suspended", "is_suspended", "banned", "is_banned", "blocked", "disabled", "pending", "is_pending")
	if f != nil && f.IsBool() {
		return f, "false"
	}
	f = e.field("status", "state", "accepted_at", "approved_at", "confirmed_at", "expires_at", "left_at", "revoked_at", "suspended_at", "banned_at")
	if f != nil && f.IsEnum() {
		for _, value := range f.EnumValues() {
			if slices.Contains([]string{"active", "activated", "enabled", "accepted", "approved", "joined"}, policyName(value)) {
				return f, value
			}
		}
	}
	return f, ""
}

func (p *Plan) suggestForUsers(user *entity) {
	if p.of(access.Organization) != nil {
		user.options = append(user.options, "Colleagues(), so that user.read on an organization shows its members")
	}
	if f, live := user.activity(); live != "" {
		user.options = append(user.options, call("ActiveWhile", f.Name, live)+", so that other users hold nothing, and look deleted with all their rows")
	}
	for _, path := range p.rolePaths(user, nil) {
		user.options = append(user.options, fmt.Sprintf(`SiteRolesFrom(%q, map[string]string{"the app's value": "a role or a permission"})`, path))
	}
}

// rolePaths lists the fields that seem to say what a user may do: the entity's own, and those that its edges lead to.
func (p *Plan) rolePaths(e *entity, through []*entity) (paths []string) {
	// Every flag in a table of permissions is one, and a role with no list of them goes by its name.
	flags := through != nil && holdsRoles.MatchString(policyName(e.Name))
	for _, f := range e.Fields {
		if !f.IsEdgeField() && (holdsRoles.MatchString(policyName(f.Name)) || flags && f.IsBool()) {
			paths = append(paths, f.Name)
		}
	}
	for _, edge := range e.Edges {
		far := p.at(edge)
		if holdsRoles.MatchString(policyName(far.Name)) && far.typ != "" && !far.isBuiltIn() && far != e && !slices.Contains(through, far) {
			for _, rest := range p.rolePaths(far, append(slices.Clip(through), e)) {
				paths = append(paths, edge.Name+"."+rest)
			}
		}
	}
	if name := e.field("code", "slug", "name"); paths == nil && through != nil && name != nil {
		return []string{name.Name}
	}
	return paths
}
