package adopt

import (
	"fmt"
	"slices"
	"strings"

	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/access"
)

type role struct{ name, scope string }

// ends returns a link's edge to a user or a team, if it has one, and another. Either may be nil.
func (p *Plan) ends(e *entity) (subject, target *gen.Edge) {
	keys := slices.DeleteFunc(e.keys(), func(edge *gen.Edge) bool { return actor.MatchString(policyName(edge.Name)) })
	take := func(likeliest ...func(*gen.Edge) bool) *gen.Edge {
		for _, matches := range append(likeliest, func(*gen.Edge) bool { return true }) {
			if i := slices.IndexFunc(keys, matches); i >= 0 {
				edge := keys[i]
				keys = slices.Delete(keys, i, i+1)
				return edge
			}
		}
		return nil
	}
	leadsTo := func(typ string) func(*gen.Edge) bool {
		return func(edge *gen.Edge) bool { return p.at(edge).typ == typ }
	}
	isJoined := func(edge *gen.Edge) bool {
		through := e.EdgeSchema.To
		return through != nil && (edge.Type == through.Type || edge.Type == through.Owner)
	}
	isInName := func(edge *gen.Edge) bool {
		return strings.HasPrefix(e.Name, edge.Type.Name) && p.at(edge).typ != access.User
	}
	subject = take(leadsTo(access.User), leadsTo(access.Team), isJoined)
	target = take(isJoined, isInName, func(edge *gen.Edge) bool { return p.at(edge).typ != access.User })
	return subject, target
}

func (e *entity) roleField() *gen.Field { return e.field("role", "permission", "access", "level") }

// isMembership reports whether an entity's rows give a user or a team access to something.
func (p *Plan) isMembership(e *entity) bool {
	subject, target := p.ends(e)
	if e.typ != "" || target == nil || p.at(target).typ == access.User || p.at(subject).typ != access.User && p.at(subject).typ != access.Team {
		return false
	}
	name := policyName(e.Name)
	switch {
	case noRole.MatchString(name):
		return false
	case memberTable.MatchString(name), shareTable.MatchString(name):
		return true
	case e.Name == subject.Type.Name+target.Type.Name, e.Name == target.Type.Name+subject.Type.Name:
		// UserBook may be a reading list, but OrganizationUser is no such thing once the organization calls them its users.
		return e.field("role") != nil || slices.ContainsFunc(target.Type.Edges, func(edge *gen.Edge) bool {
			return !isPlain(edge) && edge.Type == subject.Type && membersEdge.MatchString(edge.Name) && len(p.keysTo(target.Type)) > 1
		})
	}
	return e.IsEdgeSchema() && e.field("role") != nil
}

// keysTo lists the entities that have a key to a type.
func (p *Plan) keysTo(n *gen.Type) []*entity {
	return slices.DeleteFunc(slices.Clone(p.entities), func(e *entity) bool {
		return !slices.ContainsFunc(e.keys(), func(edge *gen.Edge) bool { return edge.Type == n })
	})
}

func (p *Plan) describeLink(e *entity) {
	subject, target := p.ends(e)
	if target == nil || p.at(subject).typ == "" || p.at(target).typ == "" {
		return
	}
	e.calls = []string{call("Link", subject.Name, target.Name)}
	state, live := e.activity()
	switch column := e.roleField(); {
	case !p.isMembership(e):
		e.guesses = append(e.guesses, "its rows link two objects, and give no access")
	case state != nil && live == "":
		e.guesses = append(e.guesses, "its rows give nothing yet, since "+state.Name+" may say that some do not count")
		e.options = append(e.options, "Role(…) or .RoleFrom(…), with .ActiveWhile(…) or .SoftDelete(…) for the rows that do not count")
	case column != nil && !column.IsEnum():
		e.guesses = append(e.guesses, "its rows give nothing yet, since the schema does not list the values of "+column.Name)
		e.options = append(e.options, fmt.Sprintf(`RoleFrom(%q, map[string]string{"the app's value": "a role"})`, column.Name))
	case column != nil:
		p.giveByColumn(e, column, subject, target)
	default:
		p.giveMembership(e, subject, target)
	}
	if len(e.calls) > 1 && live != "" {
		e.add(call("ActiveWhile", state.Name, live), "a row counts only while "+state.Name+" is "+live)
	}
	e.guessSoftDelete()
	if p.isMembership(e) && p.at(target).typ == access.Organization && p.of(access.Team) != nil {
		e.options = append(e.options, "Required(), so that a team gives nothing to somebody who has no row here")
	}
}

func (p *Plan) giveByColumn(e *entity, column *gen.Field, subject, target *gen.Edge) {
	var pairs, left []string
	for _, value := range column.EnumValues() {
		if name := policyName(value); noRole.MatchString(name) || name == "" {
			left = append(left, value)
		} else {
			pairs = append(pairs, fmt.Sprintf("%q: %q", value, p.addRole(name, p.at(target).typ)))
		}
	}
	if pairs != nil {
		e.add(fmt.Sprintf("RoleFrom(%q, map[string]string{%s})", column.Name, strings.Join(pairs, ", ")),
			"each row gives "+subject.Name+" a role on "+target.Name)
	}
	if left != nil {
		e.guesses = append(e.guesses, strings.Join(left, " or ")+" gives nothing")
	}
}

func (p *Plan) giveMembership(e *entity, subject, target *gen.Edge) {
	gives := access.Membership
	if typ := p.at(target).typ; typ != access.Team {
		gives = p.addRole("member", typ)
	}
	e.add(call("Role", gives), "each row makes "+subject.Name+" a member of "+target.Name)
	for _, path := range p.rolePaths(e, nil) {
		e.options = append(e.options, fmt.Sprintf(`RolesFrom(%q, map[string]string{"the app's value": "a role or a permission"})`, path))
	}
}

// addRole returns the role's name in the policy.
func (p *Plan) addRole(name, scope string) string {
	if scope != access.Organization || slices.Contains([]string{"operator", "own_account", "signed_in"}, name) ||
		p.app.Anybody && name == "visitor" || name[0] <= '9' {
		name = scope + "_" + name
	}
	if !slices.Contains(p.roles, role{name, scope}) {
		p.roles = append(p.roles, role{name, scope})
	}
	return name
}
