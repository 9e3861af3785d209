package store

import (
	"cmp"
	"context"
	"encoding/json"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// stream is each for a visitor that can fail. The first failure cancels the statement.
func (s *Store) stream(ctx context.Context, text string, visit func() error, destinations ...any) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var failure error
	err := s.each(ctx, s.query(), text, func() {
		if failure == nil {
			failure = visit()
		}
		if failure != nil {
			cancel()
		}
	}, destinations...)
	return cmp.Or(failure, err)
}

// EachObject visits every object, in byte order of their refs. Profiles is empty but not nil for an organization
// that has none while its parent has some, since nil would stand for the parent's.
func (s *Store) EachObject(ctx context.Context, visit func(model.Object) error) error {
	const text = `SELECT o.ref, coalesce(o.parent_ref, ''), o.name, coalesce(o.email, ''), o.profile, o.service,
		CASE WHEN o.type <> 'organization' THEN 'null'
			WHEN o.profiles <> '[]' OR (SELECT p.profiles FROM canis_objects p WHERE p.ref = o.parent_ref) <> '[]' THEN o.profiles
			ELSE 'null' END
		FROM canis_objects o ORDER BY o.ref`
	var o model.Object
	var profiles []byte
	return s.stream(ctx, text, func() error {
		object := o
		if err := json.Unmarshal(profiles, &object.Profiles); err != nil {
			return err
		}
		return visit(object)
	}, &o.ID, &o.Parent, &o.Name, &o.Email, &o.Profile, &o.Service, &profiles)
}

// NamedGrant is a grant with the words by which people know its subject and its target.
type NamedGrant struct {
	model.Grant
	SubjectName, SubjectEmail, TargetName string
}

// EachGrant visits every grant, expired or not, in the order of their keys.
func (s *Store) EachGrant(ctx context.Context, visit func(NamedGrant) error) error {
	const text = `SELECT g.subject, g.target, g.gives, g.expires, coalesce(g.organization, ''),
			coalesce(s.name, ''), coalesce(s.email, ''), coalesce(t.name, '')
		FROM canis_grants g LEFT JOIN canis_objects s ON s.ref = g.subject LEFT JOIN canis_objects t ON t.ref = g.target
		ORDER BY g.subject, g.target, g.gives`
	var (
		key          model.GrantKey
		expires      *int64
		organization access.Ref
		named        NamedGrant
	)
	return s.stream(ctx, text, func() error {
		named.Grant = key.Grant()
		named.Expires, named.Organization = timeOf(expires), organization
		return visit(named)
	}, &key.Subject, &key.Target, &key.Gives, &expires, &organization, &named.SubjectName, &named.SubjectEmail, &named.TargetName)
}
