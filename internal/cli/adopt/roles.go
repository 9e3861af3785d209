package adopt

import (
	"fmt"
	"slices"
	"strings"

	"entgo.io/ent/entc/gen"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// holdings are the permissions that a role is given, and those that are only suggested for it.
type holdings struct{ given, suggested []string }

func (h *holdings) add(sure bool, permission string) {
	if sure {
		h.given = append(h.given, permission)
	} else {
		h.suggested = append(h.suggested, permission)
	}
}

// allRoles has an owner and a member even if no table gives them, since they can be granted in Canis.
func (p *Plan) allRoles() []role {
	hasTenant := p.find(func(e *entity) bool { return e.typ != "" && p.liesBelow(e.typ, access.Organization) }) != nil
	if hasTenant && !slices.ContainsFunc(p.roles, func(r role) bool { return r.scope == access.Organization }) {
		return append(slices.Clip(p.roles), role{"owner", access.Organization}, role{"member", access.Organization})
	}
	return p.roles
}

// head is the role that runs objects of a type: the owner, or else the admin. It is "" if there is neither.
func (p *Plan) head(scope string) string {
	for _, name := range []string{"owner", scope + "_owner", "admin", scope + "_admin"} {
		if slices.Contains(p.allRoles(), role{name, scope}) {
			return name
		}
	}
	return ""
}

// within lists the objects at or below a type, that type first.
func (p *Plan) within(scope string) (found []*entity) {
	for _, e := range p.entities {
		if e.typ == scope {
			found = slices.Insert(found, 0, e)
		} else if e.typ != "" && p.liesBelow(e.typ, scope) {
			found = append(found, e)
		}
	}
	return found
}

// isShown reports whether the app's schema gives an entity's rows to a caller who passes no directive of its own but a sign-in.
func (p *Plan) isShown(e *entity) bool {
	for _, def := range p.definitions() {
		owner := p.entityOf(def)
		isAbove := owner != nil && owner != e && owner.typ != "" && p.liesBelow(e.typ, owner.typ)
		for _, f := range def.Fields {
			result := p.app.Schema.Types[f.Type.Name()]
			if (def == p.app.Schema.Query || isAbove) && result.Kind == ast.Object && !result.BuiltIn && !isRestricted(f.Directives) &&
				!isRestricted(p.nodeOf(result).Directives) && (p.entityOf(p.nodeOf(result)) == e || p.mirrored(p.nodeOf(result)) == e) {
				return true
			}
		}
	}
	return false
}

// isPrivate reports whether an entity, or one between it and a scope, has a name that matches.
func (p *Plan) isPrivate(e *entity, scope string, matches func(string) bool) bool {
	return p.find(func(above *entity) bool {
		return above.typ != "" && above.typ != scope && p.liesBelow(e.typ, above.typ) && p.liesBelow(above.typ, scope) && matches(policyName(above.Name))
	}) != nil
}

// holdingsOf lets a role read what lies in its scope. Only the head also writes. No role is given an operation whose meaning is
// unknown, or one that the app restricts with a directive.
func (p *Plan) holdingsOf(r role) (h holdings) {
	isHead := r.name == p.head(r.scope)
	if p.of(r.scope) == nil {
		h.add(true, r.scope+".read")
	}
	for _, e := range p.within(r.scope) {
		private := p.isPrivate(e, r.scope, confidential.MatchString)
		// Not even an owner reads what a member keeps to themselves.
		personal := private && slices.ContainsFunc(e.people, func(who person) bool { return !actor.MatchString(who.attribute) })
		reads := e.typ == r.scope || p.isShown(e) && !personal && (isHead || !private && !outsider.MatchString(r.name))
		h.add(reads, e.typ+".read")
		for _, op := range slices.Concat(standard[1:], e.own) {
			// To make the scope's own object is for a role above it, and to change or delete it for the head.
			isAbove := e.typ == r.scope && (op == "create" || !isHead && slices.Contains(standard, op))
			if d := p.asked[e.typ+"."+op]; d != nil && !isAbove {
				h.add(isHead && reads && !d.restricted && slices.Contains(standard, op), e.typ+"."+op)
			}
		}
	}
	if r.scope == access.Team {
		h.add(true, access.Membership)
	}
	if r.scope == access.Organization {
		h.add(false, "user.read")
	}
	if isHead {
		h.suggested = append(h.suggested, "grant.read", "grant.create", "grant.delete")
	}
	return h
}

// ownHoldings are what users have on their own account.
func (p *Plan) ownHoldings() (h holdings) {
	h.add(true, "user.read")
	for _, e := range p.within(access.User) {
		theirs := p.isPartOfUser(e) && !p.isPrivate(e, access.User, aboutUser.MatchString)
		if e.typ != access.User {
			h.add(theirs && p.isShown(e), e.typ+".read")
		}
		for _, op := range slices.Concat(standard[1:], e.own) {
			switch d := p.asked[e.typ+"."+op]; {
			case d == nil || d.onSite:
			case e.typ == access.User && d.onViewer:
				h.add(d.routine && !d.restricted, "user."+op)
			case e.typ != access.User && theirs && !d.restricted && !holdsRoles.MatchString(policyName(e.Name)):
				h.add(false, e.typ+"."+op)
			}
		}
	}
	return h
}

// isPartOfUser reports whether a row below a user is theirs. Further down that takes a name such as OrderLine below Order, since
// the reports on a post, or the matches of a game, are not its author's.
func (p *Plan) isPartOfUser(e *entity) bool {
	if e.typ == access.User {
		return true
	}
	above := p.of(e.parents[len(e.parents)-1].typ)
	return above.typ == access.User || strings.HasPrefix(e.Name, above.Name) && e.people == nil && p.isPartOfUser(above)
}

// forEveryone suggests what all who are signed in may be meant to hold: to found a tenant, and to read what belongs to nobody.
func (p *Plan) forEveryone() (permissions []string) {
	if p.asked["organization.create"] != nil {
		permissions = append(permissions, "organization.create")
	}
	return append(permissions, p.commonReads()...)
}

// commonReads are the permissions to read what is marked as public, or belongs to nobody.
func (p *Plan) commonReads() (permissions []string) {
	for _, e := range p.entities {
		owned := p.liesBelow(e.typ, access.User) || p.liesBelow(e.typ, access.Organization)
		if e.flag != "" {
			permissions = append(permissions, model.Form(e.typ+".read", e.typ+"_"+e.flag))
		} else if e.typ != "" && !owned && p.isShown(e) && !e.isInternal() {
			permissions = append(permissions, e.typ+".read")
		}
	}
	return permissions
}

// isInternal reports whether an entity seems to hold secrets, settings or roles.
func (e *entity) isInternal() bool {
	name := policyName(e.Name)
	return confidential.MatchString(name) || holdsRoles.MatchString(name) || settings.MatchString(name) ||
		slices.ContainsFunc(e.Fields, func(f *gen.Field) bool { return f.Sensitive() })
}

func (p *Plan) roleLines() []string {
	lines := []string{`operator: {scope: site, permissions: ["*", grant.escalate]}`}
	add := func(r role, h holdings) {
		lines = append(lines, r.name+": # guess", "  scope: "+r.scope)
		lines = append(lines, wrap("  permissions: [", "    ", h.given, "]")...)
		if h.suggested != nil {
			lines = append(lines, wrap("  # Perhaps also: ", "  #   ", h.suggested, "")...)
		}
	}
	for _, r := range p.allRoles() {
		add(r, p.holdingsOf(r))
	}
	add(role{"own_account", access.User}, p.ownHoldings())
	if p.app.Anybody {
		add(role{"visitor", string(access.Site)}, holdings{suggested: p.commonReads()})
	}
	return lines
}

// everyoneLines continue the roles, so that they only need their # removed.
func (p *Plan) everyoneLines() string {
	permissions := p.forEveryone()
	if permissions == nil {
		return ""
	}
	lines := wrap("#  signed_in: {scope: site, permissions: [", "#    ", permissions, "]}")
	return fmt.Sprintf("# Perhaps, for all who are signed in:\n%s\n#everyone: signed_in\n", strings.Join(lines, "\n"))
}
