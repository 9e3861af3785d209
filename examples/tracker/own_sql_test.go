package tracker_test

import (
	"testing"

	"github.com/canis-graphql/canis/examples/tracker"
)

// The trigger stands for a resolver's own SQL.
func TestALaterMutationSeesThatAnEarlierOneHasDeletedTheWorkspace(t *testing.T) {
	t.Parallel()
	s := start(t, seeded.SQLite(t), tracker.Config{})
	const both = `mutation {
		first: updateTicket(id: "<Ticket T-1016>", input: {title: "New"}) { key }
		second: updateTicket(id: "<Ticket T-1019>", input: {title: "New"}) { key } }`
	s.as("Ana").want(both, "second.key", "T-1019")
	s.exec(`CREATE TRIGGER closing AFTER UPDATE ON tickets BEGIN UPDATE workspaces SET deleted_at = CURRENT_TIMESTAMP; END`)
	s.as("Ana").want(both, "code", "FORBIDDEN")
}
