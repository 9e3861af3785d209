package entity

import (
	"context"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

type Token struct {
	ID, Name                  string
	Created                   time.Time
	Expires, LastUsed         *time.Time
	Current, SignIn, Disabled bool
	Permissions               []string
	Organization              *access.Ref
	Profile, MadeWith         *string
}

func TokenOf(ctx context.Context, t model.Token) Token {
	rules := request.SettingsOf(ctx).Tokens
	return Token{
		ID: t.ID, Name: t.Name, Created: t.Created, Expires: model.OrNil(rules.End(t)), LastUsed: model.OrNil(t.LastUsed),
		Current: t.ID == request.ViewerOf(ctx).Token, SignIn: t.Origin == model.FromLink, Disabled: rules.Disables(t),
		Permissions: t.Permissions, Organization: model.OrNil(t.Organization), Profile: model.OrNil(t.Profile), MadeWith: model.OrNil(t.MadeBy),
	}
}

// Credentials are one user's.
type Credentials struct{ User access.Ref }

func (c Credentials) Tokens(ctx context.Context) ([]Token, error) {
	tokens, err := change.TokensOf(ctx, c.User)
	return model.Map(tokens, func(t model.Token) Token { return TokenOf(ctx, t) }), err
}

type PendingLink struct {
	MadeBy  access.Ref
	Expires time.Time
}

func (c Credentials) Link(ctx context.Context) (*PendingLink, error) {
	link, err := storeOf(ctx).SignInLinkFor(ctx, c.User)
	if link == nil || !rule.Live(link.Expires, time.Now()) {
		return nil, err
	}
	return &PendingLink{link.Maker, link.Expires}, nil
}
