package main

import (
	"context"
	"strings"

	"example.com/tasks/ent"
	"example.com/tasks/ent/organizationmember"
)

// seed fills an empty database. Its sessions can be guessed, so that they can be typed.
func seed(ctx context.Context, client *ent.Client) {
	if client.User.Query().ExistX(ctx) {
		return
	}
	join := func(name string, organization *ent.Organization, role organizationmember.Role) {
		id := strings.ToLower(name)
		user := client.User.Create().SetName(name).SetEmail(id + "@example.com").SetSession(id).SaveX(ctx)
		client.OrganizationMember.Create().SetUser(user).SetOrganization(organization).SetRole(role).ExecX(ctx)
	}
	acme := client.Organization.Create().SetName("Acme").SaveX(ctx)
	birch := client.Organization.Create().SetName("Birch").SaveX(ctx)
	join("Ana", acme, "owner")
	join("Bob", acme, "member")
	join("Cy", birch, "owner")
	client.Task.Create().SetOrganization(acme).SetTitle("Mow").SetBudget(40).ExecX(ctx)
	client.Task.Create().SetOrganization(acme).SetTitle("Rake").SetBudget(25).ExecX(ctx)
	client.Task.Create().SetOrganization(birch).SetTitle("Prune").SetBudget(90).ExecX(ctx)
}
