// Package erasure finds a person in the audit log, and takes their names and addresses out of it.
package erasure

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// Person is what the log knows of a user, under each id that they have had.
type Person struct {
	store *store.Store
	// tenures has the latest first.
	tenures []store.Tenure
	// entries are about their account and their credentials.
	entries []model.AuditEntry
	// names has their names and addresses, and addresses those of the latter that no other user has now.
	names, addresses []string
}

// Trace needs a write that has the whole site.
func Trace(ctx context.Context, s *store.Store, user access.Ref) (*Person, error) {
	p := &Person{store: s}
	if err := p.follow(ctx, user, math.MaxInt64); err != nil {
		return nil, err
	}
	for _, entry := range p.entries {
		for _, record := range []string{entry.Before, entry.After} {
			if record == "" || kindOf(entry) != "object" {
				continue
			}
			var account struct{ Name, Email string }
			if err := json.Unmarshal([]byte(record), &account); err != nil {
				return nil, fmt.Errorf("the audit entry %d: %w", entry.ID, err)
			}
			p.names, p.addresses = append(p.names, account.Name, account.Email), append(p.addresses, account.Email)
		}
	}
	// A provider's id can be an address that Canis never took as one.
	for _, t := range p.tenures {
		if strings.Contains(t.User.ID(), "@") {
			p.names, p.addresses = append(p.names, t.User.ID()), append(p.addresses, t.User.ID())
		}
	}
	p.names, p.addresses = model.Distinct(p.names), model.Distinct(p.addresses)
	owners, err := s.UsersByEmail(ctx, p.addresses...)
	p.addresses = slices.DeleteFunc(p.addresses, func(address string) bool { return address == "" || owners[model.EmailKey(address)] != "" })
	return p, err
}

// Addresses lists those that the person has had, and that no other user has now.
func (p *Person) Addresses() []string { return p.addresses }

// follow adds the tenure of an id that ends with an entry, and those of the ids before it.
func (p *Person) follow(ctx context.Context, user access.Ref, last int64) error {
	all, err := p.store.EntriesOfUser(ctx, user)
	if err != nil {
		return err
	}
	tenure := store.Tenure{User: user, Last: last}
	var own []model.AuditEntry
	var successor access.Ref
	for _, entry := range all {
		switch {
		case entry.ID >= last:
		case entry.Object == user:
			own = append(own, entry)
		default: // Whoever had the id until then lives on under another.
			tenure.First, own, successor = entry.ID+1, nil, entry.Object
		}
	}
	if len(p.tenures) == 0 && len(own) == 0 {
		return errUnknown(user, successor)
	}
	p.tenures, p.entries = append(p.tenures, tenure), append(p.entries, own...)
	for _, entry := range own {
		if entry.Action == model.ObjectRenamed && entry.Subject != "" {
			if err := p.follow(ctx, entry.Subject, entry.ID); err != nil {
				return err
			}
		}
	}
	return nil
}

func errUnknown(user, successor access.Ref) error {
	if successor != "" {
		return access.Errorf(access.Conflict, "%s was given the id %s; erase that one", user, successor)
	}
	return access.Errorf(access.NotFound, "%s does not exist, and the audit log has no record of them", user)
}

// is reports whether a ref in an entry stands for the person.
func (p *Person) is(ref access.Ref, entry int64) bool {
	return slices.ContainsFunc(p.tenures, func(t store.Tenure) bool { return t.Has(ref, entry) })
}

func (p *Person) hasAddress(address string) bool {
	keys := model.EmailKeys(address)
	return slices.ContainsFunc(p.addresses, func(own string) bool { return slices.Contains(keys, model.EmailKey(own)) })
}

// isNamedIn ignores case, and all but letters and digits: ana.lopez names Ana Lopez.
func (p *Person) isNamedIn(text string) bool {
	text = lettersOf(text)
	return slices.ContainsFunc(p.names, func(name string) bool { return lettersOf(name) != "" && strings.Contains(text, lettersOf(name)) })
}

func lettersOf(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, norm.NFD.String(text))
}

func kindOf(entry model.AuditEntry) string {
	kind, _, _ := strings.Cut(entry.Action, ".")
	return kind
}
