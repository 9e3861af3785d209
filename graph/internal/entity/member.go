package entity

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/graph/internal/paging"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// Member is a user as one organization sees them.
type Member struct {
	guard.WithViewerAccess
	UserID       access.Ref
	record       model.Object
	organization access.Path
	siblings     *siblings[*Member]
}

// AccessPath is the organization's, not the user's.
func (m *Member) AccessPath() access.Path { return m.organization }

// CanisUser makes the guard apply the restrictions on the user too.
func (m *Member) CanisUser() access.Ref { return m.UserID }

func (m *Member) Suspended() bool { return m.record.Suspended }

func (m *Member) Name() *string { return model.OrNil(m.record.Name) }

func (m *Member) Email() *string { return model.OrNil(m.record.Email) }

func (m *Member) User(ctx context.Context) (*User, error) {
	user, err := related(ctx, m.siblings, m, func(m *Member) access.Ref { return m.UserID })
	return as[User](user), err
}

// memberMaker reads some users, and makes members of them that are siblings.
func memberMaker(ctx context.Context, users []access.Ref) (func(user access.Ref, organization access.Path) *Member, error) {
	records, err := storeOf(ctx).Objects(ctx, users...)
	request.ViewerOf(ctx).Evaluator().Expect(users)
	together := &siblings[*Member]{}
	return func(user access.Ref, organization access.Path) *Member {
		found, exists := records[user]
		if !exists {
			return nil
		}
		member := &Member{UserID: user, record: found, organization: organization, siblings: together}
		together.rows = append(together.rows, member)
		return member
	}, err
}

func (o *Organization) Members(ctx context.Context, search, email *string, among []string, first *int, after *string) (*MemberConnection, error) {
	found, err := follow(ctx, o.siblings, func(ctx context.Context, organizations []*Object) (map[access.Ref]*MemberConnection, error) {
		permissions, err := request.ViewerOf(ctx).Permissions(ctx)
		if err != nil {
			return nil, err
		}
		notWithheld := func(permission string) rule.Rule {
			return rule.RestrictionsOnly(request.Engine(ctx).Rule(permissions, permission))
		}
		listing := storeOf(ctx).Members(idsOf(organizations)).Passing(access.User, notWithheld("user.read")).Matching(searchText(search))
		if searchText(email) != "" {
			listing = listing.Passing(access.User, notWithheld("user.read_email")).MatchingEmail(searchText(email))
		}
		if among != nil {
			listing = listing.Among(refsAmong(ctx, among))
		}
		pageOf, err := paging.Pages(ctx, listing, first, after)
		if err != nil {
			return nil, err
		}
		var users []access.Ref
		for _, organization := range organizations {
			for _, key := range pageOf(organization.ID).Keys {
				users = append(users, access.Ref(key))
			}
		}
		member, err := memberMaker(ctx, users)
		if err != nil {
			return nil, err
		}
		found := map[access.Ref]*MemberConnection{}
		for _, organization := range organizations {
			found[organization.ID] = connect(pageOf(organization.ID), func(key string) *Member {
				return member(access.Ref(key), organization.path)
			})
		}
		return found, nil
	})
	return found[o.ID], err
}

func (g *Grant) Member(ctx context.Context) (*Member, error) {
	found, err := follow(ctx, g.siblings, func(ctx context.Context, grants []*Grant) (map[*Grant]*Member, error) {
		member, err := memberMaker(ctx, model.Map(grants, func(g *Grant) access.Ref { return g.Subject }))
		if err != nil {
			return nil, err
		}
		found := map[*Grant]*Member{}
		for _, g := range grants {
			if at := slices.Index(g.path, g.path.Organization()); at >= 0 && g.Subject.Type() == access.User && !g.Expired && !g.LacksMembership {
				found[g] = member(g.Subject, g.path[at:])
			}
		}
		return found, nil
	})
	return found[g], err
}

func (m *Member) Holdings(ctx context.Context, first *int, after *string) (*GrantConnection, error) {
	return holdings(ctx, m.siblings, m, first, after, func(m *Member) holder { return holder{m.UserID, m.organization[0]} })
}
