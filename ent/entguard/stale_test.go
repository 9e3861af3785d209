package entguard_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestAKeptContextSeesEachChange(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		other, cy := open(t, a.location, fixture.DocsApp), a.as("cy")
		reader := grantOf("user:cy", "reader", "folder:111")
		for round := range 4 {
			change, count := other.canis.Grant, "2"
			if round%2 == 1 {
				change, count = other.canis.Revoke, "0"
			}
			_, err := change(other.system(), reader)
			must(t, err)
			want(t, "ids", len(a.Doc.Query().IDsX(cy)), count)
			want(t, "rows", len(a.Doc.Query().AllX(cy)), count)
			want(t, "updated", a.Doc.Update().AddPages(1).SaveX(cy), count)
		}
	})
}

func TestAChangeIsSeenOnceItsTransactionCommits(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		var kept context.Context
		request := httptest.NewRequest(http.MethodGet, "/", nil)
		request.Header.Set("User", "ana")
		a.canis.Middleware(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
			ana := r.Context()
			tx := a.begin(ana)
			kept = fixture.NewTxContext(ana, tx)
			_, err := a.canis.Revoke(a.canis.AsSystem(kept), grantOf("user:ana", "owner", "organization:101"))
			must(t, err)
			want(t, "in the transaction", len(tx.Folder.Query().IDsX(ana)), "0")
			want(t, "beside it", a.Folder.Query().CountX(ana), "3")
			must(t, tx.Commit())
			want(t, "after it", a.Folder.Query().CountX(ana), "0")
			want(t, "Can", canis.Can(ana, "folder.read", "folder:111"), "false")
		})).ServeHTTP(httptest.NewRecorder(), request)

		a.grant("user:ana", "reader", "folder:113")
		want(t, "with a context that has outlived its transaction", canis.Can(kept, "folder.read", "folder:113"), "true")
	})
}

func TestATransactionOnThePoolsOnlyConnectionReadsThroughItself(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		a.db.SetMaxOpenConns(1)
		ana := a.as("ana")
		want(t, "before", a.Folder.Query().CountX(ana), "3")
		tx := a.begin(ana)
		tx.Folder.Create().SetID(114).SetTenant(101).ExecX(ana)
		want(t, "ids", len(tx.Folder.Query().IDsX(ana)), "4")
		want(t, "docs", tx.Folder.Query().QueryDocs().CountX(ana), "2")
		must(t, tx.Commit())
	})
}

func TestTheRowFilterFollowsTheTreeOfOrganizations(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		other, ana := open(t, a.location, fixture.DocsApp), a.as("ana")
		want(t, "at first", a.Folder.Query().CountX(ana), "3")
		other.Company.UpdateOneID(102).SetParentID(101).ExecX(other.system())
		want(t, "with another tenant below", a.Folder.Query().CountX(ana), "4")
		tx := a.begin(ana)
		tx.Company.UpdateOneID(102).ClearParent().ExecX(a.system())
		want(t, "in the transaction that takes it away", tx.Folder.Query().CountX(ana), "3")
		must(t, tx.Commit())
		want(t, "after it", a.Folder.Query().CountX(ana), "3")
	})
}

// If an UPDATE by id has changed no row, ent asks whether there is one, and takes a yes for success.
func TestAnUpdateOfARowThatShowsTooLateFails(t *testing.T) {
	t.Parallel()
	a := open(t, testdb.Postgres(t), fixture.DocsApp)
	a.populate()
	moved := false
	client := fixture.NewClient(fixture.Driver(dialect.Debug(sql.OpenDB(dialect.Postgres, a.db), func(statement ...any) {
		if strings.Contains(fmt.Sprint(statement...), "query=SELECT EXISTS") {
			_, err := a.db.ExecContext(t.Context(), "UPDATE docs SET folder_id = 111")
			moved = err == nil
		}
	})))
	if err := client.Doc.UpdateOneID(id(3)).SetTitle("lost").Exec(a.as("ana")); !fixture.IsNotFound(err) || !moved {
		t.Errorf("the update gave %v, and the row has moved: %v", err, moved)
	}
}
