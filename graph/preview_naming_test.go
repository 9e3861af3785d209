package graph_test

import (
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

func TestAPreviewNamesAnotherTenantsMembersOnlyIfSubjectsDoes(t *testing.T) {
	onOwners(t, func(t *testing.T, site *apitest.Site) {
		// Ana may name the team b, but may not read who is in it.
		site.Import(objects("user:secret", "team:b organization:b", "doc:1 organization:a", "doc:2 organization:a") +
			`{"kind":"role","id":"a/empty","permissions":[]}` + "\n" +
			grants("user:ana owner organization:a", "user:ana team.read team:b", "user:secret team.member team:b"))
		ana := site.As("ana")
		const (
			first  = `{subject: "team:b", permission: "doc.read", target: "doc:1"}`
			second = `{subject: "team:b", permission: "doc.read", target: "doc:2"}`
			empty  = `{subject: "team:b", role: "a/empty", target: "doc:2"}`
		)
		names := func(when, change, want string) {
			t.Helper()
			if got := ana.OK(previewing(change)).One("preview.effects.subject"); got != want {
				t.Errorf("%s, %s names %s, want %s", when, strings.ReplaceAll(change, `"`, ""), got, want)
			}
		}
		names("with no grant", "grant: ["+first+", "+second+"], revoke: "+second, "team:b")
		site.Import(grants("team:b doc.read doc:2 2001", "team:b a/empty doc:2"))
		names("with an expired grant", "grant: "+first+", revoke: "+second, "team:b")
		names("with an expired grant", "grant: ["+first+", "+second+"], revoke: "+second, "team:b")
		names("with a grant that gives nothing", "grant: "+first+", revoke: "+empty, "team:b")
		site.Import(grants("team:b doc.read doc:2"))
		names("with a live grant", "revoke: "+second, "team:b,user:secret")
	})
}
