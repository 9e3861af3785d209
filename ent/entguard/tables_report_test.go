package entguard_test

import (
	"strings"
	"testing"

	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/folder"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/person"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/seat"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestACountThatFailsCostsTheAppNothing(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		c := openTables(t, location, canis.Config{ReportOnly: true}).populate()
		bo := c.site.As("bo")
		tx, err := c.Tx(bo)
		must(t, err)
		tx.Folder.UpdateOneID(101).SetName("Kept").ExecX(bo)
		tops, err := tx.Folder.Query().Where(func(s *sql.Selector) {
			with := sql.With("tops").As(sql.Select("id").From(sql.Table("folders")).Where(sql.IsNull("folder_children")))
			s.Prefix(with).Join(with).On(s.C("id"), with.C("id"))
		}).IDs(bo)
		must(t, err)
		must(t, tx.Commit())
		if log := c.log.take(); inOrder(tops) != "101 103 201" || c.Folder.GetX(bo, 101).Name != "Kept" || !strings.Contains(log, "could not be counted") {
			t.Errorf("got %v, and the log %s", tops, log)
		}
	})
}

func TestReportOnlyCountsUnderAComparison(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		c := openTables(t, location, canis.Config{ReportOnly: true}).populate()
		found := c.Folder.Query().Where(folder.IDGT(101)).IDsX(c.site.As("ana"))
		if log := c.log.take(); inOrder(found) != "102 103 201" || !strings.Contains(log, "needs=folder.read count=1") {
			t.Errorf("got %v, and the log %s", found, log)
		}
	})
}

func TestReportOnlyLosesNoWriteToARowWhoseIDNamesNoObject(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		c := openTables(t, location, canis.Config{ReportOnly: true}).populate()
		ctx := c.site.As("stranger")
		for _, id := range []string{"*", "", " a\n"} {
			c.Person.Create().SetID(id).ExecX(ctx)
			c.seat(id, 1, "boss").ExecX(ctx)
			changed := []int{
				c.Seat.Update().Where(seat.PersonID(id)).SetRole("staff").SaveX(ctx), c.Person.Update().Where(person.ID(id)).SetEmail("none").SaveX(ctx),
				c.Seat.Delete().Where(seat.PersonID(id)).ExecX(ctx), c.Person.Delete().Where(person.ID(id)).ExecX(ctx),
			}
			if inOrder(changed) != "1 1 1 1" {
				t.Errorf("the writes to %q have changed %v rows", id, changed)
			}
		}
	})
}

func TestReportOnlyForOneEndOfALinkEnforcesTheOther(t *testing.T) {
	t.Parallel()
	for typ, want := range map[string]struct{ seats, needs string }{
		"organization": {"cy:2:none", "needs=organization.read count=1"}, "user": {"ana:1:boss bo:1:staff", "needs=user.read count=2"},
	} {
		testdb.Each(t, func(t *testing.T, location string) {
			c := openTables(t, location, canis.Config{ReportOnlyTypes: []string{typ}}).populate()
			c.seat("cy", 2, "none").ExecX(c.site.System())
			c.site.Give(canis.Grant{Subject: "user:cy", Permission: "organization.read", Target: "organization:1"})
			if got, log := c.seats(c.site.As("cy")), c.log.take(); got != want.seats || !strings.Contains(log, want.needs) {
				t.Errorf("with %s reported on, Cy sees %q, and the log has %s", typ, got, log)
			}
			// Canis's own API would show the new member's address.
			c.refused(access.NotFound, "user:dee", func() error { return c.seat("dee", 1, "staff").Exec(c.site.As("ana")) })
		})
	}
}
