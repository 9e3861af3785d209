package entguard_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestAStrangersWriteLocksNoTenant(t *testing.T) {
	t.Parallel()
	c := openTables(t, testdb.Postgres(t), canis.Config{}).populate()
	// xmax is the last transaction to lock or write a row, even if it was rolled back.
	lastLock := func() (xmax string) {
		must(t, c.db.QueryRowContext(t.Context(), "SELECT xmax::TEXT FROM canis_objects WHERE ref = 'organization:2'").Scan(&xmax))
		return xmax
	}
	ctx := c.site.As("stranger")
	for name, write := range map[string]func() error{
		"a team":  func() error { return c.Crew.Create().SetID(900).SetCompanyID(2).Exec(ctx) },
		"a grant": func() error { return c.seat("stranger", 2, "boss").Exec(ctx) },
	} {
		before := lastLock()
		if err := write(); !strings.Contains(fmt.Sprint(err), "not yours to see") || lastLock() != before {
			t.Errorf("%s: got %v, and the tenant's last lock went from %s to %s", name, err, before, lastLock())
		}
	}
}
