package change

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// What an app's write needs of the actor, and of the tree.

func (w *AppWrite) findUndeletable(ctx context.Context) error {
	w.undeletable = map[access.Ref]bool{}
	if w.actor.system {
		return nil
	}
	w.facts.ExpectAll(w.paths)
	deleted := setOf(w.Deleted)
	for _, ref := range w.Watched {
		permission := ref.Type() + ".delete"
		if !w.hasDelete(ref.Type()) || !w.mirrored(ref) && !w.Toggling {
			continue
		}
		needed := w.had.rule(permission)
		if !deleted[ref] {
			needed = w.had.once("cascade "+permission, func() rule.Rule { return rule.Unrestricted(w.had.held, permission) })
		}
		allowed, err := w.facts.Passes(ctx, needed, w.paths[ref])
		if err != nil {
			return err
		}
		w.undeletable[ref] = !allowed
	}
	return nil
}

// moves lists the rows whose new parent needs authority. One that a deletion leaves with none only loses access,
// but one that falls to its next parent's column gives access there.
func (w *AppWrite) moves() []access.Ref {
	return slices.DeleteFunc(slices.Clone(w.moved), func(ref access.Ref) bool {
		return w.Deleting && !w.mirrored(ref) && w.after[ref].Parent == ""
	})
}

// authorize applies the rules about what the actor holds. Whether they may create or change one of the app's own
// rows is for the app's directives to say; a move, and all that touches a built-in type, is ours.
func (w *AppWrite) authorize(context.Context) error {
	if w.actor.system {
		return nil
	}
	for _, ref := range w.moves() {
		w.noteRequired(access.Escalation)
		if !rule.Can(w.had.held, w.paths[ref], access.Escalation) {
			return inArgument("to give a row of the type "+ref.Type()+" another parent is a move", access.Denied(access.Escalation))
		}
	}
	for _, ref := range w.store.Registered(w.gone) {
		w.noteRequired(ref.Type() + ".delete")
		if w.undeletable[ref] {
			return access.Denied(ref.Type() + ".delete")
		}
	}
	for ref, now := range w.after {
		if now.Email != w.before[ref].Email && !rule.Can(w.had.held, rule.Site, "user.update") {
			return inArgument("email", access.Denied("user.update"))
		}
	}
	return nil
}

// requireOwnAddress keeps the actor from taking somebody's invitations. It comes after their record has followed the row.
func (w *AppWrite) requireOwnAddress(ctx context.Context) error {
	own := w.actor.Subject
	if w.actor.system || model.EmailKey(w.after[own].Email) == model.EmailKey(w.before[own].Email) {
		return nil
	}
	defer func() { w.holdings = nil }()
	w.holdings = w.had
	return w.requireOwnInvitations(ctx)
}

// requireCreating checks the parents of what has moved, and of new users, organizations and teams.
func (w *AppWrite) requireCreating(ctx context.Context) error {
	if w.actor.system {
		return nil
	}
	placed := append(w.store.Registered(w.created), w.moves()...)
	// A new record is checked against its nearest ancestor that already existed.
	created := setOf(w.created)
	anchor := func(ref access.Ref) access.Ref {
		parent := orSite(w.after[ref].Parent)
		for range w.created {
			if !w.mirrored(parent) || !created[parent] {
				break
			}
			parent = orSite(w.after[parent].Parent)
		}
		return parent
	}
	anchors := model.Map(placed, anchor)
	paths, err := w.locate(ctx, anchors)
	if err != nil {
		return err
	}
	for i, ref := range placed {
		anyOf := rule.CreatePermissions(w.policy, ref.Type())
		allowed, err := w.facts.Can(ctx, w.had.held, paths[anchors[i]], anyOf...)
		if err != nil {
			return err
		}
		// resource.create does not make up for a restriction on the type's own create.
		restricted, err := w.facts.Restricts(ctx, w.had.held, anyOf[0], paths[anchors[i]])
		if err != nil {
			return err
		}
		if !allowed || restricted {
			return inArgument("parent", access.Denied(anyOf[0]))
		}
	}
	return nil
}

// checkTree refuses a cycle among the app's rows, and a child whose parent has gone: a later object with that id
// would inherit it.
func (w *AppWrite) checkTree(ctx context.Context) error {
	gone := setOf(w.gone)
	for _, ref := range w.Watched {
		parent := w.parents[ref]
		if now, isRow := w.after[ref]; isRow && len(w.store.App().Of(ref.Type()).Parents) > 0 {
			parent = now.Parent
		}
		if gone[parent] && !gone[ref] {
			return conflict("%s has objects below it; delete or move them first", parent)
		}
	}
	placed := w.hosted(slices.Concat(w.moved, w.created))
	parents, err := w.engine.Parents(ctx, placed)
	if err != nil {
		return err
	}
	for _, ref := range placed {
		levels := 0
		for above := parents[ref]; above != "" && levels < w.engine.MaxDepth; above = parents[above] {
			levels++
			if above == ref {
				return conflict("parent: %s would lie below itself", ref)
			}
		}
		if levels == w.engine.MaxDepth {
			return tooDeep(w.engine)
		}
	}
	return nil
}
