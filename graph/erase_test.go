package graph_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func erasing(user string) string { return fmt.Sprintf(`eraseUser(id: %q)`, user) }

func offering(email string) string {
	return fmt.Sprintf(`invite(input: {email: %q, roles: ["reader"], target: "customer:t"}) { id }`, email)
}

func (w tenants) wantDump(has bool, texts ...string) {
	w.T.Helper()
	dump := strings.ToLower(testdb.Dump(w.T.(*testing.T), w.location))
	for line := range strings.Lines(dump) {
		for _, text := range texts {
			if !has && strings.Contains(line, text) {
				w.T.Errorf("the dump has %q in %s", text, line)
			}
		}
	}
	for _, text := range texts {
		if has && !strings.Contains(dump, text) {
			w.T.Errorf("the dump lacks %q", text)
		}
	}
}

func (w tenants) entries() string {
	return strings.Join(w.root.OK(`{ auditLog(first: 1000) { nodes { id at action organization } } }`).At("auditLog.nodes"), "\n")
}

// liveALife leaves a user's names and addresses wherever they can be.
func (w tenants) liveALife(first, last string) person {
	w.root.does(fmt.Sprintf(`createUser(id: %q, name: "Quilla Zwart", email: "quilla@old.example", attributes: [{name: "nick", values: "Quilla"}])`, first))
	w.root.does(granting(first, "user.create_token", first))
	w.tom.does(offering("QUILLA@old.example"))
	her, _ := w.root.byLink(first)
	her.does(fmt.Sprintf(`acceptInvitation(id: %q)`, her.OK(`{ viewer { invitations { id } } }`).One("viewer.invitations.id")))
	w.tom.does(granting(first, "manager", toms))
	w.root.does(fmt.Sprintf(`setAttributes(id: "customer:t", attributes: [{name: "contact", values: %q}])`, first))
	her, _ = her.newToken(`name: "Quilla's laptop"`)
	her.does(offering("friend@example.com"))
	w.root.does(granting("user:root", "user.view_as", "site"))
	w.root.does(strings.Replace(viewingAs(first, toms), "ticket 7", "Quilla has called", 1))
	w.root.does(strings.Replace(viewingAs("user:ana", toms), "ticket 7", "for quilla zwart", 1))
	w.root.does(viewingAs("user:gus", toms))
	w.root.does(fmt.Sprintf(`changeUserId(id: %q, to: %q)`, first, last))
	w.root.does(fmt.Sprintf(`updateUser(id: %q, name: "Quilla Yeats", email: "zo\u00eb.yeats@new.example")`, last))
	w.tom.does(offering("zoe\u0308.yeats@new.example"))
	w.mia.does(offering("quilla@old.example"))
	if _, address, has := strings.Cut(last, "|"); has {
		w.mia.does(offering(address))
	}
	w.root.does(linking(last))
	return her
}

var erasingPolicy = "version: 2" + strings.NewReplacer(
	"objects:", "objects:\n  user: {attributes: {nick: string}}", "upstream: guest}", "upstream: guest, attributes: {contact: user}}",
).Replace(tenantsPolicy)

func TestAnErasureLeavesNoNameAndEveryEntry(t *testing.T) {
	for name, ids := range map[string][2]string{
		"plain ids":   {"user:71", "user:72"},
		"telling ids": {"user:quilla.zwart", "user:google|Yeats@work.example"},
	} {
		for _, deletedFirst := range []bool{false, true} {
			t.Run(fmt.Sprint(name, deletedFirst), func(t *testing.T) {
				withTenantsUnder(t, erasingPolicy, func(t *testing.T, w tenants) {
					other := w.serveWith(canis.Config{})
					her := w.liveALife(ids[0], ids[1]).at(other)
					traces := []string{"quilla", "zwart", "yeats", "old.example", "new.example"}
					w.wantDump(true, traces...)
					// The other server now has her token and her permissions in its cache. It would notice an edit of the last entry that it has read.
					w.tom.does(`updateTeam(id: "team:crew", name: "Crew")`)
					her.has("team.read", "team:crew")
					if deletedFirst {
						w.root.does(fmt.Sprintf(`deleteUser(id: %q)`, ids[1]))
					}
					before := w.entries()
					w.root.does(erasing(ids[1]))

					w.wantDump(false, traces...)
					w.wantDump(true, "friend@example.com", "ana@example.com", "ticket 7", "for …")
					if after := w.entries(); !strings.HasSuffix(after, before) || !strings.Contains(strings.Split(after, "\n")[0], "user.erase") {
						t.Errorf("the log was\n%s\nand is\n%s", before, after)
					}
					her.isOut()
					w.root.at(other).sees(fmt.Sprintf(`{ can(subject: %q, anyOf: ["team.read"], target: "team:crew") }`, ids[1]), "can", "false")
					// The records are still JSON, in which the filters find their way.
					if r := w.tom.OK(`{ auditLog(role: "reader") { totalCount nodes { inviter names { name } } } }`); r.One("auditLog.totalCount") == "0" {
						t.Errorf("Tom's log has %s", r.Body)
					}
					if name == "plain ids" {
						w.root.repeats(erasing(ids[1]))
					}
				})
			})
		}
	}
}

func TestAnErasureSparesWhoeverHasTheIDOrTheAddressNow(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		w.root.does(`createUser(id: "user:1", name: "Quilla", email: "desk@example.com")`)
		w.root.does(`changeUserId(id: "user:1", to: "user:2")`)
		w.root.cannot(erasing("user:1"), access.Conflict, "was given the id user:2")
		w.root.does(`updateUser(id: "user:2", email: "quilla@example.com")`)
		w.root.does(`createUser(id: "user:1", name: "Xerxes", email: "desk@example.com")`)
		w.tom.does(offering("desk@example.com"))
		w.root.does(erasing("user:2"))
		w.wantDump(false, "quilla")
		w.root.sees(`{ auditLog(object: "user:1") { nodes { after } } }`, "auditLog.nodes.after",
			`{"id":"user:1","name":"Xerxes","email":"desk@example.com"},{"id":"user:2"},{"id":"user:1"}`)
		w.tom.sees(`{ invitations(target: "customer:t") { email } }`, "invitations.email", "desk@example.com")
	})
}

func TestAnIDThatSeveralPeopleHaveHad(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		for _, name := range []string{"Quilla", "Xerxes"} {
			w.root.does(fmt.Sprintf(`createUser(id: "user:1", name: %q, email: "desk@example.com")`, name))
			w.root.does(`deleteUser(id: "user:1")`)
		}
		w.root.does(`createUser(id: "user:1", name: "Xerxes")`)
		w.root.does(`changeUserId(id: "user:1", to: "user:2")`)
		// Zoe has the address for a while, and answers an invitation to it.
		w.root.does(`updateUser(id: "user:zoe", email: "desk@example.com")`)
		w.zoe.does(fmt.Sprintf(`acceptInvitation(id: %q)`, w.tom.does(offering("desk@example.com")).One("it.id")))
		w.root.does(`updateUser(id: "user:zoe", email: "zoe@example.com")`)

		w.root.does(erasing("user:2"))
		w.wantDump(false, "xerxes")
		w.wantDump(true, "quilla")
		w.root.does(erasing("user:1"))
		w.wantDump(false, "quilla")
		if r := w.tom.OK(`{ auditLog(role: "reader") { nodes { before after } } }`); strings.Count(r.Body, "desk@example.com") != 2 {
			t.Errorf("Zoe's invitation is %s", r.Body)
		}
	})
}

func TestWhoMayErase(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		w.root.does(granting("user:tom", "user.delete", "user:ana"))
		w.tom.cannotTell(erasing("%s"), "user:ana", "user:missing", access.Forbidden)
		w.root.cannot(erasing("user:missing"), access.NotFound, "no record of them")
		w.root.cannot(erasing("team:crew"), access.BadUserInput, "id: ")
		w.root.cannot(erasing("user:root"), access.Conflict, "")

		w.root.does(`createUser(id: "user:quilla@example.com", name: "Quilla")`)
		w.root.does(granting("user:quilla@example.com", "user.delete", "site"))
		own, _ := person{w.As("quilla@example.com"), w.Site}.newToken(`name: "Quilla's"`)
		own.does(erasing("user:quilla@example.com"))
		w.wantDump(false, "quilla")
	})
}

func TestPruningTheLogLeavesNoServerStale(t *testing.T) {
	withTenants(t, func(t *testing.T, w tenants) {
		other := w.serveWith(canis.Config{})
		w.ana.at(other).has("invoice.pay", "invoice:t")
		w.tom.does(revoking("user:ana", "toms/payer", "customer:t"))
		w.exec(fmt.Sprint("UPDATE canis_audit SET at = at - ", (48 * time.Hour).Microseconds()))
		w.tom.does(`updateTeam(id: "team:crew", name: "Crew")`)
		total := len(strings.Split(w.entries(), "\n"))
		for _, c := range []struct {
			keep    time.Duration
			deleted int
		}{{72 * time.Hour, 0}, {24 * time.Hour, total - 1}, {24 * time.Hour, 0}} {
			if deleted, err := change.PruneLog(t.Context(), w.Engine, c.keep); deleted != c.deleted || err != nil {
				t.Errorf("keeping %s has deleted %d: %v", c.keep, deleted, err)
			}
		}
		w.ana.at(other).lacks("invoice.pay", "invoice:t")
		w.root.sees(`{ auditLog { nodes { action } } }`, "auditLog.nodes.action", "audit.prune,object.update")
	})
}
