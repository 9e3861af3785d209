package graph

import (
	"cmp"
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/entity"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/store"
)

func (query) AuditLog(ctx context.Context, organization, actor, object *string, first *int, after *string) (*entity.AuditEntryConnection, error) {
	policy := request.Engine(ctx).Policy
	var q store.AuditQuery
	var faults [3]error
	q.Organization, faults[0] = parsed("organization", organization, policy.ParseObject)
	if q.Organization != "" && q.Organization.Type() != access.Organization {
		faults[0] = access.Errorf(access.BadUserInput, "organization: %s is not a ref of the kind organization", q.Organization)
	}
	q.Actor, faults[1] = parsed("actor", actor, policy.ParseObject)
	q.Object, faults[2] = parsed("object", object, policy.ParseAsked)
	if err := cmp.Or(faults[:]...); err != nil {
		return nil, err
	}
	return entity.AuditLog(ctx, q, first, after)
}
