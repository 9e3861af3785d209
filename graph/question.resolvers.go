package graph

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/entity"
	"github.com/canis-graphql/canis/graph/internal/generated"
	"github.com/canis-graphql/canis/graph/internal/paging"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/explain"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/store"
)

func (q query) Can(
	ctx context.Context, subject string, anyOf []string, target string, profile, parent *string, attributes, values []generated.AttributeInput,
) (*bool, error) {
	answers, err := q.CanEach(ctx, []generated.Question{
		{Subject: subject, AnyOf: anyOf, Target: target, Profile: profile, Parent: parent, Attributes: attributes, Request: values},
	})
	if err != nil {
		return nil, err
	}
	return &answers[0], nil
}

func (query) CanEach(ctx context.Context, questions []generated.Question) ([]bool, error) {
	asked := make([]engine.Question, len(questions))
	for i, q := range questions {
		values, err := requestOf(ctx, q.Request)
		if err != nil && len(questions) > 1 {
			return nil, fmt.Errorf("questions[%d].%w", i, err)
		} else if err != nil {
			return nil, err
		}
		asked[i] = engine.Question{Subject: q.Subject, AnyOf: q.AnyOf, Target: q.Target, Profile: q.Profile, Request: values}
		if q.Parent != nil || q.Attributes != nil {
			asked[i].Described = &engine.Description{Parent: q.Parent, Attributes: propertiesOf(q.Attributes)}
		}
	}
	return request.Engine(ctx).Can(ctx, request.ViewerOf(ctx), asked...)
}

func propertiesOf(inputs []generated.AttributeInput) []engine.Property {
	return model.Map(inputs, func(a generated.AttributeInput) engine.Property { return engine.Property(a) })
}

// requestOf reads the argument request.
func requestOf(ctx context.Context, inputs []generated.AttributeInput) (access.Attributes, error) {
	values, err := engine.ReadRequest(request.Engine(ctx).Policy, propertiesOf(inputs))
	if err != nil {
		return nil, fmt.Errorf("request: %w", err)
	}
	if values == nil {
		return nil, nil
	}
	return values, request.ViewerOf(ctx).ResolveAddresses(ctx, engine.Question{Request: values})
}

func (query) CanSet(
	ctx context.Context, subject, target string, to []generated.AttributeInput, parent, profile *string, inputs []generated.AttributeInput,
) (*bool, error) {
	values, err := requestOf(ctx, inputs)
	if err != nil {
		return nil, err
	}
	setting, err := engine.CheckSetting(request.Engine(ctx).Policy, engine.Setting{Target: target, Parent: parent, To: propertiesOf(to)})
	if err != nil {
		return nil, err
	}
	allowed, err := request.ViewerOf(ctx).CanSet(ctx, engine.Question{Subject: subject, Profile: profile, Request: values}, setting)
	if err != nil {
		return nil, err
	}
	return &allowed, nil
}

func (query) Objects(
	ctx context.Context, subject string, anyOf []string, typ string, within, profile *string, first *int, after *string, inputs []generated.AttributeInput,
) (*viewerapi.RefConnection, error) {
	values, err := requestOf(ctx, inputs)
	if err != nil {
		return nil, err
	}
	q := engine.Question{Subject: subject, AnyOf: anyOf, Type: typ, Target: *cmp.Or(within, new(string(access.Site))), Profile: profile, Request: values}
	readable, err := request.ViewerOf(ctx).GrantsReadable(ctx)
	if err != nil {
		return nil, err
	}
	listing, err := request.Engine(ctx).ReadableObjects(ctx, q, readable)
	if err != nil {
		return nil, err
	}
	return refs(ctx, listing, first, after)
}

func (query) Subjects(
	ctx context.Context, anyOf []string, target, typ string, profile *string, first *int, after *string, inputs []generated.AttributeInput,
) (*viewerapi.RefConnection, error) {
	values, err := requestOf(ctx, inputs)
	if err != nil {
		return nil, err
	}
	listing, err := request.ViewerOf(ctx).Subjects(ctx, engine.Question{AnyOf: anyOf, Type: typ, Target: target, Profile: profile, Request: values})
	if err != nil {
		return nil, err
	}
	return refs(ctx, listing, first, after)
}

func refs(ctx context.Context, listing store.Listing, first *int, after *string) (*viewerapi.RefConnection, error) {
	page, err := paging.One(ctx, listing, first, after)
	return new(viewerapi.RefConnection(page)), err
}

func (query) Explain(
	ctx context.Context, subject, permission, target string, profile *string, inputs []generated.AttributeInput, anyRequest bool,
) (*entity.Explanation, error) {
	values, err := requestOf(ctx, inputs)
	if err != nil {
		return nil, err
	}
	reader, err := request.ViewerOf(ctx).Permissions(ctx)
	if err != nil {
		return nil, err
	}
	q := engine.Question{Subject: subject, AnyOf: []string{permission}, Target: target, Profile: profile, Request: values, AnyRequest: anyRequest}
	explanation, err := explain.AnswerTo(ctx, request.Engine(ctx), q, reader)
	return entity.ExplanationOf(explanation), err
}

// optionalOrganization returns "" for an argument that is left out.
func optionalOrganization(ctx context.Context, argument string, organization *string) (access.Ref, error) {
	if organization == nil {
		return "", nil
	}
	ref := access.Ref(*organization)
	return ref, change.CheckKind(request.Engine(ctx).Policy, argument, access.Organization, ref)
}

func (query) AuditLog(ctx context.Context, organization, actor, object *string, first *int, after, role *string, since, until *time.Time) (*entity.AuditEntryConnection, error) {
	policy := request.Engine(ctx).Policy
	var q store.AuditQuery
	var organizationErr, actorErr, objectErr error
	q.Organization, organizationErr = optionalOrganization(ctx, "organization", organization)
	q.Actor, actorErr = parsed("actor", actor, policy.ParseObject)
	q.Object, objectErr = parsed("object", object, policy.ParseAsked)
	roleRef, roleErr := parsed("role", role, func(key string) (access.Ref, error) { return policy.ParseAsked(string(model.RoleRef(key))) })
	if err := cmp.Or(organizationErr, actorErr, objectErr, roleErr); err != nil {
		return nil, err
	}
	if err := checkTime("since", since); err != nil {
		return nil, err
	}
	if err := checkTime("until", until); err != nil {
		return nil, err
	}
	q.Role, q.Since, q.Until = roleRef.ID(), since, until
	return entity.AuditLog(ctx, q, first, after)
}

func (query) LoggedNames(ctx context.Context, ids []string, organization *string) ([]entity.LoggedName, error) {
	within, err := optionalOrganization(ctx, "organization", organization)
	if err != nil {
		return nil, err
	}
	return entity.LoggedNames(ctx, store.AuditQuery{Organization: within}, ids)
}

func (query) LoggedPeople(ctx context.Context, search string, organization *string) ([]entity.LoggedName, error) {
	within, err := optionalOrganization(ctx, "organization", organization)
	if err != nil {
		return nil, err
	}
	return entity.LoggedPeople(ctx, store.AuditQuery{Organization: within}, search)
}

// checkTime refuses "", which gqlgen reads as the year 1.
func checkTime(argument string, t *time.Time) error {
	if t != nil && t.IsZero() {
		return access.Errorf(access.BadUserInput, "%s: give a time such as 2031-01-31T00:00:00Z, or leave it out", argument)
	}
	return nil
}
