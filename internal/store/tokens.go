package store

import (
	"context"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent"
	enttoken "github.com/canis-graphql/canis/ent/token"
)

// Token is an API token without its secret.
type Token struct {
	ID      string     `json:"id"`
	Subject access.Ref `json:"subject"`
	Name    string     `json:"name,omitempty"`
	Created time.Time  `json:"created"`
	// Expires is zero for never.
	Expires time.Time `json:"expires,omitzero"`
	// MadeBy is the id of the token that made this one, and whose end is also its end.
	MadeBy string `json:"made_by,omitempty"`
}

func tokenOf(t *ent.Token) Token {
	return Token{ID: t.ID, Subject: t.Subject, Name: t.Name, Created: timeOf(&t.Created), Expires: timeOf(t.Expires), MadeBy: t.MadeBy}
}

// PutToken stores a new token under the hash of its secret.
func (s *Store) PutToken(ctx context.Context, token Token, hash string) error {
	create := s.ent.Token.Create().SetID(token.ID).SetHash(hash).SetSubject(token.Subject).SetName(token.Name).
		SetCreated(token.Created.UnixMicro()).SetNillableExpires(micros(token.Expires))
	if token.MadeBy != "" {
		create.SetMadeBy(token.MadeBy)
	}
	return create.Exec(ctx)
}

func oneToken(ctx context.Context, query *ent.TokenQuery) (*Token, error) {
	rows, err := query.All(ctx)
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	return new(tokenOf(rows[0])), nil
}

func (s *Store) readToken(ctx context.Context, hash string) (*Token, error) {
	return oneToken(ctx, s.ent.Token.Query().Where(enttoken.Hash(hash)))
}

// Token returns nil if there is no such token.
func (s *Store) Token(ctx context.Context, id string) (*Token, error) {
	return oneToken(ctx, s.ent.Token.Query().Where(enttoken.ID(id)))
}

// Tokens lists a user's tokens, or everybody's for "", oldest first.
func (s *Store) Tokens(ctx context.Context, user access.Ref) ([]Token, error) {
	if user != "" {
		return s.TokensOf(ctx, []access.Ref{user})
	}
	return listTokens(ctx, s.ent.Token.Query())
}

// TokensOf lists the tokens of some users, oldest first.
func (s *Store) TokensOf(ctx context.Context, users []access.Ref) ([]Token, error) {
	return listTokens(ctx, s.ent.Token.Query().Where(s.where(func(q *statement) string { return in(q, "subject", users) })))
}

func listTokens(ctx context.Context, query *ent.TokenQuery) ([]Token, error) {
	rows, err := query.Order(enttoken.ByCreated(), enttoken.ByID()).All(ctx)
	tokens := make([]Token, len(rows))
	for i, row := range rows {
		tokens[i] = tokenOf(row)
	}
	return tokens, err
}

// DeleteToken deletes a token and those that it made.
func (s *Store) DeleteToken(ctx context.Context, id string) error {
	return s.ent.Token.DeleteOneID(id).Exec(ctx)
}
