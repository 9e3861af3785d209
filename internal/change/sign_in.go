package change

import (
	"context"
	"regexp"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// CheckAccount refuses a user whom no sign-in may become. Its reason is only for somebody who has shown that they have the id.
func CheckAccount(user model.Object) error {
	switch {
	case user.Service:
		return access.Errorf(access.Unauthenticated, "this id belongs to a service account, which no sign-in can become")
	case user.Suspended:
		return access.Errorf(access.Unauthenticated, "this account is suspended")
	}
	return nil
}

// SignIn makes a user at first sight, names one who has no name, and keeps their verified address current. It writes only for a change.
func SignIn(ctx context.Context, e *engine.Engine, user access.Ref, name, email string) error {
	if details, err := newDetails(ctx, e, user, name, email); err != nil || details == nil {
		return err
	}
	save := func(c *Change) error {
		if err := c.locks.Targets(ctx, store.Write, user); err != nil {
			return err
		}
		details, err := newDetails(ctx, c.engine, user, name, email)
		if err != nil || details == nil {
			return err
		}
		return c.save(ctx, At[Object]{Record: Object{ID: user, Details: details}})
	}
	_, err := Do(ctx, e, Actor{Subject: user}, save)
	// No lock keeps an address free, so another user can take it between the change's two looks at it.
	if access.CodeOf(err) == access.Conflict {
		_, err = Do(ctx, e, Actor{Subject: user}, save)
	}
	return err
}

// newDetails returns what a sign-in has to add, or nil. An address that another user has stays theirs: taking it, or
// joining the accounts, would hand over their invitations or their access.
func newDetails(ctx context.Context, e *engine.Engine, user access.Ref, name, email string) (*Details, error) {
	stored, err := e.User(ctx, user)
	if err != nil {
		return nil, err
	}
	exists := stored != nil
	if !exists {
		stored = &model.Object{}
	}
	if err := CheckAccount(*stored); err != nil {
		return nil, err
	}
	// An app that has a table of users makes them itself.
	if e.Store.App().Of(access.User) != nil {
		return nil, nil
	}
	var details Details
	if next := nameAfterSignIn(*stored, name); next != stored.Name {
		details.Name = &next
	}
	if email != "" && model.EmailKey(email) != model.EmailKey(stored.Email) && input.CheckEmail(email) == nil {
		owners, err := e.Store.UsersByEmail(ctx, email)
		if err != nil {
			return nil, err
		}
		if len(owners) == 0 {
			details.Email = &email
		}
	}
	if exists && details.Email == nil && details.Name == nil {
		return nil, nil
	}
	return &details, nil
}

var holdsAddress = regexp.MustCompile(`\S@\S`).MatchString

// nameAfterSignIn takes an offered name for a user who has none. Some providers offer the address, which a name would show
// to those without user.read_email. So it is not taken, and goes if an earlier sign-in has stored it.
func nameAfterSignIn(stored model.Object, offered string) string {
	isAddress := holdsAddress(stored.Name) && (stored.Name == offered || model.EmailKey(stored.Name) == model.EmailKey(stored.Email))
	switch {
	case stored.Name != "" && !isAddress:
		return stored.Name
	case holdsAddress(offered) || input.CheckText("name", offered, input.MaxName) != nil:
		return ""
	}
	return offered
}
