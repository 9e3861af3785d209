package guard

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// The rule of a link's type is about its target. The row filter applies the rest of rule.Link too, and so does the
// guard for a link which has not passed the viewer's filter.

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

type linkRuleKey struct {
	permissions *access.Permissions
	ends        rule.LinkEnds
}

// judgeLink makes those tests. It passes any other row.
func (op *operation) judgeLink(ctx context.Context, row any) error {
	link := op.unfilteredLink(ctx, row)
	if link == nil {
		return nil
	}
	subject, isGrant := link.CanisSubject()
	target, subjects := link.AccessPath(), op.setup.Tables.Of(subject.Type())
	isJudged := func(end access.Ref) bool { return !isEnforcing(ctx) || !op.setup.ReportOnly.Covers(end.Type()) }
	if subjects == nil || len(target) == 0 || !isJudged(subject) && !isJudged(target[0]) {
		return nil
	}
	permissions, err := op.viewer.Permissions(ctx)
	if err != nil {
		return err
	}
	marked, isMarked := link.(softDeleted)
	ends, own := rule.LinkEnds{AreGrants: isGrant}, rule.LinkRow{Deleted: isMarked && marked.CanisDeleted()}
	if isJudged(subject) {
		ends.Subject = subjects
		own.Subject, err = op.viewer.Path(ctx, subject)
		if err != nil {
			return err
		}
	}
	links, _ := once(op, linkRuleKey{permissions, ends}, func() (rule.Link, error) {
		env := op.viewer.Environment()
		env.ShowsDeleted = op.outer != nil // Only the field's own withDeleted shows a deleted link that was not filtered.
		return env.ForLinks(permissions, ends), nil
	})
	if passes, err := op.viewer.Passes(ctx, links.Of(own), target, nil); err != nil || passes {
		return err
	}
	return rule.Denied(subject, subjects.Permission())
}
