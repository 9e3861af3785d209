package entguard_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"entgo.io/ent/dialect/sql"
	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler"

	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/invoice"
)

// resolveWith puts a function in the place of a root field's resolver. It must come before the app's first request.
func (l *lawn) resolveWith(field string, resolve func(context.Context) (any, error)) {
	l.extensions = append(l.extensions, handler.FieldFunc(func(ctx context.Context, next graphql.Resolver) (any, error) {
		if fc := graphql.GetFieldContext(ctx); fc.Field.Name != field || fc.Parent.Field.Field != nil {
			return next(ctx)
		}
		return resolve(ctx)
	}))
}

type invoiceList = []*fixture.Invoice

// Ana may read an invoice that is sent. Each resolver returns a draft, and most have first loaded what she may see.
func TestOnlyTheRowsThatTheFilterHasPassedGetAReceipt(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		var resolve func(ctx context.Context) (invoiceList, error)
		l.resolveWith("invoices", func(ctx context.Context) (any, error) { return resolve(ctx) })
		loadSent := func(ctx context.Context) *fixture.Invoice { return l.Invoice.GetX(ctx, "sent") }
		const withdraw = "UPDATE invoices SET status = 'draft' WHERE id = 'sent'"
		for name, resolver := range map[string]func(context.Context) (invoiceList, error){
			"the system": func(ctx context.Context) (invoiceList, error) {
				loadSent(ctx)
				l.exec(withdraw)
				return l.Invoice.Query().All(l.canis.AsSystem(ctx))
			},
			"another user": func(ctx context.Context) (invoiceList, error) {
				return l.Invoice.Query().Where(invoice.ID("draft")).All(l.canis.AsUser(ctx, "op", ""))
			},
			"raw SQL": func(ctx context.Context) (invoiceList, error) {
				row := *loadSent(ctx)
				l.exec(withdraw)
				return invoiceList{&row}, l.db.QueryRowContext(ctx, "SELECT id, status FROM invoices WHERE id = 'sent'").Scan(&row.ID, &row.Status)
			},
			"a modifier": func(ctx context.Context) (invoiceList, error) {
				return l.Invoice.Query().Modify(func(s *sql.Selector) { s.SetP(sql.EQ(s.C("id"), "draft")) }).All(ctx)
			},
			"a union in a predicate": func(ctx context.Context) (invoiceList, error) {
				return l.Invoice.Query().Where(invoice.ID("none"), func(s *sql.Selector) {
					s.Union(sql.Select(s.UnqualifiedColumns()...).From(sql.Table(invoice.Table)).Where(sql.EQ("id", "draft")))
				}).All(ctx)
			},
			"a second id in a predicate": func(ctx context.Context) (invoiceList, error) {
				return l.Invoice.Query().Where(func(s *sql.Selector) { s.AppendSelectExprAs(sql.Raw("'draft'"), "id") }).All(ctx)
			},
			"a row from before a write": func(ctx context.Context) (invoiceList, error) {
				row := loadSent(ctx)
				return invoiceList{row}, l.Invoice.UpdateOneID("sent").SetStatus(invoice.StatusDraft).Exec(l.canis.AsSystem(ctx))
			},
			"a row whose id was changed": func(ctx context.Context) (invoiceList, error) {
				row := loadSent(ctx)
				row.ID = "draft"
				return invoiceList{row}, nil
			},
		} {
			l.exec("UPDATE invoices SET status = 'sent' WHERE id = 'sent'")
			var returned invoiceList
			resolve = func(ctx context.Context) (_ invoiceList, err error) {
				returned, err = resolver(ctx)
				return returned, err
			}
			l.graph("ana").Want(`{ invoices { id } }`, `{"invoices": []}`)
			if len(returned) == 0 || t.Failed() {
				t.Fatalf("%s returned %v", name, returned)
			}
		}
	})
}

func TestARowFromBeforeAChangeOfAccessHasNoReceipt(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		l.resolveWith("invoices", func(ctx context.Context) (any, error) {
			rows, err := l.Invoice.Query().All(ctx)
			want(t, "the rows", len(rows), "1")
			_, revoking := l.canis.Revoke(l.canis.AsSystem(ctx), grantOf("user:ana", "member", "organization:1"))
			return rows, errors.Join(err, revoking)
		})
		l.graph("ana").Want(`{ invoices { id } }`, `{"invoices": []}`)
	})
}

// A mutation can change a row by its own SQL, which Canis does not see.
func TestAMutationTakesNoReceipt(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		l.resolveWith("onInvoice", func(ctx context.Context) (any, error) {
			row, err := l.Invoice.Get(ctx, "sent")
			l.exec("UPDATE invoices SET status = 'draft'")
			return row, err
		})
		l.graph("ana").Want(`mutation { onInvoice(id: "sent") { id } }`, `{"onInvoice": null}`)
	})
}

func TestAReceiptSavesTheGuardItsReads(t *testing.T) {
	onLawn(t, func(t *testing.T, l *lawn) {
		var asSystem bool
		l.resolveWith("invoices", func(ctx context.Context) (any, error) {
			if asSystem {
				ctx = l.canis.AsSystem(ctx)
			}
			rows, err := l.Invoice.Query().All(ctx)
			l.statements()
			return rows, err
		})
		for _, asSystem = range []bool{false, true} {
			l.graph("ana").Want(`{ invoices { id } }`, `{"invoices": [{"id": "sent"}]}`)
			if after := l.statements(); (len(after) > 0) != asSystem {
				t.Errorf("with rows from the system %v, the guard ran:\n%s", asSystem, strings.Join(after, "\n"))
			}
		}
	})
}
