package tracker

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/canis-graphql/canis/examples/tracker/ent"
	"github.com/canis-graphql/canis/examples/tracker/ent/membership"
	"github.com/canis-graphql/canis/examples/tracker/ent/schema"
)

// Key returns the UUID of the example row with a name, such as Ana, Acme or T-1016.
func Key(name string) uuid.UUID { return uuid.NewSHA1(uuid.Nil, []byte(name)) }

func seed(ctx context.Context, client *ent.Client) error {
	if found, err := client.User.Query().Exist(schema.SkipSoftDelete(ctx)); found || err != nil {
		return err
	}
	tx, err := client.Tx(ctx)
	if err != nil {
		return err
	}
	for _, row := range exampleRows(tx.Client()) {
		if err := row.Exec(ctx); err != nil {
			return errors.Join(err, tx.Rollback())
		}
	}
	return tx.Commit()
}

type builder interface{ Exec(context.Context) error }

func exampleRows(c *ent.Client) (rows []builder) {
	for _, name := range []string{"Ana", "Bob", "Cy", "Dee", "Eve", "Fay"} {
		rows = append(rows,
			c.User.Create().SetID(Key(name)).SetName(name).SetEmail(strings.ToLower(name)+"@example.com"),
			c.Profile.Create().SetID(Key(name+"'s profile")).SetUserID(Key(name)).SetTimezone("UTC"))
	}
	member := func(user, workspace string, role membership.Role) builder {
		return c.Membership.Create().SetID(Key(user + " in " + workspace)).SetUserID(Key(user)).SetWorkspaceID(Key(workspace)).SetRole(role)
	}
	project := func(name, workspace string) *ent.ProjectCreate {
		return c.Project.Create().SetID(Key(name)).SetName(name).SetWorkspaceID(Key(workspace))
	}
	ticket := func(key, title, project, owner string, estimate int) *ent.TicketCreate {
		return c.Ticket.Create().SetID(Key(key)).SetKey(key).SetTitle(title).SetProjectID(Key(project)).SetOwnerID(Key(owner)).SetEstimate(estimate)
	}
	deleted := time.Date(2026, time.March, 1, 0, 0, 0, 0, time.UTC)
	return append(rows,
		c.Workspace.Create().SetID(Key("Acme")).SetName("Acme"),
		c.Workspace.Create().SetID(Key("Birch")).SetName("Birch"),
		member("Ana", "Acme", membership.RoleOwner),
		member("Bob", "Acme", membership.RoleMember),
		member("Cy", "Acme", membership.RoleGuest),
		member("Eve", "Acme", membership.RoleSuspended),
		member("Fay", "Acme", membership.RoleContractor),
		member("Dee", "Birch", membership.RoleOwner),
		member("Fay", "Birch", membership.RoleMember),
		c.Team.Create().SetID(Key("Contractors")).SetName("Contractors").SetWorkspaceID(Key("Acme")).AddUserIDs(Key("Fay")),
		project("Website", "Acme").AddTeamIDs(Key("Contractors")),
		project("Payroll", "Acme"),
		project("Shop", "Birch"),
		ticket("T-1016", "Mend the footer", "Website", "Ana", 3).SetAssigneeID(Key("Bob")),
		ticket("T-1017", "Add a search box", "Website", "Cy", 8),
		ticket("T-1018", "Try a carousel", "Website", "Bob", 5).SetDeletedAt(deleted),
		ticket("T-1019", "Pay the bonuses", "Payroll", "Ana", 13).SetAssigneeID(Key("Ana")),
		ticket("T-2001", "Sell gift cards", "Shop", "Dee", 21).SetAssigneeID(Key("Fay")),
		ticket("T-2002", "Sell stamps", "Shop", "Dee", 2).SetDeletedAt(deleted),
	)
}
