package notes_test

import (
	"context"
	"database/sql"
	_ "embed"
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/examples/notes"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

//go:embed canis.yaml
var notesPolicy string

// readers is canis.Config.Attributes.
type readers = map[string]func(context.Context, []access.Ref) (map[access.Ref]access.Attributes, error)

// notesApp is the app with its own database. Ana is an editor at Acme, and Cy at Birch.
type notesApp struct {
	t    *testing.T
	site *canis.Canis
	db   *sql.DB
	url  string
}

func (a notesApp) must(err error) {
	a.t.Helper()
	if err != nil {
		a.t.Fatal(err)
	}
}

func (a notesApp) as(user, path string) apitest.Client {
	return apitest.Client{T: a.t, URL: a.url + path}.With("Test-User", user)
}

func openNotes(t *testing.T, policy string, attributes func(notes.Table) readers) notesApp {
	t.Helper()
	a := notesApp{t: t}
	var err error
	a.db, _, err = testdb.Connect(testdb.SQLite(t))
	a.must(err)
	table, err := notes.NewTable(t.Context(), a.db)
	a.must(err)
	a.site, err = canis.Open(t.Context(), canis.Config{
		Policy:     apitest.Policy(t, policy),
		Database:   testdb.SQLite(t),
		Attributes: attributes(table),
		Authenticate: func(r *http.Request) (*canis.Identity, error) {
			if id := r.Header.Get("Test-User"); id != "" {
				return &canis.Identity{UserID: id}, nil
			}
			return nil, nil
		},
	})
	a.must(err)
	t.Cleanup(func() { a.must(errors.Join(a.site.Close(), a.db.Close())) })
	system := a.site.AsSystem(t.Context())
	for _, ref := range []access.Ref{"organization:acme", "organization:birch", "user:ana", "user:bob", "user:cy"} {
		a.must(a.site.CreateObject(system, ref, ""))
	}
	_, err = a.site.Grant(system,
		canis.Grant{Subject: "user:ana", Role: "editor", Target: "organization:acme"},
		canis.Grant{Subject: "user:cy", Role: "editor", Target: "organization:birch"},
		canis.Grant{Subject: "user:bob", Permission: "organization.read", Target: "organization:acme"},
	)
	a.must(err)
	handler, err := notes.Handler(a.site, table)
	a.must(err)
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	a.url = server.URL
	return a
}

func noReaders(notes.Table) readers { return nil }

func TestAppWithoutEnt(t *testing.T) {
	a := openNotes(t, notesPolicy, noReaders)
	site, as := a.site, a.as
	ana, bob, cy := as("ana", "/graphql"), as("bob", "/graphql"), as("cy", "/graphql")
	cy.OK(`mutation { addNote(organization: "birch", id: "1", text: "Prune") { id } }`)
	ana.OK(`mutation { addNote(organization: "acme", id: "2", text: "Mow") { id } }`)
	ana.OK(`mutation { addNote(organization: "acme", id: "3", text: "Rake") { id } }`)
	cy.Fails(`mutation { addNote(organization: "acme", id: "4", text: "Nap") { id } }`, access.Forbidden, "note.create")
	as("", "/graphql").Fails(`{ notes(first: 9) { text } }`, access.Unauthenticated, "")

	// The first row is hidden from Ana, and her page is full all the same.
	ana.Want(`{ notes(first: 2) { text } }`, `{"notes":[{"text":"Mow"},{"text":"Rake"}]}`)
	cy.Want(`{ notes(first: 9) { text } }`, `{"notes":[{"text":"Prune"}]}`)
	bob.Want(`{ notes(first: 9) { text } }`, `{"notes":[]}`)
	ana.Want(`{ hers: node(id: "2") { id } his: node(id: "1") { id } }`, `{"hers":{"id":"2"},"his":null}`)

	as("ana", "/canis/graphql").Want(
		`mutation { grant(input: {subject: "user:bob", permission: "note.read", target: "note:3"}) { changed } }`, `{"grant":{"changed":true}}`)
	bob.Want(`{ notes(first: 9) { text } }`, `{"notes":[{"text":"Rake"}]}`)
	if ctx := site.AsUser(t.Context(), "bob", ""); !canis.Can(ctx, "note.read", "note:3") || canis.Can(ctx, "note.read", "note:2") {
		t.Error("Can disagrees with the API about what Bob may read")
	}

	if err := site.DeleteObject(site.AsSystem(t.Context()), "note:3", false); err != nil {
		t.Fatal(err)
	}
	bob.Want(`{ notes(first: 9) { text } }`, `{"notes":[]}`)
}
