package acceptance_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
)

// This file adds narrow tokens, narrow identities and suspended users to the random mutations.

func (s state) isSuspended(user access.Ref) bool {
	return slices.ContainsFunc(s.objects, func(o model.Object) bool { return o.ID == user && o.Suspended })
}

// suspendOrRestore keeps one user suspended for about a third of the time.
func (tr *trial) suspendOrRestore() {
	user, suspend := access.Ref(fmt.Sprint("user:", pick(tr, "a", "b"), tr.IntN(4))), true
	if suspended := keep(tr.objects, func(o model.Object) bool { return o.Suspended }); len(suspended) > 0 {
		user, suspend = suspended[0].ID, false
	}
	if suspend && !tr.chance(5) || !suspend && !tr.chance(10) {
		return
	}
	tr.Change(func(c *change.Change) error { return c.Suspend(tr.T.Context(), user, suspend) })
	grants := tr.grants
	tr.state = tr.read(tr.T.Context())
	if !slices.Equal(grants, tr.grants) {
		tr.T.Fatalf("to suspend or restore %s has changed the grants", user)
	}
	for _, held := range underEachProfile(tr.policy, tr.holders[0][user], tr.times[0]) {
		if forms := tr.formsOf(held); suspend && len(forms) > 0 {
			tr.T.Fatalf("%s is suspended, and holds %v", user, forms)
		}
	}
}

func identityInHeader(r *http.Request) (identity *canis.Identity, err error) {
	if text := r.Header.Get("Identity"); text != "" {
		err = json.Unmarshal([]byte(text), &identity)
	}
	return identity, err
}

// narrow gives the client a token, or one of an app's keys, with a random limit.
func (m *mutation) narrow(profiles []string) {
	if m.chance(70) {
		m.limit.Permissions = append([]string{}, keep(m.policy.Permissions(), func(p string) bool { return m.draws(p, 80) })...)
	}
	if organization := m.object("organization"); m.chance(60) && m.paths[organization] != nil {
		m.limit.Organization = organization
	}
	if len(profiles) > 0 && m.chance(40) {
		m.limit.Profile = pick(m.trial, profiles...)
		m.client = m.client.With("Canis-Profile", "")
	}
	m.hasKey = m.extra.IntN(2) == 0
	if m.hasKey {
		key := canis.Key{Permissions: m.limit.Permissions, AllPermissions: m.limit.Permissions == nil, Organization: m.limit.Organization, Profile: m.limit.Profile}
		m.client = m.client.With("Authorization", "").With("Identity", model.JSON(canis.Identity{UserID: m.actor.ID(), Key: &key}))
		return
	}
	m.Change(func(c *change.Change) error {
		_, secret, err := c.CreateToken(m.T.Context(), m.actor, "narrow", time.Time{}, m.limit)
		m.client = m.client.Bearer(secret)
		return err
	})
}

func permits(limit model.Limit, permission string, path access.Path) bool {
	return (limit.Permissions == nil || slices.Contains(limit.Permissions, permission)) &&
		(limit.Organization == "" || slices.Contains(path, limit.Organization))
}

// needed has, for each mutation, the permissions of which a token must have one.
var needed = map[string]string{
	"grant": "grant.create", "invite": "grant.create", "revoke": "grant.delete", "leave": "grant.delete", "removeMember": "grant.delete",
	"setHolders": "grant.create grant.delete", "withdrawInvitation": "grant.create grant.delete", "applyBatch": "resource.create",
	"createRole": "role.create", "updateRole": "role.update", "deleteRole": "role.delete", "updateUser": "user.update",
	"createOrganization": "organization.create", "updateOrganization": "organization.update", "deleteOrganization": "organization.delete",
	"createTeam": "team.create", "updateTeam": "team.update", "deleteTeam": "team.delete",
	"createResource": "resource.create", "updateResource": "resource.update", "deleteResource": "resource.delete",
}

// checkLimit judges a change that a narrow token has made.
func checkLimit(kind string, limit model.Limit, before, after state) error {
	anywhere := access.Path{limit.Organization}
	if !slices.ContainsFunc(strings.Fields(needed[kind]), func(permission string) bool { return permits(limit, permission, anywhere) }) {
		return fmt.Errorf("%s needs a permission that the token lacks", kind)
	}
	var touched []access.Ref
	touched = append(touched, changedPlaces(before.objects, after.objects, func(o model.Object) access.Ref { return o.ID })...)
	touched = append(touched, changedPlaces(before.roles, after.roles, func(r model.Role) access.Ref { return access.Role{Key: r.Key}.Owner() })...)
	// A deletion takes along the grants to what is deleted, wherever those are.
	if !strings.HasPrefix(kind, "delete") {
		touched = append(touched, changedPlaces(before.grants, after.grants, func(g model.Grant) access.Ref { return g.Target })...)
		touched = append(touched, changedPlaces(before.invitations, after.invitations, func(i model.Invitation) access.Ref { return i.Target })...)
	}
	for _, ref := range touched {
		if limit.Organization != "" && !slices.Contains(slices.Concat(before.paths[ref], after.paths[ref]), limit.Organization) {
			return fmt.Errorf("%s is outside the token's organization", ref)
		}
	}
	return nil
}

// changedPlaces has the place of each record that only one of two lists has.
func changedPlaces[T any](a, b []T, place func(T) access.Ref) (places []access.Ref) {
	count := map[string]int{}
	for _, record := range slices.Concat(a, b) {
		count[model.JSON(record)]++
	}
	for _, record := range slices.Concat(a, b) {
		if count[model.JSON(record)] == 1 {
			places = append(places, place(record))
		}
	}
	return places
}
