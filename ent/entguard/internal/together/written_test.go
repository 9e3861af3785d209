package together_test

import (
	"fmt"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// These small worlds keep cases that few seeds draw.

// smallWorld is an app with colleagues, in which u1 and u2 are staff of one organization. Only the operator's role gives much.
func smallWorld() *world {
	small := &condition{name: "small", typ: "user", where: test{kind: "below", attribute: "size", values: []string{"3"}}}
	return &world{
		setting: settings[0],
		policy: policy{
			conditions:   []*condition{small},
			restrictions: []restriction{{permissions: []string{"user.delete"}, onlyIf: small}},
			roles: map[string]role{
				"operator": {scope: site, forms: each(allPermissions, func(p string) form { return form{permission: p} })},
				"own":      {scope: "user"}, "signed_in": {scope: site}, "visitor": {scope: site}, "keeper": {scope: "folder"},
				"guest": {scope: "organization"}, "staff": {scope: "organization"}, "client": {scope: "organization"}, "owner": {scope: "organization"},
			},
		},
		objects: []object{
			{ref: operator}, {ref: "organization:1"}, {ref: "team:1", parent: "organization:1"},
			{ref: "user:u1", attributes: map[string][]string{"size": {"1"}}}, {ref: "user:u2", attributes: map[string][]string{"size": {"4"}}},
		},
		grants: []grant{
			{subject: operator, gives: "operator", target: site},
			{subject: "user:u1", gives: "staff", target: "organization:1", table: "seats"},
			{subject: "user:u2", gives: "staff", target: "organization:1", table: "seats"},
		},
		callers: []caller{{subject: operator}},
	}
}

// visitWorld has a world's first caller try something, on both databases.
func visitWorld(t *testing.T, w *world, try func(*visit)) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		try(&visit{site: openSite(t, location, w), judge: newJudge(t, w, &tally{counts: map[event]int{}}), world: w, family: "written"})
	})
}

func TestAnExemptionOnAnOrganizationDoesNotOpenASearchOfItsMembers(t *testing.T) {
	for place, want := range map[string]string{"organization:1": refused, "user:*": "[user:u1 user:u2]"} {
		w := smallWorld()
		w.policy.restrictions = []restriction{{permissions: []string{"user.read_email"}, onlyIf: w.policy.conditions[0], unless: exemption}}
		w.policy.roles["staff"] = role{scope: "organization", forms: []form{{permission: "user.read"}, {permission: "user.read_email"}}}
		w.grants = append(w.grants, grant{subject: "user:u1", gives: exemption, target: place})
		w.callers = []caller{{subject: "user:u1"}}
		t.Run(place, func(t *testing.T) {
			visitWorld(t, w, func(v *visit) {
				v.ask(`people(where: {emailHasPrefix: "u"}) { id }`, func(a answer) {
					v.want(a.question, a.unlessFailed(refsIn(a, "user")), func(*reference, asker) any { return want })
				})
				v.send(appPath)
			})
		})
	}
}

const previewOfOwner = `preview(change: {grant: [{subject: "team:1", role: "owner", target: "organization:1"}]}) {
	truncated effects { gains { permission objects { count } } } }`

func TestAPreviewCountsColleaguesOnlyForThePermissionsThatReachThem(t *testing.T) {
	w := smallWorld()
	w.policy.roles["owner"] = role{scope: "organization", forms: []form{{permission: "user.read"}, {permission: "user.update"}}}
	visitWorld(t, w, func(v *visit) {
		v.ask(previewOfOwner, func(a answer) {
			counts := each(a.items("effects.gains"), func(gain answer) string { return gain.text("permission") + " " + gain.text("objects.count") })
			v.want(a.question, a.unlessFailed(counts), func(*reference, asker) any { return []string{"user.read 2", "user.update 0"} })
		})
		v.send(canisPath)
	})
}

func TestAPreviewLeavesOutACountThatIsTooLargeForSQLite(t *testing.T) {
	t.Parallel()
	w, owner := smallWorld(), role{scope: "organization"}
	for i := range 40 {
		c := &condition{name: fmt.Sprint("tagged", i), typ: "organization", inherit: true, where: test{kind: "is", attribute: "tag", values: []string{fmt.Sprint("t", i)}}}
		w.policy.conditions = append(w.policy.conditions, c)
		owner.forms = append(owner.forms, form{"user.read", c})
	}
	w.policy.roles["owner"] = owner
	got := openSite(t, testdb.SQLite(t), w).client(0, canisPath).OK("{" + previewOfOwner + "}")
	if got.One("preview.truncated") != "true" || got.One("preview.effects.gains.permission") != "user.read" || got.One("preview.effects.gains.objects") != "null" {
		t.Errorf("got %s", got.Body)
	}
}
