package store

import (
	"context"
	"encoding/json"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// EachObject visits every object, in byte order of their refs. Profiles is empty but not nil for an organization
// that has none while its parent has some, since nil would stand for the parent's.
func (s *Store) EachObject(ctx context.Context, visit func(model.Object) error) error {
	const text = `SELECT o.ref, coalesce(o.parent_ref, ''), o.name, coalesce(o.email, ''), o.profile, o.service, o.suspended,
		CASE WHEN o.type <> 'organization' THEN 'null'
			WHEN o.profiles <> '[]' OR (SELECT p.profiles FROM canis_objects p WHERE p.ref = o.parent_ref) <> '[]' THEN o.profiles
			ELSE 'null' END,
		coalesce(a.name, ''), coalesce(a.value, ''), coalesce(a.kind, '')
		FROM canis_objects o LEFT JOIN canis_attributes a ON a.object = o.ref ORDER BY o.ref, a.name, a.value`
	// An object has a row for each value of its attributes, so it is whole only when the next one starts.
	var o, pending model.Object
	var a attributeRow
	var profiles []byte
	flush := func() error {
		if pending.ID == "" {
			return nil
		}
		return visit(pending)
	}
	err := s.stream(ctx, s.query(), sqltree.SQL(text), func() error {
		if o.ID != pending.ID {
			if err := flush(); err != nil {
				return err
			}
			pending = o
		}
		pending.Attributes = a.addTo(pending.Attributes)
		return json.Unmarshal(profiles, &pending.Profiles)
	}, &o.ID, &o.Parent, &o.Name, &o.Email, &o.Profile, &o.Service, &o.Suspended, &profiles, &a.name, &a.value, &a.kind)
	if err != nil {
		return err
	}
	return flush()
}

// NamedGrant is a grant with the words by which people know its subject and its target.
type NamedGrant struct {
	model.Grant
	SubjectName, SubjectEmail, TargetName string
	SubjectSuspended                      bool
}

// EachGrant visits every grant, expired or not, in the order of their keys.
func (s *Store) EachGrant(ctx context.Context, visit func(NamedGrant) error) error {
	const text = `SELECT g.subject, g.target, g.gives, g.expires, coalesce(g.organization, ''),
			coalesce(s.name, ''), coalesce(s.email, ''), coalesce(t.name, ''), coalesce(s.suspended, FALSE)
		FROM canis_grants g LEFT JOIN canis_objects s ON s.ref = g.subject LEFT JOIN canis_objects t ON t.ref = g.target
		ORDER BY g.subject, g.target, g.gives`
	var (
		key          model.GrantKey
		expires      *int64
		organization access.Ref
		named        NamedGrant
	)
	return s.stream(ctx, s.query(), sqltree.SQL(text), func() error {
		named.Grant = grantAt(key, expires, organization)
		return visit(named)
	}, &key.Subject, &key.Target, &key.Gives, &expires, &organization, &named.SubjectName, &named.SubjectEmail, &named.TargetName, &named.SubjectSuspended)
}

// Count says how many records have one kind, and lie on an object of one type; "" is the site.
type Count struct {
	Kind, OnType string
	Records      int
}

// CountGrants counts by the built-in role or the permission. The grants of all stored roles have the kind "".
func (s *Store) CountGrants(ctx context.Context) ([]Count, error) {
	return s.count(ctx, sqltree.SQL("SELECT CASE WHEN stored_role IS NULL THEN gives ELSE '' END, target_type, count(*) FROM canis_grants"))
}

// CountObjects counts the registered objects by their type.
func (s *Store) CountObjects(ctx context.Context) ([]Count, error) {
	return s.count(ctx, sqltree.SQL("SELECT type, coalesce(?, ''), count(*) FROM canis_objects", s.query().TypeOf(column("parent_ref"))))
}

func (s *Store) count(ctx context.Context, query fragment) (counts []Count, err error) {
	var c Count
	err = s.each(ctx, s.query(), sqltree.SQL("? GROUP BY 1, 2 ORDER BY 1, 2", query), func() { counts = append(counts, c) }, &c.Kind, &c.OnType, &c.Records)
	return counts, err
}
