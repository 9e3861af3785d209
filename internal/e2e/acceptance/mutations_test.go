package acceptance_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// neverAllowed need grant.escalate, or a permission on the site.
var neverAllowed = []string{"moveOrganization", "moveTeam", "moveResource", "setApplicableProfiles", "createUser", "deleteUser", "setAttributes"}

// mutation is one random attempt. Most of its arguments are from the actor's tenant, so that many attempts succeed.
type mutation struct {
	*trial
	client apitest.Client
	// giver is the actor, or for an answer to an invitation, its inviter.
	actor, giver access.Ref
	home, field  string
	// limit is that of the client's token, or with hasKey, of its identity.
	limit  model.Limit
	hasKey bool
}

func (tr *trial) mutation() *mutation {
	m := &mutation{trial: tr, home: pick(tr, "a", "b")}
	m.actor = access.Ref(fmt.Sprint("user:", m.home, tr.IntN(4)))
	m.giver = m.actor
	for m.field == "" {
		m.field = pick(tr, m.grant, m.grant, m.grant, m.revoke, m.setHolders, m.editRole, m.editRole, m.invite, m.answer, m.answer,
			m.create, m.create, m.delete, m.update, m.batch, m.overreach)()
	}
	m.client = tr.clients[m.actor]
	available := underEachProfile(tr.policy, tr.holders[0][m.actor], tr.times[0])[0].Profiles()
	if len(available) > 0 && tr.chance(85) {
		m.client = m.client.With("Canis-Profile", pick(tr, available[0], available[0], pick(tr, available...)))
	}
	if tr.chance(25) && !tr.isSuspended(m.actor) {
		m.narrow(available)
	}
	return m
}

// ours passes what is the actor's tenant's, or now and then everything else.
func (m *mutation) ours() func(access.Ref) bool {
	stray := m.chance(10)
	return func(ref access.Ref) bool { return (m.tenant(ref) == m.home) != stray }
}

func (m *mutation) object(types ...string) access.Ref {
	ours := m.ours()
	found := pick(m.trial, keep(m.objects, func(o model.Object) bool { return slices.Contains(types, o.ID.Type()) && ours(o.ID) })...)
	return cmp.Or(found.ID, access.Ref(types[0]+":missing"))
}

func (m *mutation) target() access.Ref {
	if m.chance(5) {
		return pick(m.trial, access.Site, "doc:*", "team:*", m.object("user"))
	}
	return m.object("organization", "team", "folder", "doc")
}

func (m *mutation) subject() access.Ref { return m.object("user", "team") }

func (m *mutation) storedRole() model.Role {
	ours := m.ours()
	return pick(m.trial, keep(m.roles, func(r model.Role) bool { return ours(access.Role{Key: r.Key}.Owner()) })...)
}

func (m *mutation) role() string {
	if m.chance(50) {
		return pick(m.trial, "member", "member", "member", "reader", "reader", "guest", "author", "shared", "almighty")
	}
	return m.storedRole().Key
}

func (m *mutation) storedGrant() model.Grant {
	ours := m.ours()
	return pick(m.trial, keep(m.grants, func(g model.Grant) bool { return ours(g.Target) })...)
}

func gift(g model.Grant) string {
	if g.Role == "" {
		return fmt.Sprintf("permission: %q, target: %q", g.Permission, g.Target)
	}
	return fmt.Sprintf("role: %q, target: %q", g.Role, g.Target)
}

func (m *mutation) expires() string {
	if at := m.expiry(); !at.IsZero() {
		return fmt.Sprintf("expires: %q", at.Format(time.RFC3339))
	}
	return ""
}

func (m *mutation) grantInput() string {
	g := model.Grant{Subject: m.subject(), Role: m.role(), Target: m.target()}
	switch m.IntN(4) {
	case 0:
		g = m.storedGrant() // Only the expiry changes.
	case 1:
		g.Role, g.Permission = "", pick(m.trial, model.Without(m.policy.Permissions(), []string{model.ViewAs, model.CreateToken})...)
	}
	return fmt.Sprintf("{subject: %q, %s %s}", g.Subject, gift(g), m.expires())
}

func (m *mutation) grant() string { return "grant(input: " + m.grantInput() + ")" }

func (m *mutation) revoke() string {
	switch g := m.storedGrant(); m.IntN(4) {
	case 0:
		return fmt.Sprintf("removeMember(organization: %q, user: %q)", m.object("organization"), m.object("user"))
	case 1:
		own := keep(m.grants, func(g model.Grant) bool { return g.Subject == m.actor && !strings.Contains(g.Role, "manager") })
		return "leave(" + gift(pick(m.trial, own...)) + ")"
	default:
		return fmt.Sprintf("revoke(input: {subject: %q, %s})", g.Subject, gift(g))
	}
}

func (m *mutation) setHolders() string {
	g := pick(m.trial, m.storedGrant(), model.Grant{Role: m.role(), Target: m.target()})
	return fmt.Sprintf("setHolders(role: %q, target: %q, subjects: [%q, %q])", cmp.Or(g.Role, "member"), g.Target, m.subject(), m.subject())
}

func (m *mutation) editRole() string {
	switch role := m.storedRole(); m.IntN(6) {
	case 0:
		return fmt.Sprintf("deleteRole(key: %q, cascade: %t)", role.Key, m.chance(70))
	case 1, 2:
		profile := pick(m.trial, m.profiles()...)
		return strings.Replace(fmt.Sprintf(`createRole(input: {organization: %q, name: "role%d", profile: %q, permissions: %s})`,
			m.object("organization"), m.IntN(8), profile, model.JSON(m.permissions(profile, 10))), `profile: "",`, "", 1)
	default:
		kept := keep(role.Permissions, func(string) bool { return m.chance(97) })
		return fmt.Sprintf("updateRole(key: %q, permissions: %s)", role.Key, model.JSON(append(m.permissions(role.Profile, 10), kept...)))
	}
}

// invite never asks the other tenant's users: if they accepted, they would rightly act in both.
func (m *mutation) invite() string {
	return fmt.Sprintf(`invite(input: {email: "%s@example.com", roles: [%q], target: %q %s})`,
		pick(m.trial, outsider.ID(), fmt.Sprint(m.home, m.IntN(4))), m.role(), m.target(), m.expires())
}

func (m *mutation) answer() string {
	// Invitations are left to wait, so that their inviters' access changes meanwhile.
	if len(m.invitations) < 2 {
		return m.invite()
	}
	invitation := pick(m.trial, m.invitations...)
	if m.chance(35) {
		return m.weaken(invitation.Inviter, invitation.Roles[0])
	}
	verb := pick(m.trial, "accept", "accept", "accept", "decline", "withdraw")
	id, _, _ := strings.Cut(invitation.Email, "@")
	if addressee := access.Ref("user:" + id); verb != "withdraw" && (m.actor == addressee || m.chance(90)) {
		m.actor, m.giver = addressee, invitation.Inviter
	}
	return fmt.Sprintf("%sInvitation(id: %q)", verb, invitation.ID)
}

// weaken has an inviter take from their own main role one of the permissions that they have offered.
func (m *mutation) weaken(inviter access.Ref, offered string) string {
	key := inviter.ID()[:1] + "/manager" + inviter.ID()[1:]
	roles := must(m.Engine.Store.Roles(m.T.Context(), key, offered))
	lost := pick(m.trial, roles[offered].Permissions...)
	m.actor, m.giver = inviter, inviter
	kept := keep(roles[key].Permissions, func(p string) bool { return p != lost })
	return fmt.Sprintf("updateRole(key: %q, permissions: %s)", key, apitest.JSON(append([]string{}, kept...)))
}

var (
	kinds   = map[string]string{"organization": "Organization", "team": "Team", "folder": "Resource", "doc": "Resource", "user": "User"}
	parents = map[string][]string{
		"organization": {"organization"}, "team": {"organization"}, "folder": {"organization", "team", "folder"}, "doc": {"folder"},
	}
)

// newObject often takes an id that either tenant has deleted.
func (m *mutation) newObject(types ...string) (typ, arguments string) {
	id := access.Ref(fmt.Sprint(pick(m.trial, types...), ":", pick(m.trial, "a", "b"), m.IntN(9)))
	if old := keep(m.deleted, func(ref access.Ref) bool { return slices.Contains(types, ref.Type()) }); len(old) > 0 && m.chance(60) {
		id = pick(m.trial, old...)
	}
	arguments = fmt.Sprintf("id: %q, parent: %q", id, m.object(parents[id.Type()]...))
	if m.chance(25) {
		arguments += fmt.Sprintf(", creator: %q", m.subject())
	}
	return id.Type(), arguments
}

func (m *mutation) create() string {
	typ, arguments := m.newObject("organization", "team", "folder", "doc")
	return "create" + kinds[typ] + "(" + arguments + ")"
}

// delete spares a tenant's own top organization, without which the rest of the run would try nothing.
func (m *mutation) delete() string {
	id := m.object(pick(m.trial, "organization", "team", "folder", "doc"))
	if id.ID() == m.home {
		return ""
	}
	return fmt.Sprintf("delete%s(id: %q, cascade: %t)", kinds[id.Type()], id, m.chance(60))
}

func (m *mutation) update() string {
	if len(m.profiles()) > 0 && m.chance(35) {
		return fmt.Sprintf("switchProfile(profile: %q)", pick(m.trial, m.profiles()...))
	}
	id := pick(m.trial, m.object("organization"), m.object("team"), m.object("folder", "doc"), pick(m.trial, m.actor, m.object("user")))
	return fmt.Sprintf(`update%s(id: %q, name: "%d")`, kinds[id.Type()], id, m.Int())
}

func (m *mutation) batch() string {
	_, created := m.newObject("folder", "doc")
	return fmt.Sprintf("applyBatch(input: {createResources: [{%s}], grant: [%s] %s})",
		created, m.grantInput(), pick(m.trial, "", fmt.Sprintf("deleteResources: [%q]", m.object("doc"))))
}

func (m *mutation) overreach() string {
	id := m.object(pick(m.trial, "organization", "team", "folder"))
	move := fmt.Sprintf("move%s(id: %q, parent: %q)", kinds[id.Type()], id, m.object(parents[id.Type()]...))
	if m.conditional() && m.chance(40) {
		return fmt.Sprintf(`setAttributes(id: %q, attributes: [{name: "owner", values: %q}])`, m.object("doc"), m.actor)
	}
	return pick(m.trial, move, move, move,
		fmt.Sprintf(`setApplicableProfiles(id: %q, profiles: [])`, m.object("organization")),
		fmt.Sprintf(`createUser(id: "user:%s9")`, m.home),
		fmt.Sprintf(`deleteUser(id: %q)`, m.object("user")))
}
