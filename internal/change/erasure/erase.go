package erasure

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// Erase edits the log, and returns the ref by which it then knows the person. An id that could hold their name is replaced, but not
// the latest one if it has a record that stays.
func (p *Person) Erase(ctx context.Context, recordStays bool) (logged access.Ref, edited bool, err error) {
	e := &editor{Person: p, redact: redactor(slices.Concat(p.names, p.addresses)), answered: map[string]bool{}}
	if err := p.store.EachInvitationAndViewing(ctx, func(entry model.AuditEntry) error { return e.editOthers(ctx, entry) }); err != nil {
		return "", false, err
	}
	for _, l := range p.lives {
		if err := e.editLife(ctx, l); err != nil {
			return "", false, err
		}
	}
	// This comes last, since the edits above write back the records that were read with the old ids.
	logged, alias := p.user, access.Ref(access.User+":erased-"+model.NewID())
	for _, l := range p.lives {
		if isOpaque(l.User.ID()) || l.User == p.user && recordStays {
			continue
		}
		if err := p.store.ReplaceLoggedRef(ctx, l.Tenure, alias); err != nil {
			return "", false, err
		}
		e.edited = true
		if l.User == p.user {
			logged = alias
		}
	}
	return logged, e.edited, nil
}

type editor struct {
	*Person
	redact func(string) string
	// answered says, for each invitation that has been accepted or declined, whether the person did that.
	answered map[string]bool
	edited   bool
}

func (e *editor) editLife(ctx context.Context, l *life) error {
	for _, entry := range l.entries {
		if err := e.editOwn(ctx, entry); err != nil {
			return err
		}
	}
	cleared, err := e.store.ClearCredentialNames(ctx, l.Tenure)
	e.edited = e.edited || cleared > 0
	return err
}

// account is a user's record, whose attributes can be read without the policy that declared them.
type account struct {
	model.Object
	Attributes json.RawMessage `json:"attributes,omitempty"`
}

// editOwn also takes out attributes and the names of tokens, which can hold anything.
func (e *editor) editOwn(ctx context.Context, entry model.AuditEntry) error {
	switch entry.Kind() {
	case "object":
		return edit(ctx, e, entry, func(a *account) { a.Name, a.Email, a.Attributes = "", "", nil })
	case "token":
		return edit(ctx, e, entry, func(token *model.Token) { token.Name = "" })
	}
	return nil
}

// editOthers must get the newest entry first, so that it meets an answer before its invitation.
func (e *editor) editOthers(ctx context.Context, entry model.AuditEntry) error {
	if entry.Action == model.ViewingStarted {
		return edit(ctx, e, entry, func(viewing *model.Viewing) {
			viewing.Reason = e.redact(viewing.Reason)
			if e.is(viewing.Subject, entry.ID) {
				viewing.Reason = ""
			}
		})
	}
	isAnswer := entry.Action == model.InvitationAccepted || entry.Action == model.InvitationDeclined
	return edit(ctx, e, entry, func(invitation *model.Invitation) {
		if isAnswer {
			e.answered[invitation.ID] = e.is(entry.Actor, entry.ID)
		}
		// An answer shows whose the address was at the time.
		if byThem, isAnswered := e.answered[invitation.ID]; byThem || !isAnswered && e.hasAddress(invitation.Email) {
			invitation.Email = ""
		}
	})
}

// edit applies a function to both records of an entry, and stores those that it has changed.
func edit[Record any](ctx context.Context, e *editor, entry model.AuditEntry, change func(*Record)) error {
	original := entry
	for _, text := range []*string{&entry.Before, &entry.After} {
		if *text == "" {
			continue
		}
		var record Record
		if err := json.Unmarshal([]byte(*text), &record); err != nil {
			return fmt.Errorf("the audit entry %d: %w", entry.ID, err)
		}
		unchanged := model.JSON(record)
		change(&record)
		if changed := model.JSON(record); changed != unchanged {
			*text = changed
		}
	}
	if entry == original {
		return nil
	}
	e.edited = true
	return e.store.RewriteRecords(ctx, entry)
}
