package store

import (
	"context"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent"
	entobject "github.com/canis-graphql/canis/ent/object"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/sqltree"
)

func objectOf(o *ent.Object) model.Object {
	object := model.Object{ID: o.ID, Parent: o.ParentRef, Name: o.Name, Email: o.Email, Profile: o.Profile, Service: o.Service, Suspended: o.Suspended}
	if len(o.Profiles) > 0 {
		object.Profiles = o.Profiles
	}
	return object
}

func objectsBy[S ~string](ctx context.Context, s *Store, key column, keys []S) (map[access.Ref]model.Object, error) {
	found := map[access.Ref]model.Object{}
	for chunk := range slices.Chunk(keys, database.ChunkSize) {
		rows, err := s.ent.Object.Query().Where(among(s, key, chunk)).All(ctx)
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			found[row.ID] = objectOf(row)
		}
	}
	return found, nil
}

// Objects returns those of the objects that exist.
func (s *Store) Objects(ctx context.Context, refs ...access.Ref) (map[access.Ref]model.Object, error) {
	return objectsBy(ctx, s, entobject.FieldID, refs)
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
	users, err := objectsBy(ctx, s, entobject.FieldEmailKey, keys)
	byKey := map[string]access.Ref{}
	for _, user := range users {
		byKey[model.EmailKey(user.Email)] = user.ID
	}
	return byKey, err
}

var objectColumns = []sqltree.Column{
	{Name: "ref"}, {Name: "type"}, {Name: "parent_ref"}, {Name: "name"}, {Name: "search"}, {Name: "email"}, {Name: "email_key"},
	{Name: "profile"}, {Name: "profiles"}, {Name: "service", Type: "BOOLEAN"}, {Name: "suspended", Type: "BOOLEAN"},
}

// PutObjects creates or replaces objects. Parents must come before their children.
func (s *Store) PutObjects(ctx context.Context, objects []model.Object) error {
	return s.insertObjects(ctx, objects, database.Insert{Table: "canis_objects", Columns: objectColumns, Key: "ref", Replace: objectColumns[2:]})
}

// AddObjects is PutObjects for new objects. It fails if one exists.
func (s *Store) AddObjects(ctx context.Context, objects []model.Object) error {
	return s.insertObjects(ctx, objects, database.Insert{Table: "canis_objects", Columns: objectColumns})
}

func (s *Store) insertObjects(ctx context.Context, objects []model.Object, insert database.Insert) error {
	return database.InsertAll(ctx, s.conn(ctx), insert, objects, func(o model.Object) []any {
		profiles := "[]"
		if len(o.Profiles) > 0 {
			profiles = model.JSON(o.Profiles)
		}
		return []any{
			o.ID, o.ID.Type(), model.OrNil(o.Parent), o.Name, strings.ToLower(o.ID.ID() + "\n" + o.Name), model.OrNil(o.Email),
			model.OrNil(model.EmailKey(o.Email)), o.Profile, profiles, o.Service, o.Suspended,
		}
	})
}

// ClearEmails frees users' addresses, so that one change can hand them to other users.
func (s *Store) ClearEmails(ctx context.Context, users []access.Ref) error {
	return s.ent.Object.Update().Where(among(s, entobject.FieldID, users)).ClearEmail().ClearEmailKey().Exec(ctx)
}

// DeleteObjects deletes objects, which must include all of their descendants, with all that refers to them.
func (s *Store) DeleteObjects(ctx context.Context, refs []access.Ref) error {
	_, err := s.ent.Object.Delete().Where(among(s, entobject.FieldID, refs)).Exec(ctx)
	return err
}

func (s *Store) Empty(ctx context.Context) (bool, error) {
	exists, err := s.ent.Object.Query().Exist(ctx)
	return !exists, err
}
