package change

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// SignIn makes a user at first sight, and keeps their verified address current. It writes only if that changes
// something.
func (a Admin) SignIn(ctx context.Context, user access.Ref, name, email string) error {
	if news, err := claims(ctx, a.Store, user, name, email); err != nil || news == nil {
		return err
	}
	_, err := a.Do(ctx, Actor{Subject: user}, func(c *Change) error {
		news, err := claims(ctx, c.tx, user, name, email)
		if err != nil || news == nil {
			return err
		}
		return c.save(ctx, At[Object]{Record: Object{ID: user, Details: news}})
	})
	return err
}

// claims returns what a sign-in has to add, or nil. An address that another user has stays theirs: taking it, or
// joining the accounts, would hand over their invitations or their access.
func claims(ctx context.Context, s *store.Store, user access.Ref, name, email string) (*Details, error) {
	stored, err := s.User(ctx, user)
	if err != nil {
		return nil, err
	}
	exists := stored != nil
	if !exists {
		stored = &model.Object{}
	}
	if stored.Service {
		return nil, access.Errorf(access.Unauthenticated, "this id belongs to a service account, which no sign-in can become")
	}
	// An app that has a table of users makes them itself.
	if s.App().Of(access.User) != nil {
		return nil, nil
	}
	var news Details
	if !exists && checkText("name", name, maxName) == nil {
		news.Name = &name
	}
	if email != "" && model.EmailKey(email) != model.EmailKey(stored.Email) && checkEmail(email) == nil {
		owners, err := s.UsersByEmail(ctx, email)
		if err != nil {
			return nil, err
		}
		if len(owners) == 0 {
			news.Email = &email
		}
	}
	if exists && news.Email == nil {
		return nil, nil
	}
	return &news, nil
}
