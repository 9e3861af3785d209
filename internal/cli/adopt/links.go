package adopt

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/access"
)

var (
	membershipName = regexp.MustCompile(`(Member|Membership|Collaborator|Share|Access)$`)
	// A role with such a name is more likely the absence of one.
	noRole = regexp.MustCompile(`ban|suspend|invit|pending|block|none|remov|disabl|inactive|revok|request|former|^ex_`)
	// actor is an edge to whoever made a row, and not to whom it is about.
	actor   = regexp.MustCompile(`_by$|^(inviter|sharer|granter|grantor|creator|author|sender)$`)
	notName = regexp.MustCompile(`[^a-z0-9]+`)
)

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
		return func(edge *gen.Edge) bool { return p.typeAt(edge) == typ }
	}
	subject = take(leadsTo(access.User), leadsTo(access.Team))
	target = take(
		func(edge *gen.Edge) bool {
			return strings.HasPrefix(e.Name, edge.Type.Name) && p.typeAt(edge) != access.User
		},
		func(edge *gen.Edge) bool { return p.typeAt(edge) != access.User })
	return subject, target
}

func (p *Plan) givesAccess(subject, target *gen.Edge) bool {
	return target != nil && p.typeAt(target) != access.User && (p.typeAt(subject) == access.User || p.typeAt(subject) == access.Team)
}

func (p *Plan) isMembership(e *entity) bool {
	return membershipName.MatchString(e.Name) && p.givesAccess(p.ends(e))
}

func (p *Plan) describeLink(e *entity) {
	subject, target := p.ends(e)
	if target == nil || p.typeAt(subject) == "" || p.typeAt(target) == "" {
		return
	}
	e.calls = []string{call("Link", subject.Name, target.Name)}
	typ, column := p.typeAt(target), e.field("role", "level", "access", "permission")
	switch {
	case !p.givesAccess(subject, target) || column == nil && !membershipName.MatchString(e.Name) && p.of(typ).operations != nil:
		e.guesses = append(e.guesses, "its rows link two objects, and give no access")
	case column != nil && column.IsEnum():
		var pairs, left []string
		for _, value := range column.EnumValues() {
			if name := policyName(value); noRole.MatchString(name) || name == "" {
				left = append(left, value)
			} else {
				pairs = append(pairs, fmt.Sprintf("%q: %q", value, p.addRole(name, typ)))
			}
		}
		if pairs != nil {
			e.calls = append(e.calls, fmt.Sprintf("RoleFrom(%q, map[string]string{%s})", column.Name, strings.Join(pairs, ", ")))
		}
		e.guesses = append(e.guesses, "each row gives "+subject.Name+" a role on "+target.Name)
		if left != nil {
			e.guesses = append(e.guesses, strings.Join(left, " or ")+" gives nothing")
		}
	case column != nil:
		e.guesses = append(e.guesses, fmt.Sprintf("%s holds a role; its values are not in the schema, so add .RoleFrom(%[1]q, …) yourself", column.Name))
	default:
		gives := access.Membership
		if typ != access.Team {
			gives = p.addRole("member", typ)
		}
		e.calls = append(e.calls, call("Role", gives))
		e.guesses = append(e.guesses, "each row makes "+subject.Name+" a member of "+target.Name)
	}
	e.guessSoftDelete()
}

// addRole returns the role's name in the policy.
func (p *Plan) addRole(name, scope string) string {
	if scope != access.Organization || name == "operator" || name == "own_account" || name[0] <= '9' {
		name = scope + "_" + name
	}
	if !slices.Contains(p.roles, role{name, scope}) {
		p.roles = append(p.roles, role{name, scope})
	}
	return name
}
