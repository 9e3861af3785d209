package guard

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// admitResolving is admit for the field that is being resolved.
func (op *operation) admitResolving(ctx context.Context, f *field, fc *graphql.FieldContext) error {
	if d := op.decoded[fc.Field.Field]; d != nil && d.denials != nil {
		return d.denials[f]
	}
	if op.hasPassed(ctx, f, fc.Parent) || isAdmittedRoot(ctx, f, fc) {
		return nil
	}
	return op.admit(ctx, f, fc, op.parentOf(fc))
}

func isAdmittedRoot(ctx context.Context, f *field, fc *graphql.FieldContext) bool {
	return f.owner.root != "" && ctx.Value(admittedKey{}) == fc.Field.Field
}

// admit checks all that must pass before a field's resolver runs.
func (op *operation) admit(ctx context.Context, f *field, fc *graphql.FieldContext, parent any) error {
	if err := op.checkNaming(ctx, f.rules, f, fc, parent); err != nil {
		return err
	}
	if op.isBeyondToken(f.owner, f.rules) {
		return request.ErrNarrowToken
	}
	return op.checkNaming(ctx, op.supplied(f, fc), f, fc, parent)
}

// checkNaming is check, with a denial that names the condition which was missed, where the viewer may be told.
func (op *operation) checkNaming(ctx context.Context, rules []directive, f *field, fc *graphql.FieldContext, parent any) error {
	denial := op.check(ctx, rules, f, fc, parent)
	if denial == nil || op.policy.Version() < 2 {
		return denial
	}
	i := slices.IndexFunc(rules, func(r directive) bool { return r.name == can && errors.Is(denial, r.denial) })
	if i < 0 {
		return denial
	}
	r, err := op.viewer.Rule(ctx, rules[i].permission)
	if err != nil || !rule.ReadsAttributes(r) {
		return cmp.Or(err, denial)
	}
	failed, err := op.firstFailing(ctx, r, &rules[i], f, fc, parent)
	if err != nil || len(failed.path) == 0 {
		return cmp.Or(err, denial)
	}
	permissions, err := op.viewer.Permissions(ctx)
	return cmp.Or(err, op.viewer.Evaluator().Refusal(ctx, permissions, rules[i].permission, failed.path, failed.supplied))
}

// failedTarget is one on which a directive has failed.
type failedTarget struct {
	ref access.Ref
	// path is whole, or empty if the target is missing.
	path access.Path
	// supplied has the attributes that its Go value supplies.
	supplied access.Attributes
}

// firstFailing is zero for a derived rule.
func (op *operation) firstFailing(
	ctx context.Context, r rule.Rule, failed *directive, f *field, fc *graphql.FieldContext, parent any,
) (failedTarget, error) {
	if failed.onObject() {
		own, _ := op.pathOf(parent) // The rule has been judged, so there is no error.
		if len(own) == 0 {
			return failedTarget{}, nil
		}
		path, err := op.viewer.Complete(ctx, own)
		return failedTarget{own[0], path, op.attributesOf(parent)}, err
	}
	targets := op.targetsOf(failed, f, fc, parent)
	paths, err := op.viewer.Locate(ctx, targets)
	if err != nil {
		return failedTarget{}, err
	}
	for _, target := range targets {
		if passes, err := op.viewer.Evaluator().Passes(ctx, r, paths[target]); !passes {
			return failedTarget{ref: target, path: paths[target]}, err
		}
	}
	return failedTarget{}, nil
}

// isBeyondToken reports whether a field is an app's mutation that no permission guards, so that the limit of the viewer's
// token cannot say whether it is meant. For a token that is limited to a profile alone, @is does say.
func (op *operation) isBeyondToken(owner *objectType, rules []directive) bool {
	limit := op.viewer.Limit
	if owner.root != ast.Mutation || !limit.Narrows() || op.setup.Own {
		return false
	}
	return !slices.ContainsFunc(rules, func(r directive) bool {
		return r.name == can || r.name == public || r.name == is && limit.Permissions == nil && limit.Organization == ""
	})
}

// isReadOnly reports whether the viewer may run no operation of a kind, whatever its rules are and in report-only mode too.
func (op *operation) isReadOnly(kind ast.Operation) bool {
	return kind == ast.Mutation && op.viewer.Viewing != nil
}

// check returns the denial of the first rule that fails. A type's rules have no field.
func (op *operation) check(ctx context.Context, rules []directive, f *field, fc *graphql.FieldContext, object any) error {
	for i := range rules {
		r := &rules[i]
		if r.name == public || op.watch != nil && op.onlyReports(ctx, r) {
			continue
		}
		if op.viewer.Subject == "" {
			if op.viewer.Unguarded {
				return nil
			}
			if err := op.checkSignedOut(ctx, r, f, fc, object); err != nil {
				return err
			}
			continue
		}
		if r.name == signedIn {
			continue
		}
		passes, err := op.passes(ctx, r, f, fc, object)
		if err != nil {
			return err
		}
		if !passes {
			return r.denial
		}
	}
	return nil
}

// checkSignedOut lets a request with no credentials pass only where the policy's anybody role gives the permission.
func (op *operation) checkSignedOut(ctx context.Context, r *directive, f *field, fc *graphql.FieldContext, object any) error {
	if r.permission == "" {
		return request.ErrSignedOut
	}
	passes, err := op.viewer.Can(ctx, r.permission, rule.Anywhere, nil)
	if passes && !r.implied {
		passes, err = op.passes(ctx, r, f, fc, object)
	}
	if err == nil && !passes {
		return request.ErrSignedOut
	}
	return err
}

func (op *operation) passes(ctx context.Context, r *directive, f *field, fc *graphql.FieldContext, object any) (bool, error) {
	switch {
	case r.name == is:
		permissions, err := op.viewer.Permissions(ctx)
		return slices.ContainsFunc(r.profiles, permissions.Is), err
	case r.derived != nil && r.derived.onObject:
		return op.passesDerived(ctx, r, f, fc)
	case r.target.varies():
		return op.judgeAll(ctx, r.permission, op.argumentTargets(r.target, f, fc)...)
	case r.target.fixed != "":
		return op.judgeAll(ctx, r.permission, r.target.fixed)
	}
	return op.canOn(ctx, r.permission, object)
}

// canOn judges a permission on the object that a Go value stands for.
func (op *operation) canOn(ctx context.Context, permission string, object any) (bool, error) {
	path, err := op.pathOf(object)
	if err != nil {
		return false, err
	}
	if op.viewer.HasReceipt(object, path, permission) || op.kind == ast.Mutation && op.showsCreated(ctx, permission, path) {
		return true, nil
	}
	allowed, err := op.viewer.Can(ctx, permission, path, op.attributesOf(object))
	if err != nil || !allowed {
		return false, err
	}
	withheld, err := op.isWithheld(ctx, permission, object, path)
	return !withheld, err
}

// isWithheld reports whether something that a value's path does not show keeps a permission from it.
func (op *operation) isWithheld(ctx context.Context, permission string, object any, path access.Path) (bool, error) {
	if op.setup.Own {
		return op.isWithheldFromMember(ctx, permission, object)
	}
	if op.softDeletes {
		return op.viewer.AnyDeleted(ctx, path)
	}
	return false, nil
}
