package graph

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph/internal/entity"
	"github.com/canis-graphql/canis/graph/internal/generated"
	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
)

func (viewerResolver) Tokens(ctx context.Context, v *viewerapi.Viewer) ([]entity.Token, error) {
	return entity.Credentials{User: access.Ref(v.ID)}.Tokens(ctx)
}

func (viewerResolver) MayCreateToken(ctx context.Context, _ *viewerapi.Viewer) (bool, error) {
	return change.MayCreateToken(ctx)
}

func (query) Credentials(ctx context.Context, user string) (*entity.Credentials, error) {
	if err := change.CheckKind(request.Engine(ctx).Policy, "user", access.User, access.Ref(user)); err != nil {
		return nil, err
	}
	found, err := entity.Find[entity.User](ctx, access.User, user)
	if err != nil {
		return nil, err
	}
	return &entity.Credentials{User: found.ID}, nil
}

func (mutation) CreateToken(ctx context.Context, name string, expires *time.Time, permissions []string, organization, profile *string) (*generated.NewToken, error) {
	limit := model.Limit{Permissions: permissions}
	until, expiryErr := change.Expiry(expires)
	within, organizationErr := optionalOrganization(ctx, "organization", organization)
	if err := cmp.Or(expiryErr, organizationErr); err != nil {
		return nil, err
	}
	limit.Organization = within
	if profile != nil {
		// "" must not pass for no limit.
		named, err := request.Engine(ctx).Policy.Profile(*profile)
		if err != nil {
			return nil, fmt.Errorf("profile: %w", err)
		}
		limit.Profile = named.Name
	}
	var made generated.NewToken
	if _, err := asViewer(ctx, func(c *change.Change) error {
		token, secret, err := c.CreateToken(ctx, request.ViewerOf(ctx).Subject, name, until, limit)
		if err != nil {
			return err
		}
		made = generated.NewToken{Token: new(entity.TokenOf(ctx, token)), Secret: secret}
		made.Warnings, err = c.Engine().LimitWarnings(ctx, token.Subject, token.Limit)
		return err
	}); err != nil {
		return nil, err
	}
	return &made, nil
}

func (mutation) RevokeToken(ctx context.Context, id string) (*generated.Change, error) {
	return asViewer(ctx, func(c *change.Change) error { return c.RevokeToken(ctx, id) })
}

func (mutation) CreateSignInLink(ctx context.Context, user string) (*generated.SignInLink, error) {
	var made generated.SignInLink
	if _, err := asViewer(ctx, func(c *change.Change) error {
		link, secret, err := c.CreateSignInLink(ctx, access.Ref(user))
		made = generated.SignInLink{Secret: secret, Expires: link.Expires}
		return err
	}); err != nil {
		return nil, err
	}
	return &made, nil
}

func (mutation) RevokeSignInLink(ctx context.Context, user string) (*generated.Change, error) {
	return asViewer(ctx, func(c *change.Change) error { return c.RevokeSignInLink(ctx, access.Ref(user)) })
}

func (mutation) UseSignInLink(ctx context.Context, secret string) (*generated.Session, error) {
	token, tokenSecret, err := change.UseSignInLink(ctx, request.Engine(ctx), secret)
	if err != nil {
		return nil, err
	}
	return &generated.Session{Token: tokenSecret, TokenID: token.ID, Expires: token.Expires}, nil
}

func (mutation) ViewAs(ctx context.Context, user, organization, reason string, profile *string) (*generated.NewViewing, error) {
	asked := model.Viewing{Subject: access.Ref(user), Organization: access.Ref(organization), Reason: reason, Profile: entity.OrZero(profile)}
	var started model.Viewing
	if _, err := asViewer(ctx, func(c *change.Change) (err error) {
		started, err = c.StartViewing(ctx, asked)
		return err
	}); err != nil {
		return nil, err
	}
	return &generated.NewViewing{ID: started.ID, Expires: started.Expires}, nil
}

func (mutation) StopViewing(ctx context.Context, id string) (*generated.Change, error) {
	return asViewer(ctx, func(c *change.Change) error { return c.StopViewing(ctx, id) })
}
