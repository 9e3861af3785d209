package guard

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
)

// A directive's denial is made once and says nothing of a row, so the log judges again to find the target and the condition.

// logRefusal logs an error from a resolver, or about the whole operation, if it is a denial. fc may be nil.
func (op *operation) logRefusal(ctx context.Context, fc *graphql.FieldContext, err error) {
	if op.viewer.Request.LogsDenials() {
		op.logDenial(ctx, fc, err, func(*access.Error) error { return nil })
	}
}

// logField logs an error from admit, if it is a denial.
func (op *operation) logField(ctx context.Context, f *field, fc *graphql.FieldContext, parent any, err error) {
	if op.viewer.Request.LogsDenials() {
		op.logDenial(ctx, fc, err, func(denial *access.Error) error {
			return op.complete(op.enforcing(ctx), denial, slices.Concat(f.rules, op.supplied(f, fc)), f, fc, parent)
		})
	}
}

// logRow logs a row that its type's rules hide. One that is only reported on has a log of its own.
func (op *operation) logRow(ctx context.Context, t *objectType, row any, err error) {
	if !op.viewer.Request.LogsDenials() || op.watch != nil && !isEnforcing(ctx) {
		return
	}
	fc := graphql.GetFieldContext(ctx)
	if fc == nil && op.stream != nil {
		fc = op.stream.fc
	}
	op.logDenial(ctx, fc, err, func(denial *access.Error) error { return op.complete(ctx, denial, t.rules, nil, nil, row) })
}

func (op *operation) logDenial(ctx context.Context, fc *graphql.FieldContext, err error, complete func(*access.Error) error) {
	cause, ours := errors.AsType[*access.Error](err)
	if !ours || !isDenial(cause) {
		return
	}
	field := ""
	if fc != nil && fc.Field.Field != nil {
		field = op.coordinate(fc)
	}
	op.viewer.LogDenial(ctx, field, func() access.Error {
		denial := *cause
		if denial.Profile != "" && !op.namesProfiles(denial.Profile) {
			denial.Profile, denial.Message = "", "the request asks for a profile that the policy lacks"
		}
		if err := recovering(func() error { return complete(&denial) }); err != nil {
			request.Logger(ctx).WarnContext(ctx, "the target or the condition of a denial could not be found", "error", err)
		}
		return denial
	})
}

// namesProfiles is false for a client's own text, which may be of any length. @is lists the policy's, with commas between.
func (op *operation) namesProfiles(text string) bool {
	names := strings.Split(text, ",")
	known := model.Map(op.policy.Profiles(), func(profile access.Profile) string { return profile.Name })
	return len(names) <= len(known) && len(model.Without(names, known)) == 0
}

// complete adds to a denial the permission, the target and the missed condition of the first rule that fails. The log is the
// operator's, so it names the condition even of a row that the viewer may not read.
func (op *operation) complete(ctx context.Context, denial *access.Error, rules []directive, f *field, fc *graphql.FieldContext, object any) error {
	i := slices.IndexFunc(rules, func(r directive) bool { return op.check(ctx, []directive{r}, f, fc, object) != nil })
	if i < 0 || rules[i].name != can {
		return nil
	}
	denial.Permission = rules[i].permission
	r, err := op.viewer.Rule(ctx, rules[i].permission)
	if err != nil {
		return err
	}
	failed, err := op.firstFailing(ctx, r, &rules[i], f, fc, object)
	if err != nil {
		return err
	}
	missed, err := op.viewer.Evaluator().Missed(ctx, r, failed.path, failed.supplied)
	denial.Target, denial.Condition = failed.ref, missed.Name
	return err
}
