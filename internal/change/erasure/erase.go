package erasure

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// Erase edits the log, and returns the ref by which it then knows the person. An id that holds their name or address is replaced,
// but not the latest one if it has a record that stays.
func (p *Person) Erase(ctx context.Context, recordStays bool) (logged access.Ref, edited bool, err error) {
	e := &editor{Person: p, answered: map[string]bool{}}
	for _, entry := range p.entries {
		if err := e.editOwn(ctx, entry); err != nil {
			return "", false, err
		}
	}
	if err := p.store.EachInvitationAndViewing(ctx, func(entry model.AuditEntry) error { return e.editOthers(ctx, entry) }); err != nil {
		return "", false, err
	}
	logged, alias := p.tenures[0].User, access.Ref(access.User+":erased-"+model.NewID())
	for i, tenure := range p.tenures {
		cleared, err := p.store.ClearCredentialNames(ctx, tenure)
		if err != nil {
			return "", false, err
		}
		e.edited = e.edited || cleared > 0
		if !p.isNamedIn(tenure.User.ID()) || i == 0 && recordStays {
			continue
		}
		if err := p.store.ReplaceLoggedRef(ctx, tenure, alias); err != nil {
			return "", false, err
		}
		e.edited = true
		if i == 0 {
			logged = alias
		}
	}
	return logged, e.edited, nil
}

type editor struct {
	*Person
	// answered has the ids of the invitations that the person has accepted or declined, whoever has their address now.
	answered map[string]bool
	edited   bool
}

// account is a user's record, whose attributes can be read without the policy that declared them.
type account struct {
	model.Object
	Attributes json.RawMessage `json:"attributes,omitempty"`
}

// editOwn also takes out attributes and the names of tokens, which can hold anything.
func (e *editor) editOwn(ctx context.Context, entry model.AuditEntry) error {
	switch kindOf(entry) {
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
			if e.is(viewing.Subject, entry.ID) || e.isNamedIn(viewing.Reason) {
				viewing.Reason = ""
			}
		})
	}
	isAnswer := entry.Action == model.InvitationAccepted || entry.Action == model.InvitationDeclined
	return edit(ctx, e, entry, func(invitation *model.Invitation) {
		if isAnswer && e.is(entry.Actor, entry.ID) {
			e.answered[invitation.ID] = true
		}
		if e.answered[invitation.ID] || e.hasAddress(invitation.Email) {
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
