// Package erasure finds a person in the audit log, and takes their names and addresses out of it.
package erasure

import (
	"context"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// Person is what the log knows of a user, under each id that they have had.
type Person struct {
	store *store.Store
	user  access.Ref
	lives []*life
	names []string
	// addresses leaves out those that another user has now.
	addresses []string
}

// Trace finds each account that was deleted under an id, as one who signs in again after a deletion has several. It needs a write
// that has the whole site.
func Trace(ctx context.Context, s *store.Store, user access.Ref) (*Person, error) {
	lives, err := livesOf(ctx, s, user)
	if err != nil {
		return nil, err
	}
	p := &Person{store: s, user: user}
	for _, l := range lives {
		if l.successor != "" {
			continue // That account lives on under another id.
		}
		if err := p.add(ctx, l); err != nil {
			return nil, err
		}
	}
	if len(lives) == 0 {
		return nil, access.Errorf(access.NotFound, "%s does not exist, and the audit log has no record of them", user)
	}
	if len(p.lives) == 0 {
		return nil, access.Errorf(access.Conflict, "%s was given the id %s; erase that one", user, lives[len(lives)-1].successor)
	}
	p.names, p.addresses = model.Distinct(p.names), model.Distinct(p.addresses)
	owners, err := s.UsersByEmail(ctx, p.addresses...)
	p.addresses = slices.DeleteFunc(p.addresses, func(address string) bool { return address == "" || owners[model.EmailKey(address)] != "" })
	return p, err
}

// Addresses lists those that the person has had, and that no other user has now.
func (p *Person) Addresses() []string { return p.addresses }

// add takes a life, and those that led to it.
func (p *Person) add(ctx context.Context, l *life) error {
	if slices.ContainsFunc(p.lives, func(known *life) bool { return known.Tenure == l.Tenure }) {
		return nil
	}
	p.lives, p.names, p.addresses = append(p.lives, l), append(p.names, l.names...), append(p.addresses, l.addresses...)
	if len(l.entries) == 0 || !hadEarlierID(l.entries[0]) {
		return nil
	}
	renaming := l.entries[0]
	earlier, err := livesOf(ctx, p.store, renaming.Subject)
	if err != nil {
		return err
	}
	for _, other := range earlier {
		// A deleted account with the earlier id may have been somebody else's.
		if other.Last != renaming.ID && (other.successor != "" || other.Last > renaming.ID || !other.resembles(l)) {
			continue
		}
		if err := p.add(ctx, other); err != nil {
			return err
		}
	}
	return nil
}

// is reports whether a ref in an entry stands for the person.
func (p *Person) is(ref access.Ref, entry int64) bool {
	return slices.ContainsFunc(p.lives, func(l *life) bool { return l.Has(ref, entry) })
}

func (p *Person) hasAddress(address string) bool {
	keys := model.EmailKeys(address)
	return slices.ContainsFunc(p.addresses, func(own string) bool { return slices.Contains(keys, model.EmailKey(own)) })
}
