package acceptance_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// This file adds viewing as another user to the random mutations, and compares what a narrowed caller sees.

// tryInAViewing has somebody view as the actor, and send the actor's mutation. The actor then sends it too, so it often is one that
// they could make.
func (m *mutation) tryInAViewing(t *testing.T, count *tally) {
	support := access.Ref(fmt.Sprint("user:", []string{m.home, m.home, "a", "b"}[m.extra.IntN(4)], m.extra.IntN(4)))
	organization := access.Ref("organization:" + m.home + []string{"", "", "1"}[m.extra.IntN(3)])
	if m.isSuspended(support) {
		return
	}
	started := m.clients[support].Do(fmt.Sprintf(`mutation { viewAs(user: %q, organization: %q, reason: "a trial") { id } }`, m.actor, organization))
	if len(started.Errors) > 0 {
		if code := started.Code(); code != access.Forbidden && support != m.actor {
			t.Fatalf("%s could not view as %s: %s", support, m.actor, started.Body)
		}
		return
	}
	count.viewed++
	holds := func(p *access.Permissions) bool { return p.Can(model.ViewAs, m.paths[organization]) }
	if !slices.ContainsFunc(underEachProfile(m.policy, m.holders[0][support], m.times[0]), holds) {
		t.Fatalf("%s views as %s in %s without the permission", support, m.actor, organization)
	}
	viewing := m.clients[support].With("Canis-View-As", started.One("viewAs.id"))
	r := viewing.Do("mutation { " + m.field + " { __typename } }")
	if differences := m.read(t.Context()).differences(m.state); r.Code() != access.Forbidden || len(differences) > 0 {
		t.Fatalf("%s, viewing as %s, sent %s\nand got %s\nwhich changed %v", support, m.actor, m.field, r.Body, differences)
	}
	if m.wantNoMoreSeen(t, viewing, organization) {
		count.seenLess++
	}
}

const allThatIsSeen = `{
	viewer { profile { name } }
	organizations { nodes { id grants { nodes { id } } roles { nodes { id } } } } teams { nodes { id } } users { nodes { id } }
	folders: resources(type: "folder") { nodes { id } } docs: resources(type: "doc") { nodes { id } }
	auditLog(first: 20) { nodes { id } }
}`

var seenObjects = []string{"organizations.nodes.id", "teams.nodes.id", "users.nodes.id", "folders.nodes.id", "docs.nodes.id"}

// wantNoMoreSeen compares a client that stands for the actor with the actor, under the same profile. It returns whether they see more.
func (m *mutation) wantNoMoreSeen(t *testing.T, narrowed apitest.Client, organization access.Ref) (seesLess bool) {
	got := narrowed.Do(allThatIsSeen)
	user := m.clients[m.actor]
	if profile := got.One("viewer.profile.name"); profile != "" {
		user = user.With("Canis-Profile", profile)
	}
	// The user may read newer entries that the other may not, so they get a longer page.
	whole := user.Do(strings.Replace(allThatIsSeen, "first: 20", "first: 1000", 1))
	if got.One("viewer") == "" {
		t.Fatalf("as %s: %s", m.actor, got.Body)
	}
	for _, path := range append(seenObjects, "organizations.nodes.grants.nodes.id", "organizations.nodes.roles.nodes.id", "auditLog.nodes.id") {
		if more := model.Without(got.At(path), whole.At(path)); len(more) > 0 {
			t.Fatalf("%v shows %s, which %s does not see", narrowed.Headers, more, m.actor)
		}
	}
	for _, path := range seenObjects {
		seesLess = seesLess || len(got.At(path)) < len(whole.At(path))
		for _, ref := range got.At(path) {
			if organization != "" && !m.paths[access.Ref(ref)].Within(organization) {
				t.Fatalf("%v shows %s, which is outside %s", narrowed.Headers, ref, organization)
			}
		}
	}
	return seesLess
}
