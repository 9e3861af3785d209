package change

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// Object is what a caller says about an object. What is nil stays as it is.
type Object struct {
	ID access.Ref
	// Parent is access.Site for none, and "" to leave it.
	Parent access.Ref
	// Details is nil when none is given, which keeps a file of a million resources small in memory.
	*Details
}

// Details are an object's fields beyond its place.
type Details struct {
	Name, Email, Profile *string
	Profiles             []string
	Service, Suspended   *bool
	// Attributes has those to set, and to unset. The others stay.
	Attributes access.Attributes
}

func (o Object) details() Details {
	if o.Details == nil {
		return Details{}
	}
	return *o.Details
}

// applyTo returns what a stored object becomes, apart from its attributes.
func (o Object) applyTo(old model.Object) model.Object {
	merged, d := old, o.details()
	merged.ID = o.ID
	switch o.Parent {
	case "":
	case access.Site:
		merged.Parent = ""
	default:
		merged.Parent = o.Parent
	}
	assign(&merged.Name, d.Name)
	assign(&merged.Email, d.Email)
	assign(&merged.Profile, d.Profile)
	assign(&merged.Service, d.Service)
	assign(&merged.Suspended, d.Suspended)
	if d.Profiles != nil {
		merged.Profiles = model.Distinct(d.Profiles)
	}
	return merged
}

func assign[T any](to, from *T) {
	if from != nil {
		*to = *from
	}
}

// checkObject applies the rules that need no other data.
func (c *Change) checkObject(o Object) error {
	if _, err := c.policy.ParseObject(string(o.ID)); err != nil {
		return input.InArgument("id", err)
	}
	typ, _ := c.policy.Type(o.ID.Type())
	for _, ref := range []access.Ref{o.ID, o.Parent} {
		if c.store.Hosted(ref.Type()) {
			return c.refuseAppRow(ref)
		}
	}
	var faults []error
	if o.Parent != "" && o.Parent != access.Site {
		if _, err := c.policy.ParseObject(string(o.Parent)); err != nil {
			faults = append(faults, input.InArgument("parent", err))
		} else if !slices.Contains(typ.Parents, o.Parent.Type()) {
			faults = append(faults, input.Invalid("parent: %s cannot lie below %s; the policy allows as its parent: %s",
				o.ID, o.Parent, cmp.Or(strings.Join(typ.Parents, ", "), "none")))
		}
	}
	given := o.applyTo(model.Object{})
	faults = append(faults, input.CheckText("name", given.Name, input.MaxName))
	if typ.Name != access.User && (given.Email != "" || given.Profile != "" || given.Service) {
		faults = append(faults, input.Invalid("only a user has email, profile or service, and %s is none", o.ID))
	}
	if typ.Name != access.User && given.Suspended {
		faults = append(faults, input.Invalid("only a user can be suspended, and %s is none", o.ID))
	}
	if typ.Name != access.Organization && len(given.Profiles) > 0 {
		faults = append(faults, input.Invalid("only an organization has profiles, and %s is none", o.ID))
	}
	if given.Email != "" {
		faults = append(faults, input.CheckEmail(given.Email))
	}
	if given.Profile != "" {
		_, err := c.policy.Profile(given.Profile)
		faults = append(faults, input.InArgument("profile", err))
	}
	for _, profile := range given.Profiles {
		_, err := c.policy.Profile(profile)
		faults = append(faults, input.InArgument("profiles", err))
	}
	return errors.Join(append(faults, c.checkAttributes(typ, o.details().Attributes)...)...)
}

// objectBatch writes objects that come in any order, and may refer to each other.
type objectBatch struct {
	*Change
	faults *source.Faults
	items  []At[Object]
	tree   tree
	// before has the old state of the users whose addresses were cleared.
	before map[access.Ref]model.Object
	// refused has the users whose new addresses are taken. The items are the caller's, and are never changed.
	refused  map[access.Ref]bool
	moved    []access.Ref
	narrowed []At[narrowing]
	// named are the objects that it adds to attributes.
	named []At[access.Ref]
}

// narrowing is the applicable profiles that an organization loses.
type narrowing struct {
	organization access.Ref
	removed      []string
}

// putObjects creates or updates the objects that have no fault, and records the faults of the others.
func (c *Change) putObjects(ctx context.Context, items []At[Object], faults *source.Faults) (*objectBatch, error) {
	b := &objectBatch{Change: c, faults: faults, items: items, refused: map[access.Ref]bool{}}
	order, err := b.arrange(ctx)
	if err != nil {
		return nil, err
	}
	if err := b.watchMoves(ctx, order); err != nil {
		return nil, err
	}
	if err := b.freeEmails(ctx); err != nil {
		return nil, err
	}
	for chunk := range slices.Chunk(order, database.ChunkSize) {
		if err := b.write(ctx, chunk); err != nil {
			return nil, err
		}
		c.advance(len(chunk))
	}
	c.advance(len(items) - len(order))
	if err := b.checkNamedExist(ctx); err != nil {
		return nil, err
	}
	return b, b.repairMoves(ctx)
}

// watchMoves looks at the owners that moves of organizations and teams could take away, before any is written.
func (b *objectBatch) watchMoves(ctx context.Context, order []int) error {
	var moving []access.Ref
	for _, i := range order {
		ref := b.items[i].Record.ID
		_, exists := b.tree.stored[ref]
		if exists && KindOf(b.policy, ref) != Resource && b.tree.places(ref) {
			moving = append(moving, ref)
		}
	}
	return b.watchOwnersBelow(ctx, moving)
}

// freeEmails checks that addresses stay unique, and clears those that pass from one user to another.
func (b *objectBatch) freeEmails(ctx context.Context) error {
	claims := map[string]At[Object]{}
	for i, item := range b.items {
		email := item.Record.details().Email
		if email == nil || item.Record.ID.Type() != access.User || b.tree.index[item.Record.ID] != i || input.CheckEmail(*email) != nil {
			continue
		}
		if first, taken := claims[model.EmailKey(*email)]; taken {
			b.faults.Check(item.Position, input.Conflict("email: %s is also given to %s (%s)", *email, first.Record.ID, first.Position))
			b.refused[item.Record.ID] = true
		} else {
			claims[model.EmailKey(*email)] = item
		}
	}
	owners, err := b.store.UsersByEmailKey(ctx, slices.Collect(maps.Keys(claims)))
	if err != nil {
		return err
	}
	var yielding []access.Ref
	for key, owner := range owners {
		claim := claims[key]
		switch other, listed := b.tree.index[owner]; {
		case owner == claim.Record.ID:
		case listed && b.items[other].Record.details().Email != nil:
			yielding = append(yielding, owner)
		default:
			b.faults.Check(claim.Position, input.Conflict("email: another user has the address %s", *claim.Record.Email))
			b.refused[claim.Record.ID] = true
		}
	}
	if len(yielding) == 0 {
		return nil
	}
	// Their old state is read first, for the audit log.
	b.before, err = b.store.ObjectsWithAttributes(ctx, yielding...)
	if err != nil {
		return err
	}
	return b.store.ClearEmails(ctx, yielding)
}

// write stores a run of items whose parents are stored, or come before them.
func (b *objectBatch) write(ctx context.Context, chunk []int) error {
	var wanted []access.Ref
	for _, i := range chunk {
		o := b.items[i].Record
		if _, exists := b.tree.stored[o.ID]; exists {
			wanted = append(wanted, o.ID)
		} else if o.ID.Type() == access.Organization && o.Parent.IsObject() {
			wanted = append(wanted, o.Parent)
		}
	}
	stored, err := b.store.ObjectsWithAttributes(ctx, wanted...)
	if err != nil {
		return err
	}
	maps.Copy(stored, b.before)
	var added, changed, newAttributes []model.Object
	var losingLinks []access.Ref
	for _, i := range chunk {
		item := b.items[i]
		old, exists := stored[item.Record.ID]
		object := item.Record.applyTo(old)
		object.Attributes = b.mergeAttributes(item.Record, old.Attributes)
		if !reflect.DeepEqual(old.Attributes, object.Attributes) {
			newAttributes = append(newAttributes, object)
		}
		for _, ref := range b.addedRefs(item.Record, old.Attributes) {
			b.named = append(b.named, At[access.Ref]{Position: item.Position, Record: ref})
		}
		if b.refused[object.ID] {
			object.Email = ""
		}
		if object.ID.Type() == access.Organization {
			if !exists && item.Record.details().Profiles == nil {
				object.Profiles = stored[object.Parent].Profiles
			}
			if removed := model.Without(old.Profiles, object.Profiles); len(removed) > 0 {
				b.narrowed = append(b.narrowed, At[narrowing]{Position: item.Position, Record: narrowing{object.ID, removed}})
			}
			stored[object.ID] = object
		}
		if !exists {
			added = append(added, object)
			b.auditObject(old, object)
		} else if !reflect.DeepEqual(old, object) {
			changed = append(changed, object)
			b.auditObject(old, object)
		}
		if exists && endsLink(old, object) {
			losingLinks = append(losingLinks, object.ID)
		}
	}
	// A new object never replaces one that another tenant has made meanwhile with the same id.
	if err := b.store.AddObjects(ctx, added); err != nil {
		return err
	}
	if err := b.store.PutObjects(ctx, changed); err != nil {
		return err
	}
	if err := b.store.PutAttributes(ctx, newAttributes); err != nil {
		return err
	}
	if err := b.store.DeleteSignInLinks(ctx, losingLinks...); err != nil {
		return err
	}
	return b.writeAuditEntries(ctx)
}

// auditObject adds the audit entries of one object. They wait for its row, to which they may refer.
func (b *objectBatch) auditObject(old, object model.Object) {
	entry := model.AuditEntry{
		Action: model.ObjectCreated, Object: object.ID, Organization: b.tree.organization(object.ID), After: model.JSON(object),
	}
	if old.ID != "" {
		entry.Action, entry.Before = model.ObjectUpdated, model.JSON(old)
	}
	if old.ID == "" || old.Parent == object.Parent {
		b.audit(entry)
		return
	}
	b.moved = append(b.moved, object.ID)
	b.auditMove(entry, b.tree.storedOrganization(old.Parent))
}

// auditMove also tells the organization that loses the object where it went.
func (c *Change) auditMove(entry model.AuditEntry, left access.Ref) {
	entry.Action = model.ObjectMoved
	if left != entry.Organization && left != "" {
		departure := entry
		departure.Organization, departure.AccessOrganization = left, left
		c.audit(departure)
	}
	c.audit(entry)
}

// checkNarrowed refuses to take from an organization a profile that is in use there.
func (b *objectBatch) checkNarrowed(ctx context.Context) error {
	for _, narrowed := range b.narrowed {
		organization := narrowed.Record.organization
		roles, err := b.store.RolesOwnedBy(ctx, organization)
		if err != nil {
			return err
		}
		grants, err := b.store.AllGrants(ctx, store.GrantScope{Organizations: []access.Ref{organization}})
		if err != nil {
			return err
		}
		granted, err := b.store.RolesOf(ctx, grants)
		if err != nil {
			return err
		}
		for _, key := range slices.Sorted(maps.Keys(granted)) {
			roles = append(roles, granted[key])
		}
		for _, profile := range narrowed.Record.removed {
			using := slices.IndexFunc(roles, func(role access.Role) bool { return role.Profile == profile })
			if _, err := b.policy.Profile(profile); err == nil && using >= 0 {
				b.faults.Check(narrowed.Position, input.Conflict("profiles: %s cannot be removed from %s, where the role %s uses it",
					profile, organization, roles[using].Key))
			}
		}
	}
	return nil
}
