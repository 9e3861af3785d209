package acceptance_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

const (
	trialPolicy = `
objects:
  folder: {parent: [organization, team, folder], operations: [read, edit], upstream: guest}
  doc: {parent: folder, operations: [read, edit, sign], creator: author}
self: own
roles:
  guest: {scope: organization, permissions: [organization.read]}
  author: {scope: doc, permissions: [doc.*]}
  own: {scope: user, permissions: [user.read, user.update]}
  member: {permissions: [team.member]}
  reader: {permissions: [doc.read, folder.read]}
  almighty: {permissions: ["*", grant.escalate]}
`
	trialProfiles = `
profiles:
  admin: {permissions: [organization.*, team.*, role.*, grant.*, grant.escalate, resource.*, folder.*, doc.read, doc.edit]}
  client: {permissions: [doc.*, folder.read, grant.create, grant.delete]}`
	// These stand in for the lines of trialPolicy's types.
	conditionalTypes = `
  folder: {parent: [organization, team, folder], operations: [read, edit], upstream: guest, attributes: {open: bool}}
  doc: {parent: folder, operations: [read, edit, sign], creator: author, attributes: {owner: user | team}}
conditions:
  mine: {type: doc, label: that they own, where: {owner: $subject}}
  open: {type: folder, label: that are open, where: {open: true}}
self:`
	// outsider belongs to no tenant, and only answers invitations.
	outsider access.Ref = "user:outsider"
)

// trial is a site with the tenants a and b, whose users have random parts of an owner's power but no grant.escalate.
type trial struct {
	*apitest.Site
	*rand.Rand
	// extra draws who signs in by a key and who views as whom, which leaves the mutations as they would be without those.
	extra *rand.Rand
	state
	policy, withoutUpstream *access.Policy
	clients                 map[access.Ref]apitest.Client
	// times are now, and each of the expiries that a grant may have.
	times   []time.Time
	deleted []access.Ref
}

func pick[T any](tr *trial, values ...T) (value T) {
	if len(values) == 0 {
		return value
	}
	return values[tr.IntN(len(values))]
}

func keep[T any](values []T, wanted func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(values), func(value T) bool { return !wanted(value) })
}

func (tr *trial) chance(percent int) bool { return tr.IntN(100) < percent }

// newTrial gives the policy profiles if the seed is odd, and conditions for the seeds 6 to 11, 18 to 23, and so on.
// It has version 2, and so viewings, unless the seed divides by 3.
func newTrial(t *testing.T, location string, seed int) *trial {
	text, now := trialPolicy+strings.Repeat(trialProfiles, seed%2), time.Now().UTC().Truncate(time.Second)
	if seed/6%2 == 1 {
		_, rest, _ := strings.Cut(text, "self:")
		text = "objects:" + conditionalTypes + rest
	}
	if seed%3 != 0 {
		text = strings.Replace(text, "admin: {permissions: [", "admin: {permissions: [user.view_as, ", 1) + "\nversion: 2\n"
	}
	tr := &trial{
		Rand: rand.New(rand.NewPCG(uint64(seed), 0)), times: []time.Time{now, now.Add(time.Hour), now.Add(2 * time.Hour)},
		policy: apitest.Policy(t, text), withoutUpstream: apitest.Policy(t, strings.Replace(text, ", upstream: guest", "", 1)),
		clients: map[access.Ref]apitest.Client{}, extra: rand.New(rand.NewPCG(uint64(seed), 1)),
	}
	tr.Site = apitest.Start(t, location, canis.Config{Policy: tr.policy, Authenticate: identityInHeader})
	tr.Import(line("object", model.Object{ID: outsider, Email: "outsider@example.com"}) +
		line("role", model.Role{Key: "shared", Permissions: []string{"doc.edit"}}) + tr.newTenant("a") + tr.newTenant("b"))
	tr.state = tr.read(t.Context())
	for _, o := range tr.objects {
		if o.ID.Type() == access.User {
			tr.clients[o.ID] = tr.As(o.ID.ID())
		}
	}
	return tr
}

func line[T any](kind string, value T) string {
	return fmt.Sprintf(`{"kind":%q,%s`+"\n", kind, model.JSON(value)[1:])
}

func (tr *trial) conditional() bool { return len(tr.policy.Conditions()) > 0 }

func (tr *trial) profiles() (names []string) {
	for _, profile := range tr.policy.Profiles() {
		names = append(names, profile.Name)
	}
	return names
}

// permissions picks some of those that a role of a profile may hold, but never grant.escalate.
func (tr *trial) permissions(profile string, percent int) []string {
	picked := append([]string{}, keep(must(tr.policy.MayHold(profile, "")), func(p string) bool {
		return p != access.Escalation && tr.draws(p, percent)
	})...)
	for i, permission := range picked {
		if tr.conditional() && (strings.HasPrefix(permission, "doc.") || permission == "folder.edit") && tr.chance(50) {
			picked[i] += pick(tr, " if mine", " if open")
		}
	}
	return picked
}

// draws reports whether to pick a permission.
func (tr *trial) draws(permission string, percent int) bool {
	if permission == model.ViewAs || permission == model.CreateToken {
		return percent > 50 && tr.extra.IntN(100) < percent
	}
	return tr.chance(percent)
}

func (tr *trial) newTenant(id string) (lines string) {
	ref := func(text string) access.Ref { return access.Ref(strings.Replace(text, ":", ":"+id, 1)) }
	top := ref("organization:")
	lines = line("object", model.Object{ID: top, Profiles: tr.profiles()})
	for child := range strings.FieldsSeq(`organization:1<organization: team:1<organization: team:2<organization: team:3<organization:1
		folder:1<organization: folder:2<folder:1 folder:3<team:1 folder:4<organization:1 doc:1<folder:1 doc:2<folder:2 doc:3<folder:4`) {
		child, parent, _ := strings.Cut(child, "<")
		lines += line("object", model.Object{ID: ref(child), Parent: ref(parent)})
	}
	grant := func(subject access.Ref, role string, target access.Ref, expires time.Time) {
		lines += line("grant", model.Grant{Subject: subject, Role: role, Target: target, Expires: expires})
	}
	admin := pick(tr, tr.profiles()[:len(tr.profiles())/2]...)
	for i := range 4 {
		user, key := ref(fmt.Sprint("user:", i)), fmt.Sprint(id, "/manager", i)
		lines += line("object", model.Object{ID: user, Email: user.ID() + "@example.com"})
		lines += line("role", model.Role{Key: key, Profile: admin, Permissions: tr.permissions(admin, 90)})
		grant(user, key, []access.Ref{top, top, top, ref("organization:1")}[i], []time.Time{{}, {}, pick(tr, tr.times[1:]...), {}}[i])

		profile, key := pick(tr, tr.profiles()...), fmt.Sprint(id, "/role", i)
		lines += line("role", model.Role{Key: key, Profile: profile, Permissions: tr.permissions(profile, 15)})
		grant(user, key, pick(tr, top, ref("folder:1"), ref("folder:4")), tr.expiry())
		team := ref(fmt.Sprint("team:", 1+i%3))
		grant(user, "member", pick(tr, team, team, top), tr.expiry())
		grant(team, key, pick(tr, top, ref("folder:2"), ref("doc:1")), tr.expiry())
	}
	grant(ref("team:2"), "member", ref("team:3"), tr.expiry())
	if tr.conditional() {
		// Some conditions are met, which must not help in giving.
		lines = strings.NewReplacer(
			fmt.Sprintf(`"id":%q`, ref("folder:1")), fmt.Sprintf(`"id":%q,"attributes":{"open":true}`, ref("folder:1")),
			fmt.Sprintf(`"id":%q`, ref("doc:1")), fmt.Sprintf(`"id":%q,"attributes":{"owner":%q}`, ref("doc:1"), ref("user:0")),
			fmt.Sprintf(`"id":%q`, ref("doc:2")), fmt.Sprintf(`"id":%q,"attributes":{"owner":%q}`, ref("doc:2"), ref("team:2")),
		).Replace(lines)
	}
	return lines
}

func (tr *trial) expiry() time.Time {
	return pick(tr, time.Time{}, time.Time{}, tr.times[1], tr.times[2])
}
