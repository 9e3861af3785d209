package approvals_test

import (
	"context"
	"log/slog"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses/report"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

type lines chan string

func (l lines) Write(line []byte) (int, error) {
	if strings.Contains(string(line), "msg=denied") {
		l <- string(line)
	}
	return len(line), nil
}

func TestAWriteThatAResolverIsRefusedIsLogged(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		log := make(lines, 10)
		config := canis.Config{LogDenials: true, Logger: slog.New(slog.NewTextHandler(log, nil))}
		a := open(t, location, setup{config: config, edits: mayCorrect, inTransactions: true})
		for _, c := range []struct {
			user, id string
			status   report.Status
			want     string
		}{
			{"max", "large", report.StatusApproved, "user=user:max field=Mutation.editReport permission=report.approve target=report:large condition=within_limit\n"},
			{"eve", "draft", report.StatusPaid, `user=user:eve field=Mutation.editReport target=report:draft reason="the policy has no way`},
		} {
			a.body = func(ctx context.Context, id string) error {
				return expenses.FromContext(ctx).Report.UpdateOneID(id).SetStatus(c.status).Exec(ctx)
			}
			a.client(c.user, nil).Fails(`mutation { editReport(id: "`+c.id+`") }`, access.Forbidden, "")
			if len(log) != 1 {
				t.Fatalf("%s: %d lines were logged", c.user, len(log))
			}
			if line := <-log; !strings.Contains(line, c.want) {
				t.Errorf(" got %swant %s", line, c.want)
			}
		}
	})
}
