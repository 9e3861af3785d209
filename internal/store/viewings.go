package store

import (
	"context"

	"github.com/canis-graphql/canis/ent"
	entviewing "github.com/canis-graphql/canis/ent/viewing"
	"github.com/canis-graphql/canis/internal/model"
)

// PutViewing also deletes the expired viewings of the same real user.
func (s *Store) PutViewing(ctx context.Context, v model.Viewing) error {
	if _, err := s.ent.Viewing.Delete().Where(entviewing.RealUser(v.RealUser), entviewing.ExpiresLTE(s.Now().UnixMicro())).Exec(ctx); err != nil {
		return err
	}
	return s.ent.Viewing.Create().SetID(v.ID).SetRealUser(v.RealUser).SetRealProfile(v.RealProfile).SetSubject(v.Subject).
		SetOrganization(v.Organization).SetProfile(v.Profile).SetExpires(v.Expires.UnixMicro()).Exec(ctx)
}

// LiveViewing takes any text as an id. It returns nil if there is no such viewing, or it has expired.
func (s *Store) LiveViewing(ctx context.Context, id string) (*model.Viewing, error) {
	if !model.IsID(id) {
		return nil, nil
	}
	row, err := s.ent.Viewing.Query().Where(entviewing.ID(id), entviewing.ExpiresGT(s.Now().UnixMicro())).Only(ctx)
	if err != nil {
		return nil, ent.MaskNotFound(err)
	}
	return &model.Viewing{
		ID: row.ID, RealUser: row.RealUser, RealProfile: row.RealProfile, Subject: row.Subject, Organization: row.Organization,
		Profile: row.Profile, Expires: timeOf(&row.Expires),
	}, nil
}

func (s *Store) DeleteViewing(ctx context.Context, id string) error {
	_, err := s.ent.Viewing.Delete().Where(entviewing.ID(id)).Exec(ctx)
	return err
}
