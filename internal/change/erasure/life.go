package erasure

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// life is one account's time under one id. An id can have several: after a deletion or a change of id, another account can take it.
type life struct {
	store.Tenure
	// entries are about the account and its credentials.
	entries          []model.AuditEntry
	names, addresses []string
	// successor is the id that the account was given next, if any.
	successor access.Ref
}

// A provider's id can hold an address that Canis never took as one.
var addressInID = regexp.MustCompile(`[^|:/]+@[^|:/]+`)

// livesOf lists an id's, oldest first.
func livesOf(ctx context.Context, s *store.Store, user access.Ref) (lives []*life, err error) {
	entries, err := s.EntriesOfUser(ctx, user)
	if err != nil {
		return nil, err
	}
	current := &life{Tenure: store.Tenure{User: user, Last: math.MaxInt64}}
	lives = append(lives, current)
	startAt := func(entry int64) {
		current.Last = entry - 1
		current = &life{Tenure: store.Tenure{User: user, First: entry, Last: math.MaxInt64}}
		lives = append(lives, current)
	}
	for _, entry := range entries {
		if entry.Object != user {
			current.successor = entry.Object
			startAt(entry.ID + 1)
			continue
		}
		if len(current.entries) > 0 && (entry.Action == model.ObjectCreated || hadEarlierID(entry)) {
			startAt(entry.ID)
		}
		if err := current.add(entry); err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(lives, func(l *life) bool { return len(l.entries) == 0 && l.successor == "" }), nil
}

func hadEarlierID(entry model.AuditEntry) bool {
	return entry.Action == model.ObjectRenamed && entry.Subject != ""
}

func (l *life) add(entry model.AuditEntry) error {
	l.entries = append(l.entries, entry)
	for _, record := range []string{entry.Before, entry.After} {
		if record == "" || entry.Kind() != "object" {
			continue
		}
		var account struct {
			ID          access.Ref
			Name, Email string
		}
		if err := json.Unmarshal([]byte(record), &account); err != nil {
			return fmt.Errorf("the audit entry %d: %w", entry.ID, err)
		}
		l.names = append(l.names, account.Name)
		l.addresses = append(l.addresses, account.Email, addressInID.FindString(account.ID.ID()))
	}
	return nil
}

// resembles reports whether two lives share a name or an address.
func (l *life) resembles(other *life) bool {
	known := slices.Concat(other.names, other.addresses)
	return slices.ContainsFunc(slices.Concat(l.names, l.addresses), func(text string) bool { return text != "" && slices.Contains(known, text) })
}
