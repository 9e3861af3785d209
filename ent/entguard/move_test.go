package entguard_test

import (
	"context"
	"testing"

	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/doc"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/folder"
	"github.com/canis-graphql/canis/internal/engine"
)

func (a *app) tree() []string {
	return a.stored(`SELECT id || '<' || coalesce(folder_children, tenant, 0) FROM folders
		UNION ALL SELECT title || '<' || coalesce(folder_id, 0) FROM docs`)
}

const tree = "[111<101 112<111 113<101 121<102 d1<111 d2<112 d3<121 d4<121]"

// moves has each way to word a move that the first tenant's owner may make.
func moves(ctx context.Context, c *fixture.Client) map[string]func() error {
	return map[string]func() error{
		"edge":       func() error { return c.Folder.UpdateOneID(112).SetParentID(113).Exec(ctx) },
		"edge field": func() error { return c.Doc.UpdateOneID(id(1)).SetFolderID(113).Exec(ctx) },
		"bulk":       func() error { return c.Doc.Update().SetFolderID(113).Exec(ctx) },
		"field":      func() error { return c.Folder.UpdateOneID(112).ClearParent().SetTenant(101).Exec(ctx) },
		"other side": func() error { return c.Folder.UpdateOneID(111).AddChildIDs(113).Exec(ctx) },
		"new parent": func() error { return c.Folder.Create().SetTenant(101).AddChildIDs(113).Exec(ctx) },
		"modifier": func() error {
			return c.Doc.Update().Modify(func(u *sql.UpdateBuilder) { u.Set(doc.FieldFolderID, 113) }).Exec(ctx)
		},
	}
}

func TestAMoveNeedsEscalateAndCreate(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		// refused also commits, as an app that ignores the error would.
		refused := func(permission string) {
			t.Helper()
			cy := a.as("cy")
			tx := a.begin(cy)
			for _, move := range moves(cy, tx.Client()) {
				fails(t, move(), access.Forbidden, permission)
			}
			must(t, tx.Commit())
			for _, move := range moves(cy, a.Client) {
				fails(t, move(), access.Forbidden, permission)
			}
			want(t, "without "+permission, a.tree(), tree)
		}
		a.grant("user:cy", "reader", "organization:101")
		a.grant("user:cy", "guest", "organization:101")
		refused("grant.escalate")
		must(t, a.Doc.UpdateOneID(id(1)).SetFolderID(111).Exec(a.as("cy")))
		fails(t, a.Folder.UpdateOneID(111).RemoveChildIDs(112).Exec(a.as("cy")), access.Forbidden, "grant.escalate")
		fails(t, a.Folder.Update().ClearDocs().Exec(a.as("cy")), access.Forbidden, "grant.escalate")
		a.grant("user:cy", "grant.escalate", "organization:101")
		refused(".create")

		ana := a.as("ana")
		fails(t, a.Folder.UpdateOneID(112).ClearParent().Exec(ana), access.Forbidden, "folder.create")
		fails(t, a.Folder.UpdateOneID(111).ClearChildren().Exec(ana), access.Forbidden, "folder.create")
		fails(t, a.Folder.UpdateOneID(111).AddTenant(1).Exec(ana), access.Forbidden, "folder.create")
		for name := range moves(ana, a.Client) {
			tx := a.begin(ana)
			want(t, name, moves(ana, tx.Client())[name](), "<nil>")
			must(t, tx.Rollback())
		}
		want(t, "rolled back", a.tree(), tree)
	})
}

func TestADeletionCannotHandARowToItsSecondParent(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		a.grant("user:bo", "reader", "folder:111")
		a.Folder.UpdateOneID(112).SetTenant(102).ExecX(a.as("bo"))
		fails(t, a.Folder.DeleteOneID(111).Exec(a.as("bo")), access.Forbidden, "grant.escalate")
		want(t, "tree", a.tree(), tree)
		a.Folder.DeleteOneID(111).ExecX(a.as("root"))
		want(t, "by one who may move it", canis.Can(a.as("bo"), "doc.read", docRef(2)), "true")
	})
}

func TestAMoveDeletesTheGrantsThatItMakesInvalid(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		a.load(`{"kind":"role","id":"101/clerk","permissions":["doc.read"]}`)
		for name, move := range map[string]func(tenant int) error{
			"update": func(tenant int) error { return a.Folder.UpdateOneID(111).SetTenant(tenant).Exec(a.as("root")) },
			"upsert": func(tenant int) error {
				return a.Folder.Create().SetID(111).SetTenant(tenant).OnConflictColumns(folder.FieldID).UpdateTenant().Exec(a.system())
			},
		} {
			a.grant("user:cy", "101/clerk", docRef(2))
			a.grant("user:cy", "folder.read", "folder:112")
			must(t, move(102))
			want(t, name, a.grantsTo("user:cy"), "[folder:112]")
			want(t, name+": upstream", a.Company.Query().IDsX(a.as("cy")), "[102]")
			want(t, name+": the old owner", a.Doc.Query().CountX(a.as("ana")), "0")
			must(t, move(101))
		}
	})
}

func TestNoWriteMakesACycleOrPassesTheDepthLimit(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		for _, ctx := range []context.Context{a.as("ana"), a.system()} {
			for _, err := range []error{
				a.Folder.UpdateOneID(111).SetParentID(111).Exec(ctx),
				a.Folder.UpdateOneID(111).SetParentID(112).Exec(ctx),
				a.Folder.UpdateOneID(112).AddChildIDs(111).Exec(ctx),
				a.Folder.Create().SetID(5).SetParentID(5).Exec(ctx),
				a.Folder.Create().SetParentID(112).AddChildIDs(111).Exec(ctx),
				a.Folder.CreateBulk(a.Folder.Create().SetID(5).SetParentID(6), a.Folder.Create().SetID(6).SetParentID(5)).Exec(ctx),
			} {
				fails(t, err, access.Conflict, "below itself")
			}
		}
		fails(t, a.Company.UpdateOneID(101).SetParentID(101).Exec(a.system()), access.Conflict, "below itself")
		want(t, "tree", a.tree(), tree)

		ana, deepest := a.as("ana"), 113
		var chain []*fixture.FolderCreate
		for level := 3; level <= engine.DefaultMaxDepth; level++ {
			chain, deepest = append(chain, a.Folder.Create().SetID(1000+level).SetParentID(deepest)), 1000+level
		}
		a.Folder.CreateBulk(chain...).ExecX(ana)
		fails(t, a.Folder.Create().SetParentID(deepest).Exec(ana), access.LimitExceeded, "depth")
		fails(t, a.Folder.UpdateOneID(113).SetParentID(111).Exec(ana), access.LimitExceeded, "depth")

		a.exec("UPDATE folders SET folder_children = 112 WHERE id = 111")
		want(t, "a cycle made by SQL", []bool{canis.Can(a.as("ana"), "doc.read", docRef(2)), a.Doc.Query().ExistX(a.as("ana"))}, "[false false]")
	})
}
