package change

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// To soft-delete a row, or to restore it, needs its type's delete. That holds for a hosted row too, since any mutation that
// updates it could set the column. Nothing that is stored changes, so all comes back.

// hasDelete reports whether the policy gives a type that operation. If not, a mutation's own rule is the only check.
func (w *AppWrite) hasDelete(name string) bool {
	typ, _ := w.policy.Type(name)
	return slices.Contains(typ.Operations, "delete")
}

// watchHiddenBelow adds the organizations and the teams that would go, or come back, with the watched rows.
func (w *AppWrite) watchHiddenBelow(ctx context.Context) error {
	organizations := model.ObjectsOf(w.Watched, access.Organization)
	if !w.Toggling || len(organizations) == 0 {
		return nil
	}
	for _, typ := range []string{access.Organization, access.Team} {
		below, err := w.store.Passing(typ, rule.Under(organizations...)).Refs(ctx)
		if err != nil {
			return err
		}
		w.Watched = append(w.Watched, below...)
	}
	return nil
}

func (w *AppWrite) followToggled(ctx context.Context) error {
	if len(w.toggled) == 0 {
		return nil
	}
	toggled := setOf(w.toggled)
	for _, ref := range w.Watched {
		if !slices.ContainsFunc(w.paths[ref], func(above access.Ref) bool { return toggled[above] }) {
			continue
		}
		w.noteRequired(ref.Type() + ".delete")
		if err := w.requireDeletable(ref); err != nil {
			return err
		}
	}
	for _, ref := range w.toggled {
		action := model.ObjectRestored
		if w.after[ref].Deleted {
			action = model.ObjectSoftDeleted
			request.From(ctx).Deleted(ref)
		}
		w.audit(model.AuditEntry{Action: action, Object: ref, Organization: w.paths[ref].Organization()})
	}
	return nil
}

func (w *AppWrite) requireDeletable(ref access.Ref) error {
	switch denial := access.Denied(ref.Type() + ".delete"); {
	case !w.undeletable[ref]:
		return nil
	case w.mirrored(ref):
		return w.excuse("", denial)
	default:
		return w.excuse(ref.Type(), denial)
	}
}
