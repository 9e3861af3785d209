package together_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// checkViewer asks what the caller may do themselves, in GraphQL and in Go.
func checkViewer(v *visit) {
	v.site.inRequest(v.number, func(ctx context.Context) {
		for range 4 {
			q := v.drawAnyQuestion()
			got := canis.Can(ctx, q.anyOf[0], access.Ref(q.target))
			v.want(fmt.Sprintf("canis.Can(%s, %s)", q.anyOf[0], q.target), got, func(r *reference, me asker) any {
				return r.can(me, q.anyOf[0], q.target) && (!me.isViewed || strings.Contains(q.anyOf[0], ".read"))
			})
		}
	})
	if v.me().subject == anybody {
		return
	}
	for range 20 {
		q := v.drawAnyQuestion()
		v.ask(fmt.Sprintf("viewer { can(anyOf: %s, target: %q) }", apitest.JSON(q.anyOf), q.target), func(a answer) {
			v.want(a.question, a.one("can"), func(r *reference, me asker) any { return r.canAny(me, q.anyOf, q.target) })
		})
	}
	for range 3 {
		q := v.drawAnyQuestion()
		v.ask(fmt.Sprintf("viewer { objects(anyOf: %s, type: %q) { nodes { id } } }", apitest.JSON(q.anyOf), typeOf(q.target)), func(a answer) {
			v.want(a.question, a.list("objects.nodes.id"), func(r *reference, me asker) any {
				return filter(r.refs(typeOf(q.target)), func(ref string) bool { return r.canAny(me, q.anyOf, ref) })
			})
		})
	}
	v.checkViewerPermissions()
	v.send(canisPath)
}

func (v *visit) checkViewerPermissions() {
	organization := pick(v.dice, filter(v.world.refs("organization"), v.reference.exists)...)
	fields := []string{"site anywhere", fmt.Sprintf("organization(id: %q)", organization), "organizations { target permissions }", "teams { target permissions }"}
	v.ask("viewer { profile { name } permissions { "+strings.Join(fields, " ")+" } }", func(a answer) {
		v.want("the viewer's profile", a.one("profile.name"), func(r *reference, me asker) any { return r.profileOf(me) })
		for _, target := range []string{site, anywhere} {
			v.want("viewer.permissions."+target, a.list("permissions."+target), func(r *reference, me asker) any {
				return filter(heldPermissions, func(permission string) bool { return r.can(me, permission, target) })
			})
		}
		v.wantPermissionsOn(organization, a.texts("permissions.organization"), "viewer.permissions.organization", (*reference).can)
		for _, place := range append(a.items("permissions.organizations"), a.items("permissions.teams")...) {
			v.wantPermissionsOn(place.text("target"), place.texts("permissions"), "viewer.permissions", (*reference).can)
		}
	})
}
