package together_test

import (
	"fmt"
	"strings"

	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// checkDirectory reads the objects, members and grants in Canis's own API, which always enforces.
func checkDirectory(v *visit) {
	v.askForList("users", "user", "user.read", "email")
	v.askForList("organizations", "organization", "organization.read", "")
	v.askForList("teams", "team", "team.read", "")
	v.askForList("resources", "folder", "resource.read", "")
	v.askForNodes()
	for range 2 {
		v.askForMembers(v.drawOrganization())
	}
	v.askForGrantsBelow(v.drawOrganization())
	for range v.rounds(2) {
		v.askForGrants(v.drawQuestion().target)
	}
	v.send(canisPath)
}

func (v *visit) askForList(field, typ, permission, guarded string) {
	search := pick(v.dice, "", "", "", "2")
	arguments := "first: 50" + argument("search", search)
	if field == "resources" {
		arguments += argument("type", typ)
	}
	v.ask(fmt.Sprintf("%s(%s) { totalCount nodes { id %s viewerAccess { permissions } } }", field, arguments, guarded), func(a answer) {
		v.wantConnection(a, func(r *reference, me asker) any {
			if !r.can(me, permission, anywhere) {
				return refused
			}
			return filter(r.refs(typ), func(ref string) bool {
				return strings.Contains(idOf(ref), search) && r.canWithoutColleagues(me, permission, ref)
			})
		})
		for _, node := range a.items("nodes") {
			ref := node.text("id")
			v.wantPermissionsOn(ref, node.texts("viewerAccess.permissions"), a.question, (*reference).canWithoutColleagues)
			if typ == "user" {
				v.want("whether the address of "+ref+" shows", node.text("email") != "", func(r *reference, me asker) any {
					return r.canWithoutColleagues(me, "user.read_email", ref)
				})
			}
		}
	})
}

func (v *visit) askForNodes() {
	refs := v.world.refs(allTypes...)
	v.ask(fmt.Sprintf("nodes(ids: %s) { id }", apitest.JSON(refs)), func(a answer) {
		v.want("nodes, of all refs", a.list("id"), func(r *reference, me asker) any {
			if me.subject == anybody {
				return refused
			}
			return filter(refs, func(ref string) bool {
				if typ := typeOf(ref); typ != "folder" && typ != "share" {
					return r.canWithoutColleagues(me, typ+".read", ref)
				}
				return r.can(me, "resource.read", ref)
			})
		})
	})
}

// drawOrganization prefers one whose members the caller sees.
func (v *visit) drawOrganization() string {
	all := v.world.refs("organization")
	open := filter(all, func(ref string) bool { return v.reference.showsMembers(v.me(), ref) })
	return pick(v.dice, append(open, pick(v.dice, all...))...)
}

func (r *reference) showsMembers(me asker, organization string) bool {
	return r.can(me, "organization.read", organization) && r.can(me, "user.read", organization)
}

// showsOfMember reports whether user.read shows a member's name, or user.read_email their address. The permission is asked on
// the organization, and a restriction that is tested on the user can still withhold it.
func (r *reference) showsOfMember(me asker, permission, user, organization string) bool {
	passes := func(permission string) bool {
		return r.can(me, permission, organization) && !r.isWithheld(me, permission, user)
	}
	return r.isMember(user, organization) && passes("user.read") && passes(permission)
}

// showing lists the members among some who have a value in a field.
func showing(members []answer, field string) []string {
	return each(filter(members, func(m answer) bool { return m.text(field) != "" }), func(m answer) string { return m.text("userId") })
}

func (v *visit) askForMembers(organization string) {
	shown := func(permission string) expectation {
		return func(r *reference, me asker) any {
			return filter(r.refs("user"), func(user string) bool {
				return r.showsMembers(me, organization) && r.showsOfMember(me, permission, user, organization)
			})
		}
	}
	v.ask(fmt.Sprintf("organization(id: %q) { members { totalCount nodes { userId name email } } }", organization), func(a answer) {
		members := a.items("members.nodes")
		v.want("the names in "+a.question, showing(members, "name"), shown("user.read"))
		v.want("the addresses in "+a.question, showing(members, "email"), shown("user.read_email"))
		if count := a.text("members.totalCount"); count != "" && count != fmt.Sprint(len(members)) {
			v.fail("%s\ncounts %s, and lists %d", a.question, count, len(members))
		}
	})
	// Every address matches, so this finds those that the caller may search.
	v.ask(fmt.Sprintf(`organization(id: %q) { members(email: "example") { nodes { userId } } }`, organization), func(a answer) {
		if a.text("members") != "" {
			v.want(a.question, a.texts("members.nodes.userId"), shown("user.read_email"))
		}
	})
}

func (v *visit) askForGrantsBelow(organization string) {
	v.ask(fmt.Sprintf("organization(id: %q) { grants { totalCount nodes { subject target roleKey permission } } }", organization), func(a answer) {
		got := each(a.items("grants.nodes"), func(g answer) string {
			return g.text("subject") + "=" + g.text("roleKey") + g.text("permission") + "@" + g.text("target")
		})
		v.want(a.question, got, func(r *reference, me asker) any {
			isListed := func(g grant) bool {
				// Expired grants are listed too, and so are those that lack a seat.
				g.expired, g.table = false, "seats"
				return r.can(me, "organization.read", organization) && r.can(me, "grant.read", organization) &&
					r.counts(g) && r.isWithin(g.target, organization) && r.can(me, "grant.read", g.target)
			}
			return each(filter(r.grants, isListed), func(g grant) string { return g.subject + "=" + g.gives + "@" + g.target })
		})
		if count := a.text("grants.totalCount"); count != "" && count != fmt.Sprint(len(got)) {
			v.fail("%s\ncounts %s, and lists %d", a.question, count, len(got))
		}
	})
}

func (v *visit) askForGrants(target string) {
	v.ask(fmt.Sprintf("grants(target: %q) { nodes { subject roleKey permission expired lacksMembership member { userId name email } } }", target), func(a answer) {
		live := filter(a.items("nodes"), func(g answer) bool { return g.text("expired") == "false" && g.text("lacksMembership") == "false" })
		got := each(live, func(g answer) string { return g.text("subject") + "=" + g.text("roleKey") + g.text("permission") })
		grantsOn := func(r *reference) []grant {
			return filter(r.grants, func(g grant) bool { return g.target == target && r.counts(g) })
		}
		v.want(a.question, a.unlessFailed(got), func(r *reference, me asker) any {
			if !r.mayAskAbout(me, target) {
				return refused
			}
			if !r.exists(target) {
				return "NOT_FOUND: target: " + target + " does not exist"
			}
			return each(grantsOn(r), func(g grant) string { return g.subject + "=" + g.gives })
		})
		for _, field := range [][2]string{{"name", "user.read"}, {"email", "user.read_email"}} {
			v.want("member."+field[0]+" in "+a.question, showing(a.items("nodes.member"), field[0]), func(r *reference, me asker) any {
				return filter(each(grantsOn(r), func(g grant) string { return g.subject }), func(subject string) bool {
					return r.mayAskAbout(me, target) && typeOf(subject) == "user" && r.showsOfMember(me, field[1], subject, r.organizationOf(target))
				})
			})
		}
	})
}
