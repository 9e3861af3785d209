package change

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// Records are the contents of a data file, in any order.
type Records struct {
	Objects []At[Object]
	Roles   []At[access.Role]
	Grants  []At[model.Grant]
	// ByEmail lets the subject of a grant be a user's email address.
	ByEmail bool
	// Notes tell of what was assumed in reading the file.
	Notes []string
	// Faults are those found in reading the file, to be reported with the rest.
	Faults source.Faults
	// Unread has the ids of the objects and roles whose records could not be read. What names them is not at fault.
	Unread []string
	// Progress, if set, is told how many records are done.
	Progress func(done int)
}

func (r *Records) Len() int { return len(r.Objects) + len(r.Roles) + len(r.Grants) }

// Import makes the site hold the records. Its error lists every fault.
func (c *Change) Import(ctx context.Context, file *Records) error {
	if !c.actor.IsSystem() {
		return access.Errorf(access.Forbidden, "only the command line and the system import files")
	}
	if err := c.lockFile(ctx, file); err != nil {
		return err
	}
	if err := c.store.AllowLongPauses(ctx); err != nil {
		return err
	}
	c.progress = file.Progress
	if file.Len() > largestTenantImport {
		return c.store.Load(ctx, func() error { return c.putRecords(ctx, file) })
	}
	return c.putRecords(ctx, file)
}

func (c *Change) putRecords(ctx context.Context, file *Records) error {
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
	unwritten := map[access.Ref]bool{}
	grants := file.Grants
	if file.ByEmail {
		grants, err = c.resolveEmails(ctx, grants, unwritten, &faults)
		if err != nil {
			return err
		}
	}
	blocked := func(g model.Grant) bool { return failedRoles[g.Role] || objects.tree.failed(g.Target) }
	if err := c.putGrants(ctx, grants, nil, blocked, &faults); err != nil {
		return err
	}
	if err := objects.checkNarrowed(ctx); err != nil {
		return err
	}
	if len(faults) == 0 {
		return nil
	}
	for _, id := range file.Unread {
		unwritten[access.Ref(id)], unwritten[model.RoleRef(id)] = true, true
	}
	for key := range failedRoles {
		unwritten[model.RoleRef(key)] = true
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

// largestTenantImport is the most records for which an import looks up its tenants. A larger one takes the whole site.
const largestTenantImport = 20_000

// lockFile saves an import from starting again after most of its work, by locking first what its records name.
func (c *Change) lockFile(ctx context.Context, file *Records) error {
	if file.Len() > largestTenantImport {
		return c.store.NeedWholeSite()
	}
	var refs []access.Ref
	for _, o := range file.Objects {
		refs = append(refs, o.Record.ID, o.Record.Parent)
	}
	refs = slices.DeleteFunc(refs, func(ref access.Ref) bool { return ref == access.Site })
	for _, g := range file.Grants {
		refs = append(refs, g.Record.Target)
	}
	return c.locks.Targets(ctx, store.Write, slices.DeleteFunc(refs, func(ref access.Ref) bool {
		_, err := c.policy.ParseTarget(string(ref))
		return err != nil || c.store.RequireSeen(ref.Type()) != nil
	})...)
}

// isAddress tells an email address from a ref, which has a colon even when its id is an address.
func isAddress(subject access.Ref) bool {
	return strings.Contains(string(subject), "@") && !strings.Contains(string(subject), ":")
}

// resolveEmails returns the grants with each address replaced by its user. An unknown address is a fault, and gets a
// stand-in, added to unwritten, so that the rest of its grant is still checked.
func (c *Change) resolveEmails(
	ctx context.Context, grants []At[model.Grant], unwritten map[access.Ref]bool, faults *source.Faults,
) ([]At[model.Grant], error) {
	var addresses []string
	for _, g := range grants {
		if isAddress(g.Record.Subject) {
			addresses = append(addresses, model.TrimEmail(string(g.Record.Subject)))
		}
	}
	users, err := c.store.UsersByEmail(ctx, model.Distinct(addresses)...)
	if err != nil {
		return nil, err
	}
	grants = slices.Clone(grants) // The transaction may run again, and find other users.
	for i, g := range grants {
		address := g.Record.Subject
		if !isAddress(address) {
			continue
		}
		user, known := users[model.EmailKey(model.TrimEmail(string(address)))]
		if !known {
			faults.Check(g.Position, access.Errorf(access.NotFound, "subject: no user has the email address %s", source.Quote(address)))
			user = access.User + ":" + address
			unwritten[user] = true
		}
		grants[i].Record.Subject = user
	}
	return grants, nil
}

// check records each of the errors that err joins, and reports whether there were none.
func check(faults *source.Faults, position source.Position, err error) bool {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, one := range joined.Unwrap() {
			faults.Check(position, one)
		}
		return false
	}
	return faults.Check(position, err)
}

// missingError is the fault of naming an object or a role that does not exist.
type missingError struct {
	error
	ref access.Ref
}

func (e missingError) Unwrap() error { return e.error }

func missing(ref access.Ref) error { return missingError{input.NotFound(ref), ref} }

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
			refs, err := c.store.Passing(typ, rule.Everything).Refs(ctx)
			if err != nil {
				return err
			}
			ofType[typ] = model.Convert[string](refs)
		}
		if nearest[missing.ref] == "" && comparisons > 0 {
			comparisons -= len(ofType[typ])
			nearest[missing.ref] = source.Nearest(string(missing.ref), ofType[typ])
		}
		switch name := nearest[missing.ref]; {
		case name == "":
		case norm.NFC.String(name) == norm.NFC.String(string(missing.ref)):
			// Ids are the app's own bytes, so these stay two ids, though they look the same.
			faults[i].Message += fmt.Sprintf(" (its accents are encoded as %+q, and those of the stored id as %+q)", missing.ref, name)
		default:
			faults[i].Message += fmt.Sprintf(" (did you mean %q?)", name)
		}
	}
	return nil
}

func (c *Change) advance(count int) {
	c.done += count
	if c.progress != nil {
		c.progress(c.done)
	}
}
