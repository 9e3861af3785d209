package approvals_test

import (
	"context"
	"net/http/httptest"
	"testing"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses/api"
)

var verifiedToUpdate = []string{
	"verified: bool}}", "verified: bool}, changes: {verified: any}}",
	"{permissions: [report.submit], only_if: verified}", "{permissions: [report.submit, report.update], only_if: verified}",
}

// transactionPerField rolls back the root field whose alias is "undone".
type transactionPerField struct{ *app }

func (transactionPerField) ExtensionName() string                   { return "transactionPerField" }
func (transactionPerField) Validate(graphql.ExecutableSchema) error { return nil }

func (p transactionPerField) InterceptRootField(ctx context.Context, next graphql.RootResolver) graphql.Marshaler {
	tx, err := p.db.Tx(ctx)
	must(p.t, err)
	result := next(expenses.NewContext(expenses.NewTxContext(ctx, tx), tx.Client()))
	if graphql.GetRootFieldContext(ctx).Field.Alias == "undone" {
		must(p.t, tx.Rollback())
	} else {
		must(p.t, tx.Commit())
	}
	return result
}

func TestAViewersAttributeThatWasRolledBackGivesNothing(t *testing.T) {
	onEach(t, setup{edits: verifiedToUpdate}, func(t *testing.T, a *app) {
		a.showEverything()
		server := httptest.NewServer(a.Serve(api.NewExecutableSchema(api.Config{Resolvers: resolvers{a}}), transactionPerField{a}).Handler)
		defer server.Close()
		a.url, a.body = server.URL, a.firstWrites()["by id"]
		const verifyAndEdit = `: updateUser(id: "new", input: {verified: true}) { id } editReport(id: "first") }`
		a.client("new", nil).Fails(`mutation { undone`+verifyAndEdit, access.Forbidden, "verified")
		a.client("new", nil).OK(`mutation { kept` + verifyAndEdit)
	})
}

func TestAViewersAttributeIsReadAgainAfterARollbackWithinAResolver(t *testing.T) {
	onEach(t, setup{edits: verifiedToUpdate}, func(t *testing.T, a *app) {
		a.body = func(ctx context.Context, _ string) error {
			tx, err := a.db.Tx(ctx)
			must(t, err)
			inside := expenses.NewTxContext(ctx, tx)
			must(t, tx.User.UpdateOneID("eve").SetVerified(false).Exec(a.AsSystem(inside)))
			during := canis.Can(inside, "report.update", "report:draft")
			must(t, tx.Rollback())
			if after := canis.Can(ctx, "report.update", "report:draft"); during || !after {
				t.Errorf("allowed in the transaction %v, and after it %v", during, after)
			}
			return nil
		}
		a.client("eve", nil).OK(editDraft)
	})
}

func TestTheNextMutationSeesWhatAResolversOwnSQLHasChanged(t *testing.T) {
	onEach(t, setup{edits: verifiedToUpdate}, func(t *testing.T, a *app) {
		for _, statement := range []string{"UPDATE reports SET status = 'submitted' WHERE id = 'draft'", "UPDATE users SET verified = FALSE WHERE id = 'eve'"} {
			calls := 0
			a.body = func(ctx context.Context, _ string) error {
				calls++
				_, err := a.pool.ExecContext(ctx, statement)
				return err
			}
			if response := a.client("eve", nil).Do(`mutation { a: editReport(id: "draft") b: editReport(id: "draft") }`); calls != 1 {
				t.Errorf("%s: %d calls, and %s", statement, calls, response.Body)
			}
			a.resetReports()
		}
	})
}
