package tracker_test

import (
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const readers = `{ subjects(anyOf: ["ticket.read"], target: "ticket:<T-1016>") { nodes { id } } }`

func TestASuspensionReachesGrantsInTheAppsTablesAndOutlastsItsWrites(t *testing.T) {
	onEach(t, tracker.Config{}, func(t *testing.T, s *site) {
		must(t, s.Canis.Import(s.system(), "support.jsonl", strings.NewReader(withIDs(
			`{"kind":"grant","subject":"user:<Dee>","permission":"user.update","target":"site"}`))))
		dee, ana := clientAt(t, s.url+"/canis/graphql", "Dee"), clientAt(t, s.url+"/canis/graphql", "Ana")
		bobReads := func(want bool) {
			t.Helper()
			if r := ana.ask(readers); len(r.Errors) > 0 || strings.Contains(r.Body, withIDs("<Bob>")) != want {
				t.Errorf("want Bob among the readers to be %t: %s", want, r.Body)
			}
		}
		bobReads(true)
		dee.want(`mutation { suspendUser(id: "user:<Bob>") { changed } }`, "suspendUser.changed", "true")
		must(t, s.Client.User.UpdateOneID(tracker.Key("Bob")).SetName("Robert").Exec(s.system()))
		must(t, s.Canis.Sync(s.system()))
		bobReads(false)
		s.as("Bob").want(`{ tickets { totalCount } }`, "code", "UNAUTHENTICATED")

		dee.want(`mutation { changeUserId(id: "user:<Bob>", to: "user:<Rob>") { changed } }`, "code", "BAD_USER_INPUT")
		dee.want(`mutation { restoreUser(id: "user:<Bob>") { changed } }`, "restoreUser.changed", "true")
		s.as("Bob").wantTickets("T-1016,T-1017,T-1019")
	})
}

func TestErasingAUserOfTheAppsOwnTable(t *testing.T) {
	t.Parallel()
	seeded.Each(t, func(t *testing.T, location string) {
		s := start(t, location, tracker.Config{})
		wantGone := func(texts ...string) {
			t.Helper()
			dump := testdb.Dump(t, location)
			for _, text := range texts {
				if strings.Contains(dump, text) {
					t.Errorf("the dump has %s", text)
				}
			}
		}
		if err := s.Canis.EraseUser(s.system(), userRef("Bob"), false); access.CodeOf(err) != access.Conflict {
			t.Errorf("erasing a live row gives %v", err)
		}
		must(t, s.Client.User.UpdateOneID(tracker.Key("Bob")).SetName("Quilla").Exec(s.system()))
		must(t, s.Client.User.UpdateOneID(tracker.Key("Bob")).SetName("Gone").SetEmail("gone@example.org").SetDeletedAt(time.Now()).Exec(s.system()))
		must(t, s.Canis.EraseUser(s.system(), userRef("Bob"), false))
		must(t, s.Canis.Sync(s.system()))
		wantGone("Quilla", "bob@example.com")

		s.Client.User.Create().SetID(tracker.Key("Xerxes")).SetName("Xerxes").SetEmail("xerxes@example.com").ExecX(s.system())
		s.exec(`DELETE FROM users WHERE name = 'Xerxes'`)
		must(t, s.Canis.EraseUser(s.system(), userRef("Xerxes"), false))
		wantGone("Xerxes", "xerxes@")
	})
}

func TestSupportSeesTheTrackerAsAMemberDoes(t *testing.T) {
	onEach(t, tracker.Config{}, func(t *testing.T, s *site) {
		_, err := s.Canis.Grant(s.system(), canis.Grant{Subject: userRef("Dee"), Permission: "user.view_as", Target: access.Site})
		must(t, err)
		dee := s.Canis.AsUser(t.Context(), tracker.Key("Dee").String(), "")
		id, err := s.Canis.ViewAs(dee, userRef("Bob"), access.Ref(withIDs("organization:<Acme>")), "", "a call")
		must(t, err)
		bob := client{s.as("Dee").With("Canis-View-As", id)}
		bob.wantTickets("T-1016,T-1017,T-1019")
		bob.want(`{ canisViewer { viewingAs { realUserName } } }`, "canisViewer.viewingAs.realUserName", "Dee")
		bob.want(`mutation { __typename }`, "code", "FORBIDDEN")
		must(t, s.Canis.StopViewing(dee, id))
		bob.want(`{ tickets { totalCount } }`, "code", "FORBIDDEN")
	})
}
