// Package preview says who would gain and lose what by a change, without making it.
//
// A preview makes the change twice, and rolls it back both times. The first run says whom it is about (subjects.go). The
// second reads their grants before and after. The two are compared once the locks are free again (difference.go).
package preview

import (
	"cmp"
	"context"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/ability"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/store"
)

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
	Gains, Losses            []ability.Ability
	FieldsGained, FieldsLost []string
}

// EndDate is a grant that would end at another time.
type EndDate struct {
	model.Grant
	// Before is zero for never.
	Before time.Time
}

// AsViewer says what change.AsViewer would do, and fails where that would.
func AsViewer(ctx context.Context, do func(*change.Change) error) (Preview, error) {
	e := request.Engine(ctx)
	actor, err := change.ActorOf(ctx)
	if err != nil {
		return Preview{}, err
	}
	outcome, err := change.DryRun(ctx, e, actor, do)
	if err != nil {
		return Preview{}, err
	}
	reader, err := request.ViewerOf(ctx).Permissions(ctx)
	if err != nil {
		return Preview{}, err
	}
	p := previewer{engine: e, comparison: ability.Compare(e, reader, access.Site), invitee: access.Ref(access.User + ":" + model.NewID())}
	if err := p.readEntries(ctx, outcome.Entries); err != nil || len(p.subjects) == 0 {
		return p.Preview, err
	}
	if _, err := change.DryRun(ctx, e, actor, func(c *change.Change) error { return p.readGrants(ctx, c, do) }); err != nil {
		return Preview{}, err
	}
	difference, err := Between(ctx, e, p.comparison, p.before, p.after)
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
	comparison *ability.Comparison
	fields     *ability.FieldUse
	subjects   []access.Ref
	// invitee is a made-up user who holds nothing. To look for the real one would show whether the address has an account.
	invitee access.Ref
	offered []model.Grant
	// ended has the grants to teams that the change deletes, and that the maker may read.
	ended []model.GrantKey

	before, after *engine.LiveGrants
}

// readGrants makes the change, and reads the subjects' grants before and after it.
func (p *previewer) readGrants(ctx context.Context, c *change.Change, do func(*change.Change) error) (err error) {
	tx := c.Engine()
	if !tx.Store.Locked() {
		// This attempt only finds the tenants. It asks for a locked one whether or not the change has failed.
		changeErr := do(c)
		lockErr := tx.Store.Need(store.Write)
		return cmp.Or(changeErr, lockErr)
	}
	if len(p.offered) > 0 {
		if err := tx.Store.AddObjects(ctx, []model.Object{{ID: p.invitee}}); err != nil {
			return err
		}
	}
	p.before, err = tx.LiveGrants(ctx, p.subjects)
	if err != nil {
		return err
	}
	if err := do(c); err != nil {
		return err
	}
	if err := tx.Store.PutGrants(ctx, p.offered); err != nil {
		return err
	}
	p.after, err = tx.LiveGrants(ctx, p.subjects)
	return err
}

func (p *previewer) addEffect(ctx context.Context, difference *Difference, subject access.Ref) (err error) {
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
	effect.FieldsGained, effect.FieldsLost = model.Without(usedAfter, usedBefore), model.Without(usedBefore, usedAfter)
	if len(effect.Gains)+len(effect.Losses)+len(effect.FieldsGained)+len(effect.FieldsLost) > 0 {
		p.Effects = append(p.Effects, effect)
	}
	return nil
}
