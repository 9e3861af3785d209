package guard

import (
	"cmp"
	"context"
	"slices"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// withChecked tells the row guard on which targets the rules of a mutation's field have passed, and which it is to judge again.
func (op *operation) withChecked(ctx context.Context, f *field, fc *graphql.FieldContext, parent any) context.Context {
	list := func() (checks []request.Check) {
		for _, r := range slices.Concat(f.rules, op.supplied(f, fc)) {
			if request.IsBelowWithheld(ctx) && op.setup.ReportOnly.Covers(typeIn(r.permission)) {
				continue // It may have failed, and only been reported.
			}
			for _, target := range op.targetsOf(&r, f, fc, parent) {
				checks = append(checks, request.Check{Subject: op.viewer.Subject, Permission: r.permission, Target: cmp.Or(target, access.Site)})
			}
		}
		return checks
	}
	if op.setup.Tables != nil && op.policy.Version() >= 2 && len(op.policy.Conditions()) > 0 && !op.viewer.Unguarded && (fc.IsResolver || parent == nil) {
		ctx = request.WithRechecks(ctx, op.rechecks(ctx, list()))
	}
	return request.WithChecked(ctx, list)
}

// targetsOf lists those on which a rule is judged. It has none unless it is a @can of the schema's own.
func (op *operation) targetsOf(r *directive, f *field, fc *graphql.FieldContext, parent any) []access.Ref {
	switch {
	case r.name != can, r.derived != nil:
		return nil
	case r.target.varies():
		return op.argumentTargets(r.target, f, fc)
	case r.target.fixed != "":
		return []access.Ref{r.target.fixed}
	}
	path, _ := op.pathOf(parent) // The rule has been judged, so there is one.
	return path[:min(len(path), 1)]
}

// rechecks keeps the checks that have passed by the attributes of a row.
func (op *operation) rechecks(ctx context.Context, checks []request.Check) (again []*request.Recheck) {
	// The checks have passed, so the permissions have been read.
	permissions, _ := op.viewer.Permissions(ctx)
	for _, check := range checks {
		r, _ := op.viewer.Rule(ctx, check.Permission)
		if !check.Target.IsObject() || op.setup.ReportOnly.Covers(typeIn(check.Permission)) || !rule.ReadsAttributes(r) || rule.PassesAll(r) {
			continue
		}
		path := op.viewer.KnownPath(check.Target)
		if len(path) == 0 {
			path = access.Path{check.Target}
		}
		if !rule.Passes(r, path) {
			again = append(again, &request.Recheck{Permission: check.Permission, Path: path, Permissions: permissions, Rule: r, Engine: request.Engine(ctx)})
		}
	}
	return again
}

func (op *operation) checksWrites() bool { return app.ChecksWrites(op.setup.Tables) }

// showsCreated reports whether a permission is the one that shows a row which the viewer has made in this field of the mutation.
func (op *operation) showsCreated(ctx context.Context, permission string, path access.Path) bool {
	return len(path) > 0 && request.CreatedIn(ctx).Has(op.viewer.Subject, path[0]) && op.setup.Tables.Of(path[0].Type()).Permission() == permission
}
