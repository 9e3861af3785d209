package authority

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// RequireNaming checks that the actor may name the subject of each of some grants, at its target. The grants need give nothing.
// A refusal says that it is about an argument.
func (a *Authority) RequireNaming(ctx context.Context, argument string, named []input.At[model.Grant]) error {
	if len(named) == 0 {
		return nil
	}
	grants := input.Records(named)
	info, err := a.readForGiving(ctx, grants)
	if err != nil {
		return err
	}
	info, err = a.reader.lockTargets(ctx, grants, info)
	if err != nil {
		return err
	}
	names := a.naming(ctx, info, grants)
	for _, g := range named {
		if err := a.requireNameable(ctx, names, info, g.Record); err != nil {
			return input.AtPosition(g.Position, input.InArgument(argument, err))
		}
	}
	return nil
}

// naming readies the answers about the subjects of some grants, so that their memberships are read together.
func (a *Authority) naming(ctx context.Context, info GrantInfo, grants []model.Grant) engine.Naming {
	return a.reader.Engine.Naming(ctx, a.actor.Subject, subjectsOf(grants), a.reader.Evaluator, info.targetsOf(grants)...)
}

// requireNameable lets the actor name a subject that they may read, or a member of the target's organization.
func (a *Authority) requireNameable(ctx context.Context, names engine.Naming, info GrantInfo, g model.Grant) error {
	if err := a.Read(ctx); err != nil {
		return err
	}
	reading, readable := rule.ReadPermissions(a.policy, g.Subject.Type()), rule.Everything
	if !a.actor.system {
		readable = a.rule(reading...)
	}
	if len(info.Paths[g.Subject]) == 0 && rule.PassesAll(readable) {
		return input.NotFound(g.Subject)
	}
	organization := info.Paths[g.Target].Organization()
	// Most subjects are members of that organization itself, and then nothing more must be read.
	if len(info.Paths[g.Subject]) > 0 && slices.Contains(info.memberOf[g.Subject], organization) {
		return nil
	}
	allowed, err := names.Allows(ctx, info.Paths[g.Subject], readable, rule.Under(organization))
	if err != nil || allowed {
		return err
	}
	return &access.Error{
		Code: access.Forbidden, Permission: reading[0],
		Message: "you can name only what you may read, or a member of the organization; invite anybody else by email",
	}
}
