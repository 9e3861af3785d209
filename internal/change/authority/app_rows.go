package authority

import (
	"cmp"
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// These checks hold whether or not the app has checked writes, which are in app_needs.go: a move, a soft deletion,
// and all that touches a built-in type. Each check here is asked of an authority that was read before the write.

// Difference is what an app's write has done to the rows that were watched, and the rows that it has created.
type Difference struct {
	// Watched are the rows that it could move, rename or delete, in order. Paths has theirs from before it.
	Watched []access.Ref
	Paths   map[access.Ref]access.Path
	// Undeletable is what [Authority.Undeletable] said of them before it.
	Undeletable map[access.Ref]bool
	// Before and After have the rows that existed then.
	Before, After map[access.Ref]model.Object
	// Toggled are the rows that it has soft-deleted or restored. All but Created are in order.
	Created, Moved, Gone, Toggled []access.Ref
	// ByDeletion says that the write was a deletion, so that a foreign key has made the moves.
	ByDeletion bool
	// IsFresh reports whether the actor has only just made a row, in an earlier write.
	IsFresh func(row access.Ref) bool
}

// Undeletable finds which of some rows the actor may not delete. It is asked before the write, while they have their attributes.
// The write names those in named, and reaches the others by a cascade. A hosted row counts only if the write is toggling,
// since any mutation that updates it could set its column of soft deletion.
func (a *Authority) Undeletable(
	ctx context.Context, rows []access.Ref, paths map[access.Ref]access.Path, named []access.Ref, toggling bool,
) (map[access.Ref]bool, error) {
	undeletable := map[access.Ref]bool{}
	if a.actor.system {
		return undeletable, nil
	}
	if err := a.Read(ctx); err != nil {
		return nil, err
	}
	a.reader.Evaluator.ExpectAll(paths)
	isNamed := model.SetOf(named)
	for _, ref := range rows {
		// If the policy gives the type no delete, a mutation's own rule is the only check.
		if typ, _ := a.policy.Type(ref.Type()); !slices.Contains(typ.Operations, "delete") || a.isHosted(ref) && !toggling {
			continue
		}
		permission := ref.Type() + ".delete"
		needed := a.rule(permission)
		if !isNamed[ref] {
			needed = a.once("cascade "+permission, func() rule.Rule { return rule.WithoutRestrictions(a.rule(permission)) })
		}
		allowed, err := a.reader.Evaluator.Passes(ctx, needed, paths[ref])
		if err != nil {
			return nil, err
		}
		undeletable[ref] = !allowed
	}
	return undeletable, nil
}

// RequireChangingRows checks the moves, the deletions of users, organizations and teams, and the new addresses.
func (a *Authority) RequireChangingRows(d *Difference) error {
	if a.actor.system {
		return nil
	}
	for _, ref := range a.moves(d) {
		a.required[access.Escalation] = true
		if !rule.Can(a.permissions, d.Paths[ref], access.Escalation) {
			return input.InArgument("to give a row of the type "+ref.Type()+" another parent is a move", rule.Denied(ref, access.Escalation))
		}
	}
	for _, ref := range a.reader.Engine.Store.Registered(d.Gone) {
		if err := a.requireDeletable(d, ref); err != nil {
			return err
		}
	}
	for ref, now := range d.After {
		if now.Email != d.Before[ref].Email && !rule.Can(a.permissions, rule.Site, "user.update") {
			return input.InArgument("email", rule.Denied(access.Site, "user.update"))
		}
	}
	return nil
}

// RequireToggling checks for delete on each row that was soft-deleted or restored, and on each watched row below one.
func (a *Authority) RequireToggling(ctx context.Context, d *Difference, enforcement Enforcement) error {
	toggled := model.SetOf(d.Toggled)
	for _, ref := range d.Watched {
		if !slices.ContainsFunc(d.Paths[ref], func(above access.Ref) bool { return toggled[above] }) {
			continue
		}
		typ := OfAccess
		if a.isHosted(ref) {
			typ = ref.Type()
		}
		if err := enforcement.Enforce(ctx, typ, a.requireDeletable(d, ref)); err != nil {
			return err
		}
	}
	return nil
}

func (a *Authority) requireDeletable(d *Difference, ref access.Ref) error {
	permission := ref.Type() + ".delete"
	a.required[permission] = true
	if d.Undeletable[ref] {
		return rule.Denied(ref, permission)
	}
	return nil
}

// RequireNewParents checks for create on the parents of what has moved, and of new users, organizations and teams.
func (a *Authority) RequireNewParents(ctx context.Context, d *Difference) error {
	if a.actor.system {
		return nil
	}
	placed := append(a.reader.Engine.Store.Registered(d.Created), a.moves(d)...)
	// A new record is checked against its nearest ancestor that already existed.
	created := model.SetOf(d.Created)
	anchors := model.Map(placed, func(ref access.Ref) access.Ref {
		parent := cmp.Or(d.After[ref].Parent, access.Site)
		for range d.Created {
			if a.isHosted(parent) || !created[parent] {
				break
			}
			parent = cmp.Or(d.After[parent].Parent, access.Site)
		}
		return parent
	})
	paths, err := a.reader.Locate(ctx, anchors)
	if err != nil {
		return err
	}
	for i, ref := range placed {
		anyOf := rule.CreatePermissions(a.policy, ref.Type())
		// resource.create does not make up for a restriction on the type's own create.
		allowed, err := a.reader.Evaluator.Passes(ctx, rule.All(a.rule(anyOf...), rule.RestrictionsOnly(a.rule(anyOf[0]))), paths[anchors[i]])
		if err != nil {
			return err
		}
		if !allowed {
			return input.InArgument("parent", rule.Denied(anchors[i], anyOf[0]))
		}
	}
	return nil
}

// moves lists the rows whose new parent needs authority. One that a deletion leaves with none only loses access,
// but one that falls to its next parent's column gives access there. To give a fresh row its first parent is a part of making it.
func (a *Authority) moves(d *Difference) []access.Ref {
	return slices.DeleteFunc(slices.Clone(d.Moved), func(ref access.Ref) bool {
		return a.isHosted(ref) && (d.ByDeletion && d.After[ref].Parent == "" || d.Before[ref].Parent == "" && d.IsFresh(ref))
	})
}

func (a *Authority) isHosted(ref access.Ref) bool { return a.reader.Engine.Store.Hosted(ref.Type()) }
