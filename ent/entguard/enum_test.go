package entguard_test

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestOpenWarnsOfAValueThatAnEnumLacks(t *testing.T) {
	t.Parallel()
	var log strings.Builder
	config := newLawn(t, testdb.SQLite(t)).config(apitest.Policy(t, lawnTypes+`
conditions:
  final: {type: invoice, label: x, where: {not: {status: [DRAFT, sent]}, total: 7}}
  pro: {type: organization, label: x, where: {plan: any text}}
`), fixture.LawnApp)
	config.Logger = slog.New(slog.NewTextHandler(&log, nil))
	site, err := canis.Open(t.Context(), config)
	must(t, err)
	must(t, site.Close())
	const warning = `the condition final compares status with \"DRAFT\", which its enum lacks (did you mean \"draft\"?)`
	if strings.Count(log.String(), "compares") != 1 || !strings.Contains(log.String(), warning) {
		t.Errorf("the log has:\n%s", &log)
	}
}
