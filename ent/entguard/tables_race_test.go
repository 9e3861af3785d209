package entguard_test

import (
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/seat"
)

// after makes a write, which must wait for a transaction, and then commits that.
func (c *firm) after(tx *tables.Tx, write func() error) error {
	c.t.Helper()
	done := make(chan error, 1)
	go func() { done <- write() }()
	for waiting := 0; waiting == 0; time.Sleep(time.Millisecond) {
		if len(done) > 0 {
			c.t.Fatalf("the write did not wait, and gave %v", <-done)
		}
		must(c.t, c.db.QueryRow("SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'").Scan(&waiting))
	}
	must(c.t, tx.Commit())
	return <-done
}

// A write that waited here would fail at its timeout, since the transaction ends only after it.
func TestRowsOfGrantsLockOnlyTheTenantsThatChange(t *testing.T) {
	t.Parallel()
	c := reopenTables(t, firms.Postgres(t))
	system := c.site.System()
	_, err := c.site.Revoke(system, canis.Grant{Subject: "user:max", Role: "manager", Target: "organization:1"})
	must(t, err)
	c.seat("cy", 1, "boss").ExecX(system)
	c.seat("cy", 2, "boss").ExecX(system)
	leave := func(client *tables.Client, person string, company int) error {
		_, err := client.Seat.Delete().Where(seat.PersonID(person), seat.CompanyID(company)).Exec(c.site.As(person))
		return err
	}
	tx, err := c.Tx(t.Context())
	must(t, err)
	must(t, leave(tx.Client(), "cy", 1))
	must(t, leave(c.Client, "cy", 2))
	c.seat("cy", 2, "staff").ExecX(c.site.As("root"))
	c.Folder.UpdateOneID(201).SetDeleted(time.Now()).ExecX(c.site.As("dee"))

	if err := c.after(tx, func() error { return leave(c.Client, "ana", 1) }); access.CodeOf(err) != access.Conflict {
		t.Errorf("the last owner's leaving gave %v", err)
	}
}

// The row would be there before the write and after it, so that the write would seem to have changed nothing.
func TestNobodyPutsBackARowOfGrantsThatIsBeingRemoved(t *testing.T) {
	t.Parallel()
	for name, join := range map[string]func(*firm) error{
		"from the person": func(c *firm) error { return c.Person.UpdateOneID("bo").AddCrewIDs(11).Exec(c.site.As("bo")) },
		"from the crew":   func(c *firm) error { return c.Crew.UpdateOneID(11).AddPersonIDs("bo").Exec(c.site.As("bo")) },
	} {
		t.Run(name, func(t *testing.T) {
			c := reopenTables(t, firms.Postgres(t))
			c.Crew.UpdateOneID(11).AddPersonIDs("bo").ExecX(c.site.System())
			tx, err := c.Tx(t.Context())
			must(t, err)
			must(t, tx.Crew.UpdateOneID(11).RemovePersonIDs("bo").Exec(c.site.As("ana")))
			if err := c.after(tx, func() error { return join(c) }); access.CodeOf(err) != access.Forbidden {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestARowOfGrantsThatArrivesAsItIsRemovedIsAudited(t *testing.T) {
	t.Parallel()
	for name, remove := range map[string]func(*firm) error{
		"from the crew":   func(c *firm) error { return c.Crew.UpdateOneID(11).RemovePersonIDs("dee").Exec(c.site.System()) },
		"from the person": func(c *firm) error { return c.Person.UpdateOneID("dee").RemoveCrewIDs(11).Exec(c.site.System()) },
		"all of theirs":   func(c *firm) error { return c.Person.UpdateOneID("dee").ClearCrews().Exec(c.site.System()) },
	} {
		t.Run(name, func(t *testing.T) {
			c := reopenTables(t, firms.Postgres(t))
			tx, err := c.Tx(t.Context())
			must(t, err)
			must(t, tx.Crew.UpdateOneID(11).AddPersonIDs("dee").Exec(c.site.System()))
			must(t, c.after(tx, func() error { return remove(c) }))
			if got, want := c.lastAudited(2), "null grant.create user:dee team:11; null grant.delete user:dee team:11"; got != want {
				t.Errorf("the log has %q, want %q", got, want)
			}
		})
	}
}
