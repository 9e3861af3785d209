package graph

import (
	"cmp"
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/entity"
	"github.com/canis-graphql/canis/graph/internal/generated"
	"github.com/canis-graphql/canis/graph/internal/paging"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

func (q query) Can(ctx context.Context, subject string, anyOf []string, target string, profile *string) (*bool, error) {
	answers, err := q.CanEach(ctx, []generated.Question{{Subject: subject, AnyOf: anyOf, Target: target, Profile: profile}})
	if err != nil {
		return nil, err
	}
	return &answers[0], nil
}

func (query) CanEach(ctx context.Context, questions []generated.Question) ([]bool, error) {
	asked := model.Map(questions, func(q generated.Question) engine.Question {
		return engine.Question{Subject: q.Subject, AnyOf: q.AnyOf, Target: q.Target, Profile: q.Profile}
	})
	return request.Engine(ctx).Can(ctx, request.ViewerOf(ctx), asked...)
}

func (query) Objects(ctx context.Context, subject string, anyOf []string, typ string, within, profile *string, first *int, after *string) (*viewerapi.RefConnection, error) {
	q := engine.Question{Subject: subject, AnyOf: anyOf, Type: typ, Target: *cmp.Or(within, new(string(access.Site))), Profile: profile}
	listing, err := request.Engine(ctx).Objects(ctx, q)
	if err != nil {
		return nil, err
	}
	return refs(ctx, listing, first, after)
}

func (query) Subjects(ctx context.Context, anyOf []string, target, typ string, profile *string, first *int, after *string) (*viewerapi.RefConnection, error) {
	q := engine.Question{AnyOf: anyOf, Type: typ, Target: target, Profile: profile}
	listing, err := request.Engine(ctx).Subjects(ctx, request.ViewerOf(ctx), q)
	if err != nil {
		return nil, err
	}
	return refs(ctx, listing, first, after)
}

func refs(ctx context.Context, listing store.Listing, first *int, after *string) (*viewerapi.RefConnection, error) {
	page, err := paging.One(ctx, listing, first, after)
	return new(viewerapi.RefConnection(page)), err
}

func (query) Explain(ctx context.Context, subject, permission, target string, profile *string) (*entity.Explanation, error) {
	reader, err := request.ViewerOf(ctx).Permissions(ctx)
	if err != nil {
		return nil, err
	}
	q := engine.Question{Subject: subject, AnyOf: []string{permission}, Target: target, Profile: profile}
	explanation, err := request.Engine(ctx).Explain(ctx, q, rule.For(reader, "grant.read"))
	return entity.ExplanationOf(explanation), err
}

func (query) AuditLog(ctx context.Context, organization, actor, object *string, first *int, after *string) (*entity.AuditEntryConnection, error) {
	policy := request.Engine(ctx).Policy
	var q store.AuditQuery
	var organizationErr, actorErr, objectErr error
	if organization != nil {
		q.Organization = access.Ref(*organization)
		organizationErr = change.CheckKind(policy, "organization", access.Organization, q.Organization)
	}
	q.Actor, actorErr = parsed("actor", actor, policy.ParseObject)
	q.Object, objectErr = parsed("object", object, policy.ParseAsked)
	if err := cmp.Or(organizationErr, actorErr, objectErr); err != nil {
		return nil, err
	}
	return entity.AuditLog(ctx, q, first, after)
}
