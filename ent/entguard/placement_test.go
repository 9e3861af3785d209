package entguard_test

import (
	"context"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/internal/request"
)

func TestANewRowLandsOnlyWhereItWasChecked(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		a.grant("user:cy", "guest", "organization:101")
		a.grant("user:cy", "reader", "organization:101")
		a.grant("user:cy", "reader", "folder:121")
		cy := a.as("cy")
		checked := func(targets ...access.Ref) context.Context {
			return request.WithChecked(cy, func() (checks []request.Check) {
				for _, target := range targets {
					checks = append(checks, request.Check{Permission: "folder.read", Target: target})
				}
				return checks
			})
		}
		folder := func(n int) *fixture.FolderCreate { return a.Folder.Create().SetID(n) }

		inMutation := checked("organization:101")
		fails(t, folder(130).SetTenant(101).SetParentID(121).Exec(inMutation), access.Forbidden, "folder.create")
		fails(t, folder(130).SetParentID(121).Exec(inMutation), access.Forbidden, "folder.create")
		fails(t, folder(130).Exec(inMutation), access.Forbidden, "folder.create")
		fails(t, a.Folder.CreateBulk(folder(130).SetTenant(101), folder(131).SetParentID(121)).Exec(inMutation), access.Forbidden, "folder:121")
		fails(t, folder(130).SetParentID(111).Exec(checked("folder:112", access.Anywhere)), access.Forbidden, "folder.create")
		fails(t, a.Doc.Create().SetFolderID(121).Exec(inMutation), access.Forbidden, "doc.create")
		want(t, "stored", a.stored("SELECT id FROM folders WHERE id >= 130"), "[]")

		must(t, folder(130).SetTenant(101).SetParentID(112).Exec(inMutation))
		must(t, a.Folder.CreateBulk(folder(131).SetTenant(101), folder(132).SetParentID(131)).Exec(inMutation))
		must(t, folder(133).SetParentID(121).Exec(checked("folder:*")))
		a.grant("user:cy", "folder.create", "folder:121")
		must(t, folder(134).SetTenant(101).SetParentID(121).Exec(inMutation))
	})
}

func TestOutsideAMutationARowThatNamesTwoParentsNeedsCreate(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		a.grant("user:ana", "reader", "folder:121")
		fails(t, a.Folder.Create().SetTenant(101).SetParentID(121).Exec(a.as("ana")), access.Forbidden, "folder.create")
		must(t, a.Folder.Create().SetID(130).SetTenant(101).SetParentID(111).Exec(a.as("ana")))
	})
}
