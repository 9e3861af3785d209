package preview

import (
	"context"
	"encoding/json"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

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
			err = p.addSubjectsOfRole(ctx, entry.Object.ID())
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

func (p *previewer) addSubjectsOfRole(ctx context.Context, key string) error {
	if err := p.addListed(ctx, p.engine.Store.RoleHolders(key, rule.Everything)); err != nil {
		return err
	}
	return p.addListed(ctx, p.engine.Store.SubjectsOfRole(key))
}

func (p *previewer) addInvitee(entry model.AuditEntry) error {
	var invitation model.Invitation
	if err := json.Unmarshal([]byte(entry.After), &invitation); err != nil {
		return err
	}
	for _, grant := range invitation.GrantsTo(p.invitee) {
		grant.Organization = entry.Organization
		p.offered = append(p.offered, grant)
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
