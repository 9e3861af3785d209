// Package auth finds out who is calling. Canis keeps no passwords.
package auth

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

// Identity is a person whom somebody else has signed in.
type Identity struct {
	UserID, Name string
	// Email must have been verified.
	Email   string
	Expires time.Time
	// Request has their request values, unchecked.
	Request *access.Attributes
}

// Provider names the person behind a request; nil if the request does not say.
type Provider func(*http.Request) (*Identity, error)

// Authenticator checks API tokens, and asks its providers about all other requests.
type Authenticator struct {
	Engine    *engine.Engine
	Providers []Provider
	// OwnsHeader is false if an app may use the Authorization header for its own ends.
	OwnsHeader bool
}

// ErrRefused does not say what was wrong with the credentials.
var ErrRefused = access.Errorf(access.Unauthenticated, "the credentials are invalid, expired or revoked")

// Bearer returns a request's bearer token, or "".
func Bearer(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// Preset is who a test says is calling. With neither field set it is nobody.
type Preset struct {
	UserID string
	System bool
	// Request has the user's request values.
	Request access.Attributes
}

type presetKey struct{}

// WithPreset returns the context for a request that needs no credentials. Only package canistest may call it.
func WithPreset(ctx context.Context, preset Preset) context.Context {
	return context.WithValue(ctx, presetKey{}, preset)
}

// Caller returns the zero Caller for a request with no credentials, and an error for one with bad ones.
func (a Authenticator) Caller(r *http.Request) (request.Caller, error) {
	caller, err := a.identify(r)
	if err != nil || caller.Subject == "" || len(app.SoftDeleted(a.Engine.Store.App())) == 0 {
		return caller, err
	}
	verify := caller.Verify
	caller.Verify = func(ctx context.Context) error {
		if err := verify(ctx); err != nil {
			return err
		}
		return a.refuseDeleted(ctx, caller.Subject)
	}
	if a.readAhead(r.Context(), caller.Subject) {
		return caller, nil
	}
	if err := a.refuseDeleted(r.Context(), caller.Subject); err != nil {
		return request.Caller{}, err
	}
	return caller, nil
}

// readAhead reports whether a user is known to be present. After it, the request needs no reading of the log.
func (a Authenticator) readAhead(ctx context.Context, user access.Ref) bool {
	return a.Engine.ReadsAppState() && request.From(ctx).ReadAhead(ctx, a.Engine, user)
}

func (a Authenticator) refuseDeleted(ctx context.Context, user access.Ref) error {
	deleted, err := a.Engine.IsDeleted(ctx, user)
	if deleted {
		return ErrRefused
	}
	return err
}

func (a Authenticator) identify(r *http.Request) (request.Caller, error) {
	if preset, ok := r.Context().Value(presetKey{}).(Preset); ok {
		if preset.UserID == "" {
			return request.Caller{System: preset.System, Unguarded: preset.System}, nil
		}
		a.Providers = []Provider{func(*http.Request) (*Identity, error) {
			return &Identity{UserID: preset.UserID, Request: &preset.Request}, nil
		}}
	}
	if len(r.Header.Values("Authorization")) > 1 {
		return request.Caller{}, ErrRefused
	}
	if token := Bearer(r); strings.HasPrefix(token, model.TokenPrefix) {
		return a.byToken(r.Context(), model.HashToken(token))
	}
	identity, err := a.ask(r)
	if err != nil {
		return request.Caller{}, err
	}
	if identity != nil {
		return a.byIdentity(r, *identity)
	}
	if a.OwnsHeader && r.Header.Get("Authorization") != "" {
		return request.Caller{}, ErrRefused
	}
	return request.Caller{}, nil
}

// ask returns the first provider's answer that there is.
func (a Authenticator) ask(r *http.Request) (*Identity, error) {
	for _, provider := range a.Providers {
		identity, err := provider(r)
		// ent's error for a session that is not found has a code, but not one that fits a sign-in.
		if known, coded := errors.AsType[*access.Error](err); err != nil && (!coded || known.Code == access.NotFound) {
			request.Logger(r.Context()).InfoContext(r.Context(), "sign-in refused", "error", err)
			return nil, ErrRefused
		}
		if identity != nil || err != nil {
			return identity, err
		}
	}
	return nil, nil
}

func (a Authenticator) byToken(ctx context.Context, hash string) (request.Caller, error) {
	token, err := a.Engine.TokenByHash(ctx, hash)
	if err != nil {
		return request.Caller{}, err
	}
	if token == nil || !rule.Live(token.Expires, time.Now()) {
		return request.Caller{}, ErrRefused
	}
	verify := func(ctx context.Context) error {
		again, err := a.byToken(ctx, hash)
		// The user's id has changed, and the old one may become somebody else's.
		if err == nil && again.Subject != token.Subject {
			return ErrRefused
		}
		return err
	}
	return request.Caller{Subject: token.Subject, Token: token.ID, Limit: token.Limit, Expires: token.Expires, Verify: verify}, nil
}

func (a Authenticator) byIdentity(r *http.Request, identity Identity) (request.Caller, error) {
	user, err := access.NewRef(access.User, identity.UserID)
	if err != nil {
		request.Logger(r.Context()).InfoContext(r.Context(), "sign-in refused", "error", err)
		return request.Caller{}, ErrRefused
	}
	if !rule.Live(identity.Expires, time.Now()) {
		return request.Caller{}, ErrRefused
	}
	var values atomic.Pointer[access.Attributes]
	values.Store(a.requestOf(r.Context(), identity))
	// Whoever signed the person in is asked again, so that a sign-out there ends their subscriptions here.
	verify := func(ctx context.Context) error {
		again, err := a.ask(r.WithContext(ctx))
		if err != nil || again == nil || again.UserID != identity.UserID || !rule.Live(again.Expires, time.Now()) {
			return cmp.Or(err, ErrRefused)
		}
		values.Store(a.requestOf(ctx, *again))
		stored, err := a.Engine.User(ctx, user)
		if stored == nil {
			return err
		}
		return change.CheckAccount(*stored)
	}
	a.readAhead(r.Context(), user)
	if err := change.SignIn(r.Context(), a.Engine, user, identity.Name, identity.Email); err != nil {
		return request.Caller{}, err
	}
	return request.Caller{Subject: user, Expires: identity.Expires, Values: func() access.Attributes { return *values.Load() }, Verify: verify}, nil
}

func (a Authenticator) requestOf(ctx context.Context, identity Identity) *access.Attributes {
	if identity.Request == nil {
		return new(access.Attributes)
	}
	return new(request.KnownValues(ctx, a.Engine.Policy, *identity.Request))
}
