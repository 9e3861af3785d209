package entity

import (
	"context"
	"time"

	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
)

// Token is one of the viewer's API tokens.
type Token struct {
	ID, Name string
	Created  time.Time
	Expires  *time.Time
	Current  bool
}

// TokenOf shows a stored token.
func TokenOf(ctx context.Context, t model.Token) Token {
	return Token{t.ID, t.Name, t.Created, orNull(t.Expires), t.ID == request.ViewerOf(ctx).Token}
}

// OwnTokens lists the viewer's tokens.
func OwnTokens(ctx context.Context) ([]Token, error) {
	tokens, err := storeOf(ctx).TokensOf(ctx, request.ViewerOf(ctx).Subject)
	return pluck(tokens, func(t model.Token) Token { return TokenOf(ctx, t) }), err
}
