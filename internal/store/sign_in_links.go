package store

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent"
	"github.com/canis-graphql/canis/ent/predicate"
	"github.com/canis-graphql/canis/ent/signinlink"
	"github.com/canis-graphql/canis/internal/model"
)

// PutSignInLink replaces any earlier link of the same user.
func (s *Store) PutSignInLink(ctx context.Context, link model.SignInLink, hash string) error {
	if err := s.DeleteSignInLinks(ctx, link.Subject); err != nil {
		return err
	}
	return s.ent.SignInLink.Create().SetID(hash).SetSubject(link.Subject).SetMaker(link.Maker).SetMakerProfile(link.MakerProfile).
		SetNillableMakerToken(model.OrNil(link.MakerToken)).SetExpires(link.Expires.UnixMicro()).Exec(ctx)
}

// SignInLink returns nil if there is no such link.
func (s *Store) SignInLink(ctx context.Context, hash string) (*model.SignInLink, error) {
	return s.signInLink(ctx, signinlink.ID(hash))
}

// SignInLinkFor returns a user's link, even if it has expired; nil if they have none.
func (s *Store) SignInLinkFor(ctx context.Context, user access.Ref) (*model.SignInLink, error) {
	return s.signInLink(ctx, signinlink.Subject(user))
}

func (s *Store) signInLink(ctx context.Context, which predicate.SignInLink) (*model.SignInLink, error) {
	row, err := s.ent.SignInLink.Query().Where(which).Only(ctx)
	if err != nil {
		return nil, ent.MaskNotFound(err)
	}
	return &model.SignInLink{
		Subject: row.Subject, Maker: row.Maker, MakerProfile: row.MakerProfile, MakerToken: row.MakerToken, Expires: timeOf(&row.Expires),
		MakerEnd: timeOf(row.MakerEnd),
	}, nil
}

// DeleteSignInLinks deletes those of some users.
func (s *Store) DeleteSignInLinks(ctx context.Context, users ...access.Ref) error {
	if len(users) == 0 {
		return nil
	}
	_, err := s.ent.SignInLink.Delete().Where(among(s, signinlink.FieldSubject, users)).Exec(ctx)
	return err
}
