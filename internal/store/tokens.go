package store

import (
	"cmp"
	"context"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent"
	entobject "github.com/canis-graphql/canis/ent/object"
	"github.com/canis-graphql/canis/ent/predicate"
	"github.com/canis-graphql/canis/ent/signinlink"
	enttoken "github.com/canis-graphql/canis/ent/token"
	"github.com/canis-graphql/canis/internal/model"
)

func (s *Store) PutToken(ctx context.Context, token model.Token, hash string) error {
	create := s.ent.Token.Create().SetID(token.ID).SetHash(hash).SetSubject(token.Subject).SetName(token.Name).
		SetCreated(token.Created.UnixMicro()).SetNillableExpires(micros(token.Expires)).SetNillableMadeBy(model.OrNil(token.MadeBy)).
		SetNillableOrganization(model.OrNil(token.Organization)).SetProfile(token.Profile).
		SetOrigin(string(token.Origin)).SetNillableChainStart(micros(token.ChainStart))
	if token.Permissions != nil {
		create.SetPermissions(token.Permissions)
	}
	return create.Exec(ctx)
}

func (s *Store) SetTokenPermissions(ctx context.Context, id string, permissions []string) error {
	return s.ent.Token.Update().Where(enttoken.ID(id)).SetPermissions(permissions).Exec(ctx)
}

// tokens lists some tokens, oldest first.
func (s *Store) tokens(ctx context.Context, which ...predicate.Token) ([]model.Token, error) {
	rows, err := s.ent.Token.Query().Where(which...).Order(enttoken.ByCreated(), enttoken.ByID()).All(ctx)
	return model.Map(rows, func(t *ent.Token) model.Token {
		return model.Token{
			ID: t.ID, Subject: t.Subject, Name: t.Name, Created: timeOf(&t.Created), Expires: timeOf(t.Expires), MadeBy: t.MadeBy,
			Origin: model.Origin(t.Origin), ChainStart: timeOf(cmp.Or(t.ChainStart, &t.Created)), LastUsed: timeOf(t.LastUsed),
			Limit: model.Limit{Permissions: t.Permissions, Organization: t.Organization, Profile: t.Profile},
		}
	}), err
}

func only(tokens []model.Token, err error) (*model.Token, error) {
	if len(tokens) == 0 {
		return nil, err
	}
	return &tokens[0], err
}

// Token returns nil if there is no such token.
func (s *Store) Token(ctx context.Context, id string) (*model.Token, error) {
	return only(s.tokens(ctx, enttoken.ID(id)))
}

// TokenByHash returns nil if there is no such token.
func (s *Store) TokenByHash(ctx context.Context, hash string) (*model.Token, error) {
	return only(s.tokens(ctx, enttoken.Hash(hash)))
}

// UsableToken is TokenByHash, but also returns nil while the token's user is suspended.
func (s *Store) UsableToken(ctx context.Context, hash string) (*model.Token, error) {
	return only(s.tokens(ctx, enttoken.Hash(hash), enttoken.HasUserWith(entobject.Suspended(false))))
}

// TokensLimitedTo lists the tokens that go with some organizations.
func (s *Store) TokensLimitedTo(ctx context.Context, organizations []access.Ref) ([]model.Token, error) {
	return s.tokens(ctx, among(s, enttoken.FieldOrganization, organizations))
}

func (s *Store) AllTokens(ctx context.Context) ([]model.Token, error) { return s.tokens(ctx) }

func (s *Store) TokensOf(ctx context.Context, users ...access.Ref) ([]model.Token, error) {
	return s.tokens(ctx, among(s, enttoken.FieldSubject, users))
}

// ExpiredTokens lists the tokens that expired by a time, oldest first.
func (s *Store) ExpiredTokens(ctx context.Context, by time.Time) ([]model.Token, error) {
	return s.tokens(ctx, enttoken.ExpiresLTE(by.UnixMicro()))
}

// DeleteToken deletes a token and those that it made.
func (s *Store) DeleteToken(ctx context.Context, id string) error {
	return s.ent.Token.DeleteOneID(id).Exec(ctx)
}

// DetachFromToken keeps the tokens and the sign-in links that were made with a token from going with it. They still do not outlast its end.
func (s *Store) DetachFromToken(ctx context.Context, id string, end time.Time) error {
	if err := s.ent.Token.Update().Where(enttoken.MadeBy(id)).ClearMadeBy().Exec(ctx); err != nil {
		return err
	}
	return s.ent.SignInLink.Update().Where(signinlink.MakerToken(id)).ClearMakerToken().SetNillableMakerEnd(micros(end)).Exec(ctx)
}

// NoteTokenUse sets a token's day of last use. No decision reads that, so it needs neither a lock nor an audit entry.
func (s *Store) NoteTokenUse(ctx context.Context, id string, day time.Time) error {
	isEarlier := enttoken.Or(enttoken.LastUsedIsNil(), enttoken.LastUsedLT(day.UnixMicro()))
	return s.ent.Token.Update().Where(enttoken.ID(id), isEarlier).SetLastUsed(day.UnixMicro()).Exec(ctx)
}
