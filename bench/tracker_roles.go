package main

import (
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/internal/model/app"
)

// trackerRoles gives each workspace a row for each of its roles, with a list of eight names, and has each membership refer to one.
const trackerRoles = `
	CREATE TABLE roles (id uuid PRIMARY KEY, names jsonb NOT NULL);
	INSERT INTO roles SELECT DISTINCT md5(workspace_id || role)::uuid,
		jsonb_build_array(role, 'workspace:read', 'projects:read', 'tickets:create', 'reports:read', 'exports:run', 'wiki:read', 'wiki:write')
		FROM memberships;
	ALTER TABLE memberships ADD role_id uuid;
	UPDATE memberships SET role_id = md5(workspace_id || role)::uuid;
	CLUSTER memberships USING memberships_pkey; -- It drops the rows that the update has replaced.
	ANALYZE`

// withRolesInData is the tracker's description as if its memberships had RolesFrom("role.names", …), and gave only the role visitor
// themselves. A member holds the same as in the tracker.
func withRolesInData(generated *rowguard.Schema) *rowguard.Schema {
	schema := &rowguard.Schema{Tables: generated.Tables, ForeignKeys: generated.ForeignKeys, Transaction: generated.Transaction}
	app.SetChecksWrites(schema, true)
	for _, g := range app.GrantTables(generated) {
		if g.Required {
			rowguard.WithGrants(schema, rowguard.Grants{
				Table: g.Name, Subject: g.Subject, Target: g.Target, Derived: true, RoleColumn: "names", RoleKind: "list",
				Joins: []rowguard.Join{{From: "role_id", Table: "roles", To: rowguard.Column{Name: "id", Kind: "uuid"}}},
				Gives: map[string]string{
					"owner": "owner", "member": "member", "guest": "guest",
					"workspace:read": "organization.read", "projects:read": "project.read", "tickets:create": "ticket.create",
				},
			})
			g.Gives = map[string]string{"owner": "visitor", "member": "visitor", "guest": "visitor"}
		}
		app.AddGrantTable(schema, g)
	}
	return schema
}
