package change

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// A preview makes a change twice, and rolls it back both times. The first run says whom it is about. The second reads their
// permissions before and after. The two are compared once the locks are free again.

// Preview is what a change would do, as far as its maker may see.
type Preview struct {
	Effects  []Effect
	EndDates []EndDate
	// Truncated says that the change is about more than mostSubjects, changes attributes, or has objects that were not counted.
	Truncated bool
}

const mostSubjects = 50

// Effect is what one subject gains and loses.
type Effect struct {
	// Subject is "" for whoever accepts an invitation.
	Subject                  access.Ref
	Gains, Losses            []engine.Ability
	FieldsGained, FieldsLost []string
}

// EndDate is a grant that would end at another time.
type EndDate struct {
	model.Grant
	// Before is zero for never.
	Before time.Time
}

// PreviewAsViewer says what AsViewer would do, and fails where that would.
func PreviewAsViewer(ctx context.Context, do func(*Change) error) (Preview, error) {
	e := request.Engine(ctx)
	actor, err := ActorOf(ctx)
	if err != nil {
		return Preview{}, err
	}
	outcome, err := DryRun(ctx, e, actor, do)
	if err != nil {
		return Preview{}, err
	}
	reader, err := request.ViewerOf(ctx).Permissions(ctx)
	if err != nil {
		return Preview{}, err
	}
	p := previewer{engine: e, comparison: e.Compare(reader, access.Site), invitee: access.Ref(access.User + ":" + model.NewID())}
	if err := p.readEntries(ctx, outcome.Entries); err != nil || len(p.subjects) == 0 {
		return p.Preview, err
	}
	if _, err := DryRun(ctx, e, actor, func(c *Change) error { return p.readPermissions(ctx, c, do) }); err != nil {
		return Preview{}, err
	}
	difference, err := p.comparison.Between(ctx, p.before, p.after)
	if err != nil {
		return Preview{}, err
	}
	p.fields = p.comparison.FieldUse(request.SettingsOf(ctx).Fields())
	for _, subject := range p.subjects {
		if err := p.addEffect(ctx, difference, subject); err != nil {
			return Preview{}, err
		}
	}
	p.Truncated = p.Truncated || p.comparison.Uncounted
	return p.Preview, nil
}

type previewer struct {
	Preview
	engine     *engine.Engine
	comparison *engine.Comparison
	fields     *engine.FieldUse
	subjects   []access.Ref
	// invitee is a made-up user who holds nothing. To look for the real one would show whether the address has an account.
	invitee access.Ref
	offered []model.Grant
	// ended has the grants to teams that the change deletes, and that the maker may read.
	ended []model.GrantKey

	before, after *engine.Roster
}

// readEntries finds whom a change is about, from those of its audit entries whose grants the maker may read.
func (p *previewer) readEntries(ctx context.Context, entries []model.AuditEntry) error {
	seen, err := p.comparison.Sees(ctx, model.Map(entries, func(entry model.AuditEntry) access.Ref { return entry.Object }))
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if !seen[entry.Object] {
			continue
		}
		switch entry.Action {
		case model.GrantCreated:
			p.subjects = append(p.subjects, entry.Subject)
		case model.GrantDeleted:
			p.subjects = append(p.subjects, entry.Subject)
			err = p.addEnded(entry)
		case model.ObjectDeleted:
			p.subjects = append(p.subjects, model.ObjectsOf([]access.Ref{entry.Object}, access.Team)...)
		case model.ObjectUpdated:
			// A deleted team leaves the attributes that name it, and what follows from that for others is not worked out.
			p.Truncated = true
		case model.GrantUpdated:
			p.subjects = append(p.subjects, entry.Subject)
			err = p.addEndDate(entry)
		case model.RoleUpdated:
			key := entry.Object.ID()
			err = cmp.Or(p.addListed(ctx, p.engine.Store.RoleHolders(key, rule.Everything)), p.addListed(ctx, p.engine.Store.SubjectsOfRole(key)))
		case model.InvitationCreated:
			err = p.addInvitee(entry)
		}
		if err != nil {
			return err
		}
	}
	p.subjects = model.Distinct(p.subjects)
	if err := p.addMembers(ctx); err != nil {
		return err
	}
	p.subjects = model.Distinct(p.subjects)
	if len(p.subjects) > mostSubjects {
		p.subjects, p.Truncated = p.subjects[:mostSubjects], true
	}
	return nil
}

func (p *previewer) addEnded(entry model.AuditEntry) error {
	if entry.Subject.Type() != access.Team {
		return nil
	}
	var grant model.Grant
	if err := json.Unmarshal([]byte(entry.Before), &grant); err != nil {
		return err
	}
	p.ended = append(p.ended, grant.Key())
	return nil
}

func (p *previewer) addEndDate(entry model.AuditEntry) error {
	var before, after model.Grant
	if err := json.Unmarshal([]byte(entry.Before), &before); err != nil {
		return err
	}
	if err := json.Unmarshal([]byte(entry.After), &after); err != nil {
		return err
	}
	if len(p.EndDates) == mostSubjects {
		p.Truncated = true
	} else {
		p.EndDates = append(p.EndDates, EndDate{after, before.Expires})
	}
	return nil
}

func (p *previewer) addInvitee(entry model.AuditEntry) error {
	var invitation model.Invitation
	if err := json.Unmarshal([]byte(entry.After), &invitation); err != nil {
		return err
	}
	for _, offer := range offers(invitation, p.invitee) {
		offer.Record.Organization = entry.Organization
		p.offered = append(p.offered, offer.Record)
	}
	p.subjects = append(p.subjects, p.invitee)
	return nil
}

// addMembers adds those of the teams whose members the maker may see.
func (p *previewer) addMembers(ctx context.Context) error {
	teams := model.ObjectsOf(p.subjects, access.Team)
	seen, err := p.comparison.Sees(ctx, teams)
	if err != nil {
		return err
	}
	listed, err := p.teamsListedBySubjects(ctx)
	teams = slices.DeleteFunc(teams, func(team access.Ref) bool { return !seen[team] && !listed[team] })
	if err != nil || len(teams) == 0 {
		return err
	}
	return p.addListed(ctx, p.engine.Store.UsersIn(teams))
}

// teamsListedBySubjects finds the teams whose members the query subjects shows the maker today, by one of the ended grants.
// It reads what is stored, since the change itself may have made or renewed a grant that it then ends.
func (p *previewer) teamsListedBySubjects(ctx context.Context) (map[access.Ref]bool, error) {
	if len(p.ended) == 0 {
		return nil, nil
	}
	stored, err := p.engine.Store.Grants(ctx, p.ended...)
	if err != nil {
		return nil, err
	}
	judged, err := p.engine.JudgeEach(ctx, slices.Collect(maps.Values(stored)))
	listed := map[access.Ref]bool{}
	for _, grant := range judged {
		if rule.Live(grant.Expires, p.engine.Now()) && grant.GivesAnything() {
			listed[grant.Subject] = true
		}
	}
	return listed, err
}

func (p *previewer) addListed(ctx context.Context, subjects store.Listing) error {
	pages, err := subjects.Pages(ctx, "", mostSubjects+1)
	for _, subject := range pages[""].Items {
		p.subjects = append(p.subjects, access.Ref(subject))
	}
	return err
}

func (p *previewer) readPermissions(ctx context.Context, c *Change, do func(*Change) error) (err error) {
	if !c.store.Locked() {
		return cmp.Or(do(c), c.store.Need(store.Write)) // This attempt only finds the tenants.
	}
	if len(p.offered) > 0 {
		if err := c.store.AddObjects(ctx, []model.Object{{ID: p.invitee}}); err != nil {
			return err
		}
	}
	p.before, err = c.engine.Roster(ctx, p.subjects)
	if err != nil {
		return err
	}
	if err := do(c); err != nil {
		return err
	}
	if err := c.store.PutGrants(ctx, p.offered); err != nil {
		return err
	}
	p.after, err = c.engine.Roster(ctx, p.subjects)
	return err
}

func (p *previewer) addEffect(ctx context.Context, difference *engine.Difference, subject access.Ref) (err error) {
	effect := Effect{Subject: subject}
	if subject == p.invitee {
		effect.Subject = ""
	}
	effect.Gains, effect.Losses, err = difference.Abilities(ctx, subject)
	if err != nil {
		return err
	}
	usedBefore, err := p.fields.Usable(ctx, p.before, subject)
	if err != nil {
		return err
	}
	usedAfter, err := p.fields.Usable(ctx, p.after, subject)
	if err != nil {
		return err
	}
	effect.FieldsGained, effect.FieldsLost = without(usedAfter, usedBefore), without(usedBefore, usedAfter)
	if len(effect.Gains)+len(effect.Losses)+len(effect.FieldsGained)+len(effect.FieldsLost) > 0 {
		p.Effects = append(p.Effects, effect)
	}
	return nil
}
