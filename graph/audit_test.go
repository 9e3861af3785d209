package graph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
)

// log reads the audit log as "action object", three entries at a time, and checks that its pages are full and its
// count true.
func (p person) log(filters string) []string {
	p.T.Helper()
	query := `query($after: String) { auditLog(first: 3, after: $after, ` + filters + `) {
		nodes { action object } totalCount pageInfo { hasNextPage endCursor } } }`
	var entries []string
	for v := (vars{}); ; {
		r := p.OK(query, v)
		objects := r.At("auditLog.nodes.object")
		for i, action := range r.At("auditLog.nodes.action") {
			entries = append(entries, action+" "+objects[i])
		}
		if r.One("auditLog.pageInfo.hasNextPage") == "false" {
			if count := r.One("auditLog.totalCount"); count != fmt.Sprint(len(entries)) {
				p.T.Errorf("totalCount is %s for %v", count, entries)
			}
			return entries
		}
		if len(objects) != 3 {
			p.T.Fatalf("a page is not full: %s", r.Body)
		}
		v["after"] = r.One("auditLog.pageInfo.endCursor")
	}
}

func (p person) wantLog(filters string, want ...string) {
	p.T.Helper()
	if got, want := strings.Join(p.log(filters), ", "), strings.Join(want, ", "); got != want {
		p.T.Errorf("auditLog(%s)\n got: %s\nwant: %s", filters, got, want)
	}
}

func TestTheAuditLogSaysWhoChangedWhat(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		began := time.Now().Truncate(time.Microsecond)
		w.tom.does(granting("user:gus", "reader", "invoice:t"))
		w.tom.does(granting("user:gus", "reader", "invoice:t", 2200))
		w.gus.does(`leave(role: "reader", target: "invoice:t")`)
		const lasting = `{"subject":"user:gus","role":"reader","target":"invoice:t"}`
		const expiring = `{"subject":"user:gus","role":"reader","target":"invoice:t","expires":"2200-01-01T00:00:00Z"}`
		for field, want := range map[string]string{
			"actor":        "user:gus,user:tom,user:tom,null",
			"profile":      "null,admin,admin,null",
			"action":       "grant.delete,grant.update,grant.create,object.create",
			"subject":      "user:gus,user:gus,user:gus,null",
			"organization": strings.Repeat(toms+",", 3) + toms,
			"before":       expiring + "," + lasting + ",null,null",
			"after":        "null," + expiring + "," + lasting + `,{"id":"invoice:t","parent":"customer:t"}`,
		} {
			w.tom.sees(`{ auditLog(object: "invoice:t") { nodes { `+field+` } } }`, "auditLog.nodes."+field, want)
		}
		r := w.tom.OK(`{ auditLog(first: 1) { nodes { at } } }`)
		if at, _ := time.Parse(time.RFC3339, r.One("auditLog.nodes.at")); at.Before(began) || at.After(time.Now()) {
			t.Error(r.Body)
		}

		w.mia.does(makingRole(toms, "viewer", "client"))
		w.mia.does(`updateRole(key: "toms/viewer", label: "Viewer")`)
		w.mia.invites("zoe@example.com", "toms/viewer", "customer:t")
		w.mia.does(`deleteRole(key: "toms/viewer")`)
		w.mia.does(`createOrganization(id: "organization:north", parent: "organization:toms")`)
		w.mia.does(`updateOrganization(id: "organization:north", name: "North")`)
		made := w.mia.does(`createToken(name: "t") { secret }`).One("it.secret")
		north := []string{"object.update organization:north", "object.create organization:north"}
		byMia := slices.Clone(north)
		byMia = append(byMia, "role.delete role:toms/viewer", "invitation.withdraw customer:t", "invitation.create customer:t",
			"role.update role:toms/viewer", "role.create role:toms/viewer")
		w.tom.wantLog(`actor: "user:mia"`, byMia...)
		w.root.wantLog(`actor: "user:mia"`, append([]string{"token.create user:mia"}, byMia...)...)
		w.root.wantLog(`actor: "user:mia", organization: "organization:toms"`, byMia...)
		w.tom.wantLog(`organization: "organization:north"`, north...)
		w.tom.wantLog(`object: "user:gus", actor: "user:tom"`, "grant.update invoice:t", "grant.create invoice:t")
		if r := w.root.OK(`{ auditLog { nodes { after } } }`); strings.Contains(r.Body, made) {
			t.Error("the log holds a token's secret")
		}
		for arguments, words := range map[string]string{
			`organization: "team:crew"`: "organization: ", `actor: "tom"`: "actor: ", `object: "x"`: "object: ", `after: "x"`: "after",
		} {
			w.root.Fails(`{ auditLog(`+arguments+`) { totalCount } }`, access.BadUserInput, words)
		}
	})
}

func TestTheAuditLogIsGuardedByAuditRead(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.gus.Fails(`{ auditLog { totalCount } }`, access.Forbidden, "audit.read")
		w.bob.wantLog("", "grant.create "+bobs, "role.create role:bobs/payer", "object.create folder:b", "object.create customer:b", "object.create "+bobs)
		for _, filters := range []string{`organization: "organization:toms"`, `object: "customer:t"`, `object: "user:ana"`} {
			w.bob.wantLog(filters)
		}

		// Like any permission, it reaches down from an object and from a class.
		w.root.does(granting("user:gus", "audit.read", "customer:t"))
		w.gus.wantLog("", "grant.create customer:t", "grant.create customer:t", "object.create invoice:t", "object.create customer:t")
		w.root.does(granting("user:zoe", "audit.read", "customer:*"))
		w.zoe.wantLog("", "grant.create customer:*", "grant.create customer:t", "grant.create customer:t",
			"object.create invoice:t", "object.create customer:b", "object.create customer:t")
	})
}

func TestTheAuditLogOutlivesWhatItDescribes(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		// A later object with the same id, in another organization.
		w.tom.does(`deleteResource(id: "invoice:t")`)
		w.bob.does(`createResource(id: "invoice:t", parent: "customer:b")`)
		w.root.does(granting("user:zoe", "audit.read", "invoice:t"))
		w.tom.wantLog(`object: "invoice:t"`, "object.delete invoice:t", "object.create invoice:t")
		w.bob.wantLog(`object: "invoice:t"`, "grant.create invoice:t", "grant.create invoice:t", "object.create invoice:t")
		w.zoe.wantLog("", "grant.create invoice:t", "grant.create invoice:t", "object.create invoice:t")

		// An object that moves leaves its past behind.
		w.root.does(`moveResource(id: "customer:t", parent: "organization:bobs")`)
		w.bob.wantLog(`object: "customer:t"`, "object.move customer:t")
		w.tom.wantLog(`object: "customer:t"`, "grant.delete customer:t", "object.move customer:t", "grant.create customer:t", "object.create customer:t")

		// A deleted organization's entries pass to the one above, and never to a later one with its id.
		const north = "organization:north"
		w.tom.does(`createOrganization(id: "organization:north", parent: "organization:toms")`)
		w.tom.does(makingRole(north, "viewer", "client"))
		w.tom.does(`deleteOrganization(id: "organization:north")`)
		w.bob.does(`createOrganization(id: "organization:north", parent: "organization:bobs")`)
		w.bob.wantLog(`organization: "organization:north"`, "object.create "+north)
		w.tom.wantLog(`organization: "organization:north"`,
			"object.delete "+north, "role.delete role:north/viewer", "role.create role:north/viewer", "object.create "+north)

		w.tom.does(`deleteOrganization(id: "organization:toms", cascade: true)`)
		w.root.does(`createOrganization(id: "organization:toms", profiles: ["admin"])`)
		w.root.does(granting("user:gus", "owner", toms))
		w.gus.wantLog("", "grant.create "+toms, "object.create "+toms)
		w.root.wantLog(`object: "team:crew"`, "object.delete team:crew", "object.create team:crew")

		w.root.does(`deleteUser(id: "user:mia")`)
		w.root.wantLog(`object: "user:mia", actor: "user:root"`, "object.delete user:mia", "token.revoke user:mia")
	})
}
