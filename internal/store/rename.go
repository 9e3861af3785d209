package store

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// RenameUser stores a user under a new ref, and moves all that refers to the old one, apart from the audit log.
func (s *Store) RenameUser(ctx context.Context, old access.Ref, user model.Object) error {
	if err := s.ClearEmails(ctx, []access.Ref{old}); err != nil {
		return err
	}
	if err := s.AddObjects(ctx, []model.Object{user}); err != nil {
		return err
	}
	q := s.query()
	refs := parts{"new": q.Text(string(user.ID)), "old": q.Text(string(old))}
	for _, statement := range []fragment{
		sqltree.Format("UPDATE canis_objects SET parent_ref = ${new} WHERE parent_ref = ${old}", refs),
		sqltree.Format("UPDATE canis_grants SET subject = ${new}, subject_object = ${new} WHERE subject = ${old}", refs),
		sqltree.Format("UPDATE canis_grants SET target = ${new}, target_object = ${new} WHERE target = ${old}", refs),
		sqltree.Format("UPDATE canis_tokens SET subject = ${new} WHERE subject = ${old}", refs),
		sqltree.Format("UPDATE canis_invitations SET inviter = ${new} WHERE inviter = ${old}", refs),
		sqltree.Format("UPDATE canis_invitations SET target = ${new} WHERE target = ${old}", refs),
		sqltree.Format("UPDATE canis_sign_in_links SET subject = ${new} WHERE subject = ${old}", refs),
		sqltree.Format("UPDATE canis_sign_in_links SET maker = ${new} WHERE maker = ${old}", refs),
		sqltree.Format("UPDATE canis_attributes SET object = ${new} WHERE object = ${old}", refs),
		sqltree.Format("UPDATE canis_attributes SET value = ${new} WHERE value = ${old} AND kind IN ('ref', 'set')", refs),
	} {
		if err := s.conn(ctx).Write(ctx, q.Statement, statement); err != nil {
			return err
		}
	}
	return s.DeleteObjects(ctx, []access.Ref{old})
}
