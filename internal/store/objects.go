package store

import (
	"context"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent"
	"github.com/canis-graphql/canis/internal/model"
)

func objectOf(o *ent.Object) model.Object {
	object := model.Object{ID: o.ID, Parent: o.ParentRef, Name: o.Name, Email: o.Email, Profile: o.Profile, Service: o.Service}
	if len(o.Profiles) > 0 {
		object.Profiles = o.Profiles
	}
	return object
}

func (s *Store) objectsBy(ctx context.Context, column string, keys []string) (map[access.Ref]model.Object, error) {
	found := map[access.Ref]model.Object{}
	for chunk := range slices.Chunk(keys, chunkSize) {
		rows, err := s.ent.Object.Query().Where(s.where(func(q *statement) string { return in(q, column, chunk) })).All(ctx)
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			found[row.ID] = objectOf(row)
		}
	}
	return found, nil
}

func texts[S ~string](values []S) []string {
	converted := make([]string, len(values))
	for i, value := range values {
		converted[i] = string(value)
	}
	return converted
}

// Objects returns those of the objects that exist.
func (s *Store) Objects(ctx context.Context, refs ...access.Ref) (map[access.Ref]model.Object, error) {
	return s.objectsBy(ctx, "ref", texts(refs))
}

// UsersByEmail returns, by the model.EmailKey of each address, the user who has it. If nobody has it as it is written,
// that is the user who has it with its accents encoded the other way.
func (s *Store) UsersByEmail(ctx context.Context, addresses ...string) (map[string]access.Ref, error) {
	var keys []string
	for _, address := range addresses {
		keys = append(keys, model.EmailKeys(address)...)
	}
	stored, err := s.UsersByEmailKey(ctx, keys)
	if err != nil {
		return nil, err
	}
	found := map[string]access.Ref{}
	for _, address := range addresses {
		for _, key := range slices.Backward(model.EmailKeys(address)) {
			if user, exists := stored[key]; exists {
				found[model.EmailKey(address)] = user
			}
		}
	}
	return found, nil
}

// UsersByEmailKey returns the users whose addresses have exactly these keys.
func (s *Store) UsersByEmailKey(ctx context.Context, keys []string) (map[string]access.Ref, error) {
	users, err := s.objectsBy(ctx, "email_key", keys)
	byKey := map[string]access.Ref{}
	for _, user := range users {
		byKey[model.EmailKey(user.Email)] = user.ID
	}
	return byKey, err
}

var objectColumns = []column{
	{"ref", "TEXT"}, {"type", "TEXT"}, {"parent_ref", "TEXT"}, {"name", "TEXT"}, {"search", "TEXT"}, {"email", "TEXT"},
	{"email_key", "TEXT"}, {"profile", "TEXT"}, {"profiles", "TEXT"}, {"service", "BOOLEAN"},
}

// PutObjects creates or replaces objects. Parents must come before their children.
func (s *Store) PutObjects(ctx context.Context, objects []model.Object) error {
	return s.insertObjects(ctx, objects, replacing("ref", objectColumns[2:]))
}

// AddObjects is a faster PutObjects for objects that are all new.
func (s *Store) AddObjects(ctx context.Context, objects []model.Object) error {
	return s.insertObjects(ctx, objects, "")
}

func (s *Store) insertObjects(ctx context.Context, objects []model.Object, suffix string) error {
	return insert(ctx, s, "canis_objects", objectColumns, suffix, objects, func(o model.Object) []any {
		profiles := "[]"
		if len(o.Profiles) > 0 {
			profiles = model.JSON(o.Profiles)
		}
		return []any{
			o.ID, o.ID.Type(), orNull(o.Parent), o.Name, strings.ToLower(o.ID.ID() + "\n" + o.Name), orNull(o.Email),
			orNull(model.EmailKey(o.Email)), o.Profile, profiles, o.Service,
		}
	})
}

// ClearEmails frees users' addresses, so that one change can hand them to other users.
func (s *Store) ClearEmails(ctx context.Context, users []access.Ref) error {
	if len(users) == 0 {
		return nil
	}
	q := s.statement()
	return s.exec(ctx, q, "UPDATE canis_objects SET email = NULL, email_key = NULL WHERE "+in(q, "ref", users))
}

// DeleteObjects deletes objects, which must include all of their descendants, with all that refers to them.
func (s *Store) DeleteObjects(ctx context.Context, refs []access.Ref) error {
	q := s.statement()
	return s.exec(ctx, q, "DELETE FROM canis_objects WHERE "+in(q, "ref", refs))
}

// Empty reports whether there is no object at all.
func (s *Store) Empty(ctx context.Context) (bool, error) {
	exists, err := s.ent.Object.Query().Exist(ctx)
	return !exists, err
}
