package guard

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// The rule of a link's type is about its target. The row filter also requires that its subject is visible, and that it is not
// soft-deleted. The guard repeats that for a link which has not passed the viewer's filter.

// softDeleted is implemented by the code that entguard generates for a link with SoftDelete.
type softDeleted interface{ CanisDeleted() bool }

// unfilteredLink returns nil unless a row is such a link.
func (op *operation) unfilteredLink(ctx context.Context, row any) request.Link {
	if !op.hasLinks || op.viewer.Unguarded {
		return nil
	}
	link, isLink := as[request.Link](row)
	// The filter leaves out the tests that are only reported on.
	if !isLink || op.viewer.HasLoaded(link) && (op.watch == nil || isEnforcing(ctx)) {
		return nil
	}
	return link
}

// judgeLink makes those tests. It passes any other row.
func (op *operation) judgeLink(ctx context.Context, row any) error {
	link := op.unfilteredLink(ctx, row)
	if link == nil {
		return nil
	}
	subject, isGrant := link.CanisSubject()
	target, subjects := link.AccessPath(), op.setup.Tables.Of(subject.Type())
	if subjects == nil || len(target) == 0 {
		return nil
	}
	skips := func(end access.Ref) bool { return isEnforcing(ctx) && op.setup.ReportOnly.Covers(end.Type()) }
	if marked, ok := link.(softDeleted); ok && marked.CanisDeleted() && op.outer == nil && (!skips(subject) || !skips(target[0])) {
		return access.Denied(subjects.Permission())
	}
	if skips(subject) {
		return nil
	}
	visible, err := op.viewer.Rule(ctx, subjects.Permission())
	if err != nil {
		return err
	}
	if isGrant {
		manages, err := op.viewer.Can(ctx, "grant.read", target, nil)
		if err != nil {
			return err
		}
		if manages {
			visible = rule.Everything
		}
	}
	path, err := op.viewer.Path(ctx, subject)
	if err != nil {
		return err
	}
	passes, err := op.viewer.Facts().Passes(ctx, visible, path)
	if err == nil && (len(path) == 0 || !passes) {
		return access.Denied(subjects.Permission())
	}
	return err
}
