package admin

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/record"
	"github.com/canis-graphql/canis/internal/source"
)

// Records are the contents of a data file, in any order.
type Records struct {
	Objects []At[Object]
	Roles   []At[access.Role]
	Grants  []At[record.Grant]
	// Faults are those found in reading the file, to be reported with the rest.
	Faults source.Faults
	// Progress, if set, is told how many records are done.
	Progress func(done int)
}

// Len is the number of records.
func (r *Records) Len() int { return len(r.Objects) + len(r.Roles) + len(r.Grants) }

// Import makes the site hold the records. Its error lists every fault.
func (c *Change) Import(ctx context.Context, file *Records) error {
	if !c.actor.system {
		return access.Errorf(access.Forbidden, "only the command line and the system import files")
	}
	c.progress = file.Progress
	faults := slices.Clone(file.Faults)
	objects, err := c.putObjects(ctx, file.Objects, &faults)
	if err != nil {
		return err
	}
	failedRoles, err := c.putRoles(ctx, file.Roles, &objects.tree, &faults)
	if err != nil {
		return err
	}
	c.advance(len(file.Roles))
	excused := func(g record.Grant) bool {
		return failedRoles[g.Role] || objects.tree.failed(g.Subject) || objects.tree.failed(g.Target)
	}
	if err := c.putGrants(ctx, file.Grants, excused, &faults); err != nil {
		return err
	}
	if err := objects.checkNarrowed(ctx); err != nil {
		return err
	}
	return faults.Err()
}

func (c *Change) advance(count int) {
	if c.done += count; c.progress != nil {
		c.progress(c.done)
	}
}
