package graph_test

import (
	"net/http"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

func TestProfiles(t *testing.T) {
	onEach(t, "profiles.yaml", func(t *testing.T, site *apitest.Site) {
		ana := site.As("ana")
		const query = `{ viewer { profile { name } is(profile: "staff") can(anyOf: ["metrics.read"], target: "anywhere")
			objects(anyOf: ["invoice.read"], type: "invoice") { totalCount } } }`
		const client = `{"viewer": {"profile": {"name": "client"}, "is": false, "can": false, "objects": {"totalCount": 2}}}`
		const staff = `{"viewer": {"profile": {"name": "staff"}, "is": true, "can": true, "objects": {"totalCount": 0}}}`
		ana.Want(query, client)
		ana.With("Canis-Profile", "staff").Want(query, staff)
		ana.Want(query, client)
		if r := ana.With("Canis-Profile", "admin").Fails(query, access.Forbidden, "admin"); r.Status != http.StatusForbidden || r.Data != nil {
			t.Errorf("got %d %s", r.Status, r.Body)
		}

		ana.Fails(`mutation { switchProfile(profile: "admin") { id } }`, access.Forbidden, "not available")
		ana.Fails(`mutation { switchProfile(profile: "stuff") { id } }`, access.BadUserInput, `"staff"`)
		ana.With("Canis-Profile", "client").Want(`mutation { switchProfile(profile: "staff") { permissions { anywhere } } }`,
			`{"switchProfile": {"permissions": {"anywhere": ["metrics.read", "user.read", "user.read_email", "user.update"]}}}`)
		ana.Want(query, staff)
	})
}

func TestPermissionMaps(t *testing.T) {
	onEach(t, "hierarchy.yaml", func(t *testing.T, site *apitest.Site) {
		const query = `{ viewer { permissions { site organizations { target permissions } teams { target permissions }
			organization(id: "organization:two") } } }`
		site.As("gus").Want(query, `{"viewer": {"permissions": {"site": [],
			"organizations": [{"target": "organization:two", "permissions": ["organization.read", "team.read", "template.read"]}],
			"teams": [{"target": "team:4", "permissions": ["document.list", "document.view_summary", "team.read"]}],
			"organization": ["organization.read", "team.read", "template.read"]}}}`)
		site.As("max").Want(query, `{"viewer": {"permissions": {"site": ["user.disable", "user.enable"],
			"organizations": [], "teams": [], "organization": ["user.disable", "user.enable"]}}}`)
		if teams := site.As("olga").OK(query).One("viewer.permissions.teams.target"); teams != "team:1,team:2,team:3" {
			t.Errorf("an organization's grant reaches %s", teams)
		}
	})
}

func TestNobodySignedIn(t *testing.T) {
	onEach(t, "profiles.yaml", func(t *testing.T, site *apitest.Site) {
		nobody := site.Anonymous()
		nobody.Want(`{ viewer { id } }`, `{"viewer": null}`)
		for _, field := range []string{`node(id: "user:ana") { id }`, `catalogue { operations }`, `users { totalCount }`} {
			nobody.Fails("{"+field+"}", access.Unauthenticated, "")
		}
		for _, header := range []string{"Bearer canis_wrong", "Bearer demo-ana", "Bearer", "Basic YTpi"} {
			if r := nobody.With("Authorization", header).Fails(`{ viewer { id } }`, access.Unauthenticated, ""); r.Status != http.StatusUnauthorized {
				t.Errorf("%s: status %d", header, r.Status)
			}
		}
	})
}
