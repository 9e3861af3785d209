package main

import (
	"context"
	"strings"

	"example.com/tasks/ent"
)

// seed fills an empty database. Its sessions can be guessed, so that they can be typed.
func seed(ctx context.Context, client *ent.Client) {
	if client.User.Query().ExistX(ctx) {
		return
	}
	for _, name := range []string{"Ana", "Bob", "Cy"} {
		id := strings.ToLower(name)
		client.User.Create().SetName(name).SetEmail(id + "@example.com").SetSession(id).ExecX(ctx)
	}
	acme := client.Organization.Create().SetName("Acme").SaveX(ctx)
	birch := client.Organization.Create().SetName("Birch").SaveX(ctx)
	client.Task.Create().SetOrganization(acme).SetTitle("Mow").SetBudget(40).ExecX(ctx)
	client.Task.Create().SetOrganization(acme).SetTitle("Rake").SetBudget(25).ExecX(ctx)
	client.Task.Create().SetOrganization(birch).SetTitle("Prune").SetBudget(90).ExecX(ctx)
}
