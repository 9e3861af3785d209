package change

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

const viewingLife = 30 * time.Minute

// StartViewing lets the actor see an organization as a user does. Of the viewing it takes the subject, the organization, the
// reason and, if there is one, the profile.
func (c *Change) StartViewing(ctx context.Context, v model.Viewing) (model.Viewing, error) {
	v.ID, v.RealUser, v.RealProfile, v.Expires = model.NewID(), c.actor.Subject, c.actor.Profile, c.now.Add(viewingLife)
	if err := c.checkViewing(v); err != nil {
		return v, err
	}
	viewable, err := c.authority.RequireViewing(ctx, v.Subject, v.Organization)
	if err != nil {
		return v, err
	}
	if err := cmp.Or(c.locks.Targets(ctx, store.Write, v.Organization), c.locks.Targets(ctx, store.Keep, v.Subject, v.RealUser)); err != nil {
		return v, err
	}
	v.Profile, err = c.profileToView(ctx, v, viewable.Profiles)
	if err != nil {
		return v, err
	}
	// The owners of an organization further down may not read this one's log.
	for _, organization := range model.Distinct(append(viewable.Organizations, v.Organization)) {
		c.audit(model.AuditEntry{Action: model.ViewingStarted, Object: organization, Organization: organization, Subject: v.Subject, After: model.JSON(v)})
	}
	return v, c.store.PutViewing(ctx, v)
}

func (c *Change) checkViewing(v model.Viewing) error {
	if c.actor.IsSystem() {
		return input.Invalid("a viewing is started by a user, whom the audit log then names")
	}
	if err := CheckKind(c.policy, "user", access.User, v.Subject); err != nil {
		return err
	}
	if err := CheckKind(c.policy, "organization", access.Organization, v.Organization); err != nil {
		return err
	}
	if v.Subject == v.RealUser {
		return input.Invalid("user: viewing is as somebody else")
	}
	if !strings.ContainsFunc(v.Reason, func(c rune) bool { return !unicode.IsSpace(c) && !model.IsInvisible(c) }) {
		return input.Invalid("reason: say why, for the organization's audit log")
	}
	return input.CheckText("reason", v.Reason, input.MaxName)
}

// profileToView picks among the user's profiles in the organization. One that they have only elsewhere would pass @is.
func (c *Change) profileToView(ctx context.Context, v model.Viewing, profiles []string) (string, error) {
	if v.Profile != "" && !slices.Contains(profiles, v.Profile) {
		return "", input.Invalid("profile: they have no role with the profile %s in %s", source.Quote(v.Profile), v.Organization)
	}
	if v.Profile != "" || len(profiles) == 0 {
		return v.Profile, nil
	}
	permissions, err := c.engine.Permissions(ctx, v.Subject)
	if slices.Contains(profiles, permissions.Profile()) {
		return permissions.Profile(), err
	}
	return profiles[0], err
}

// StopViewing ends one of the actor's viewings. Nothing changes if it has ended, or is not theirs.
func (c *Change) StopViewing(ctx context.Context, id string) error {
	v, err := c.store.LiveViewing(ctx, id)
	if v == nil || v.RealUser != c.actor.Subject {
		return err
	}
	if err := c.actor.RequireWholeToken(); err != nil {
		return err
	}
	if err := c.locks.Targets(ctx, store.Write, v.Organization); err != nil {
		return err
	}
	c.audit(model.AuditEntry{Action: model.ViewingStopped, Object: v.Organization, Organization: v.Organization, Subject: v.Subject, Before: model.JSON(v)})
	return c.store.DeleteViewing(ctx, id)
}
