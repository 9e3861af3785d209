package admin

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/record"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
	"github.com/canis-graphql/canis/internal/suggest"
)

// chunkSize is how many records are written at a time.
const chunkSize = 5000

// Records are the contents of a data file, in any order.
type Records struct {
	Objects []At[Object]
	Roles   []At[access.Role]
	Grants  []At[record.Grant]
	// Faults are those found in reading the file, to be reported with the rest.
	Faults source.Faults
	// Unread has the ids of the objects and roles whose records could not be read. What names them is not at fault.
	Unread []string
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
	excused := func(g record.Grant) bool { return failedRoles[g.Role] || objects.tree.failed(g.Target) }
	if err := c.putGrants(ctx, file.Grants, excused, &faults); err != nil {
		return err
	}
	if err := objects.checkNarrowed(ctx); err != nil {
		return err
	}
	if len(faults) == 0 {
		return nil
	}
	unwritten := map[access.Ref]bool{}
	for _, id := range file.Unread {
		unwritten[access.Ref(id)], unwritten[record.RoleRef(id)] = true, true
	}
	for key := range failedRoles {
		unwritten[record.RoleRef(key)] = true
	}
	causes := slices.DeleteFunc(slices.Clone(faults), func(fault source.Fault) bool {
		missing, ok := errors.AsType[missingError](fault.Cause)
		return ok && (unwritten[missing.ref] || objects.tree.failed(missing.ref))
	})
	// Hiding what follows from other faults must never turn a failure into a success.
	if len(causes) == 0 {
		causes = faults
	}
	if err := c.suggestObjects(ctx, causes); err != nil {
		return err
	}
	return causes.Err()
}

// missingError is the fault of naming an object or a role that does not exist.
type missingError struct {
	error
	ref access.Ref
}

func (e missingError) Unwrap() error { return e.error }

func missing(ref access.Ref) error { return missingError{notFound(ref), ref} }

// suggestObjects adds the nearest object of its type to each fault about a missing one. Only an import may be told.
func (c *Change) suggestObjects(ctx context.Context, faults source.Faults) error {
	// comparisons bounds the work for a large file in which nothing matches.
	comparisons := 2_000_000
	ofType, nearest := map[string][]string{}, map[access.Ref]string{}
	for i, fault := range faults {
		missing, ok := errors.AsType[missingError](fault.Cause)
		typ := missing.ref.Type()
		if !ok || typ == "role" {
			continue
		}
		if _, listed := ofType[typ]; !listed {
			refs, err := c.tx.Passing(typ, access.Filter{All: true}, store.Within(access.Site)).Refs(ctx)
			if err != nil {
				return err
			}
			ofType[typ] = make([]string, len(refs))
			for i, ref := range refs {
				ofType[typ][i] = string(ref)
			}
		}
		if nearest[missing.ref] == "" && comparisons > 0 {
			comparisons -= len(ofType[typ])
			nearest[missing.ref] = suggest.Nearest(string(missing.ref), ofType[typ])
		}
		if name := nearest[missing.ref]; name != "" {
			faults[i].Message += fmt.Sprintf(" (did you mean %q?)", name)
		}
	}
	return nil
}

func (c *Change) advance(count int) {
	if c.done += count; c.progress != nil {
		c.progress(c.done)
	}
}
