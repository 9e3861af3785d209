// Package auth finds out who is calling. Canis keeps no passwords.
package auth

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"reflect"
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
	// Limit and Credential are for an app's own key.
	Limit      model.Limit
	Credential model.Credential
}

// Provider names the person behind a request; nil if the request does not say.
type Provider func(*http.Request) (*Identity, error)

// Authenticator checks API tokens, and asks its providers about all other requests.
type Authenticator struct {
	Engine    *engine.Engine
	Providers []Provider
	// OwnsHeader is false if an app may use the Authorization header for its own ends.
	OwnsHeader bool
	Tokens     model.TokenRules
	Uses       *TokenUses
	// Admit, if set, is asked about each user whom credentials name.
	Admit func(*http.Request, Applicant) error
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

// Caller returns one with no subject for a request with no credentials, and an error for one with bad ones.
func (a Authenticator) Caller(r *http.Request) (request.Caller, error) {
	caller, err := a.realCaller(r)
	if err != nil {
		return request.Caller{}, err
	}
	if id := r.Header.Get(ViewAsHeader); id != "" {
		return a.viewingAs(r, caller, id)
	}
	if a.Admit != nil {
		caller.Admit = func(ctx context.Context, user access.Ref, byLink bool) error {
			if byLink {
				return a.admit(r.WithContext(ctx), Applicant{User: user, Way: ByLink})
			}
			return a.admit(r.WithContext(ctx), Applicant{User: user, Way: ByIdentity})
		}
	}
	return caller, nil
}

// realCaller is whom the credentials name.
func (a Authenticator) realCaller(r *http.Request) (request.Caller, error) {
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
		return a.byToken(r, model.HashToken(token))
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
		if identity != nil || err != nil {
			return identity, refusalOf(r.Context(), err)
		}
	}
	return nil, nil
}

// refusalOf takes an app's error. Only one with a code is for the client.
func refusalOf(ctx context.Context, err error) error {
	// ent's error for a session that is not found has a code, but not one that fits a sign-in.
	if known, coded := errors.AsType[*access.Error](err); err != nil && (!coded || known.Code == access.NotFound) {
		request.Logger(ctx).InfoContext(ctx, "sign-in refused", "error", err)
		return ErrRefused
	}
	return err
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
	applicant := Applicant{User: user, Way: ByIdentity}
	if err := a.admit(r, applicant); err != nil {
		return request.Caller{}, err
	}
	var values atomic.Pointer[access.Attributes]
	values.Store(a.requestOf(r.Context(), identity))
	// Whoever signed the person in is asked again, so that a sign-out there ends their subscriptions here.
	verify := func(ctx context.Context) error {
		again, err := a.ask(r.WithContext(ctx))
		if err != nil || again == nil || !again.continues(identity) {
			return cmp.Or(err, ErrRefused)
		}
		if err := a.admit(r.WithContext(ctx), applicant); err != nil {
			return err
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
	return request.Caller{
		Subject: user, Limit: identity.Limit, Credential: identity.Credential, Expires: identity.Expires,
		Values: func() access.Attributes { return *values.Load() }, Verify: verify,
	}, nil
}

// continues reports whether a connection that was opened with an earlier identity may go on.
func (i Identity) continues(earlier Identity) bool {
	return i.UserID == earlier.UserID && reflect.DeepEqual(i.Limit, earlier.Limit) && rule.Live(i.Expires, time.Now())
}

func (a Authenticator) requestOf(ctx context.Context, identity Identity) *access.Attributes {
	if identity.Request == nil {
		return new(access.Attributes)
	}
	return new(request.KnownValues(ctx, a.Engine.Policy, *identity.Request))
}
