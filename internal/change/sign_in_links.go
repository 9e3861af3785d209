package change

import (
	"cmp"
	"context"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

const (
	// linkLife is how long a sign-in link waits to be used, and sessionLife how long its user then stays signed in.
	linkLife    = 3 * 24 * time.Hour
	sessionLife = 30 * 24 * time.Hour
)

func requireLinksAllowed(ctx context.Context) error {
	if !request.SettingsOf(ctx).SignInLinks {
		return access.Errorf(access.Forbidden, "this site signs people in through an identity provider or an app, so it has no sign-in links")
	}
	return nil
}

// CreateSignInLink returns a secret that signs a user in once. It replaces their earlier link.
func (c *Change) CreateSignInLink(ctx context.Context, user access.Ref) (model.SignInLink, string, error) {
	link := model.SignInLink{Subject: user, Maker: c.actor.Subject, MakerProfile: c.actor.Profile, MakerToken: c.actor.Token, Expires: c.now.Add(linkLife)}
	if err := requireLinksAllowed(ctx); err != nil {
		return link, "", err
	}
	// A token could otherwise make one that outlives it.
	if user == c.actor.Subject {
		return link, "", input.Invalid("user: a sign-in link is for somebody else")
	}
	if err := c.requireLinkFor(ctx, c.authority, user); err != nil {
		return link, "", err
	}
	var err error
	link.Expires, err = c.withinTokenLife(ctx, link.MakerToken, link.Expires)
	if err != nil {
		return link, "", err
	}
	secret := model.NewLinkSecret()
	c.audit(model.AuditEntry{Action: model.SignInLinkCreated, Object: user, After: model.JSON(link)})
	return link, secret, c.store.PutSignInLink(ctx, link, model.HashToken(secret))
}

// withinTokenLife returns a time, or the end of the token with an id if that is sooner. The id may be "".
func (c *Change) withinTokenLife(ctx context.Context, id string, until time.Time) (time.Time, error) {
	if id == "" {
		return until, nil
	}
	token, err := c.store.Token(ctx, id)
	if token == nil {
		return until, cmp.Or(err, request.ErrSignedOut)
	}
	rules := request.SettingsOf(ctx).Tokens
	if !rule.TokenWorks(rules, *token, c.now) {
		return until, errNoLink
	}
	return model.Earlier(until, rules.End(*token)), nil
}

// requireLinkFor checks that a link's maker may let somebody sign in as a user.
func (c *Change) requireLinkFor(ctx context.Context, maker *authority.Authority, user access.Ref) error {
	if err := maker.Actor().RequireWholeToken(); err != nil {
		return err
	}
	if err := c.requireOnAccount(ctx, maker, "user", user); err != nil {
		return err
	}
	switch stored, err := c.engine.User(ctx, user); {
	case err != nil:
		return err
	case stored == nil || stored.Service:
		return input.Invalid("user: %s is a service account, which no sign-in can become", user)
	case stored.Suspended:
		return input.Invalid("user: %s is suspended", user)
	}
	return input.InArgument("user", maker.RequireBecoming(ctx, user))
}

var errNoLink = access.Errorf(access.Unauthenticated, "this sign-in link has been used, has expired or is no longer valid; ask for a new one")

// UseSignInLink trades a link's secret for an API token, if its maker could still make it.
func UseSignInLink(ctx context.Context, e *engine.Engine, secret string) (token model.Token, tokenSecret string, err error) {
	if err := requireLinksAllowed(ctx); err != nil {
		return token, "", err
	}
	hash := model.HashToken(secret)
	link, err := e.Store.SignInLink(ctx, hash)
	if link == nil {
		return token, "", cmp.Or(err, errNoLink)
	}
	if v := request.ViewerOf(ctx); v != nil && v.Admit != nil {
		if err := v.Admit(ctx, link.Subject, true); err != nil {
			return token, "", err
		}
	}
	_, err = Do(ctx, e, Actor{Subject: link.Subject}, func(c *Change) error {
		link, err := c.spendLink(ctx, hash)
		if err != nil {
			return err
		}
		session := model.Token{Subject: link.Subject, Name: "Sign-in link", Origin: model.FromLink, ChainStart: c.now}
		session.Expires = model.Earlier(c.now.Add(sessionLife), link.MakerEnd)
		session.Expires, err = c.withinTokenLife(ctx, link.MakerToken, request.SettingsOf(ctx).Tokens.End(session))
		if err != nil {
			return err
		}
		token, tokenSecret, err = c.putToken(ctx, session)
		return err
	})
	return token, tokenSecret, err
}

func (c *Change) spendLink(ctx context.Context, hash string) (*model.SignInLink, error) {
	if err := c.locks.Targets(ctx, store.Write, c.actor.Subject); err != nil {
		return nil, err
	}
	// It is read again under the lock, so that only one of two who use it at once gets in.
	link, err := c.store.SignInLink(ctx, hash)
	if link == nil || link.Subject != c.actor.Subject || !rule.Live(model.Earlier(link.Expires, link.MakerEnd), c.now) {
		return nil, cmp.Or(err, errNoLink)
	}
	maker := authority.Of(Actor{Subject: link.Maker, Profile: link.MakerProfile, AnyRequest: true}, c.reader)
	if err := c.requireLinkFor(ctx, maker, link.Subject); input.IsFault(err) {
		return nil, errNoLink
	} else if err != nil {
		return nil, err
	}
	c.audit(model.AuditEntry{Action: model.SignInLinkUsed, Object: link.Subject, Before: model.JSON(link)})
	return link, c.store.DeleteSignInLinks(ctx, link.Subject)
}

// RevokeSignInLink ends a user's pending link, if they have one.
func (c *Change) RevokeSignInLink(ctx context.Context, user access.Ref) error {
	if err := c.requireOnAccount(ctx, c.authority, "user", user); err != nil {
		return err
	}
	link, err := c.store.SignInLinkFor(ctx, user)
	if link == nil {
		return err
	}
	c.audit(model.AuditEntry{Action: model.SignInLinkRevoked, Object: user, Before: model.JSON(link)})
	return c.store.DeleteSignInLinks(ctx, user)
}

// endsLink reports whether a change to a user ends their pending link, which may have gone to the wrong person.
func endsLink(old, user model.Object) bool {
	return old.Email != user.Email || old.Suspended != user.Suspended || old.Service != user.Service
}
