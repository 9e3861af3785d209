package graph_test

import (
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestAPreviewFollowsConditionsBeyondTheChangedGrant(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		// The author of doc:x is team:crew, and its project is project:x.
		op := startCrew(t, location, 0, 0, 1, objects("user:role", "user:project", "user:author")+
			grants("user:role by_project doc:x", "user:project project.read project:x", "user:author author doc:x"))
		for change, want := range map[string]string{
			gift("user:role", "project.read", "project:x"):  "doc:x,project:x",
			gift("user:project", "by_project", "doc:x"):     "doc:x",
			gift("user:author", "team.member", "team:crew"): "doc:x,team:crew",
		} {
			r := op.OK(`{ preview(change: {grant: ` + change + `}) { effects { gains { objects { example } } } } }`)
			if got := r.One("preview.effects.gains.objects.example"); got != want {
				t.Errorf("%s gains %s, want %s", change, got, want)
			}
		}
	})
}
