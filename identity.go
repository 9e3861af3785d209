package canis

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/server/auth"
)

// Identity is a person whom an app has signed in. Their user is made at first sight.
type Identity struct {
	// UserID is the part of the ref after "user:".
	UserID string
	// Name is optional, and is used if the user has none yet. One that holds an email address is ignored.
	Name string
	// Email is optional. Give only an address that was verified: invitations to it go to this user.
	Email string
	// Expires, if set, ends the person's subscriptions.
	Expires time.Time
	// Request has the values that the policy declares under request. Give only what the app has verified, and nothing that the
	// client has chosen. One that is left out, or is not of its kind, is unknown.
	Request *access.Attributes
	// Key is set if the request came with one of the app's own API keys.
	Key *Key
}

// Key is one of an app's own API keys. It narrows its user as a narrow token does, and cannot make a token.
type Key struct {
	// ID and Name are optional, and go into the audit log. Neither may be the secret.
	ID, Name string
	// Permissions are the only ones that it may use, so with none it holds none. For all of the user's, set AllPermissions instead.
	Permissions    []string
	AllPermissions bool
	// Organization, if set, is the only one in which it may act, with all below it.
	Organization access.Ref
	// Profile, if set, is the only one that it may act as.
	Profile string
}

// Caller is whom [Config.Admit] is asked about.
type Caller struct {
	// UserID is the part of the ref after "user:".
	UserID     string
	Credential Credential
	// TokenID is that of the API token or of the link's sign-in. It is "" while a link is being used.
	TokenID string
}

// Credential is how a caller has been named. A later release may add others.
type Credential string

// The credentials.
const (
	// CredentialIdentity is from Config.Authenticate, Config.OIDC or [SignIn].
	CredentialIdentity = Credential(auth.ByIdentity)
	CredentialToken    = Credential(auth.ByToken)
	// CredentialLink is a sign-in link, and the sign-in that it gives.
	CredentialLink = Credential(auth.ByLink)
	// CredentialViewing names the user whom somebody is viewing as. The real user has been admitted first.
	CredentialViewing = Credential(auth.ByViewing)
)

func (c *Canis) authenticator(ctx context.Context) (auth.Authenticator, error) {
	a := auth.Authenticator{
		Engine: c.engine, OwnsHeader: c.config.Authenticate == nil, Tokens: c.requests.Settings.Tokens, Uses: auth.NewTokenUses(c.engine.Store),
	}
	if c.config.Admit != nil {
		a.Admit = func(r *http.Request, who auth.Applicant) error {
			return c.config.Admit(r, Caller{UserID: who.User.ID(), Credential: Credential(who.Way), TokenID: who.Token})
		}
	}
	if c.config.Authenticate != nil {
		a.Providers = append(a.Providers, c.authenticate)
	}
	if settings := c.config.OIDC; settings != (OIDC{}) {
		provider, err := auth.NewOIDC(auth.Settings(settings), c.config.Policy)
		if err != nil {
			return a, err
		}
		// API tokens must work all the same, so this stops nothing.
		if err := provider.Check(ctx); err != nil {
			c.config.Logger.ErrorContext(ctx, "nobody can sign in through the identity provider", "error", err)
		}
		a.Providers = append(a.Providers, provider.Identify)
	}
	return a, nil
}

// authenticate is Config.Authenticate as a provider.
func (c *Canis) authenticate(r *http.Request) (*auth.Identity, error) {
	given, err := c.config.Authenticate(r)
	if given == nil || err != nil {
		return nil, err
	}
	return given.checked(r.Context(), c.config.Policy)
}

// checked returns the identity with the limit of its key.
func (i *Identity) checked(ctx context.Context, policy *access.Policy) (_ *auth.Identity, err error) {
	identity := &auth.Identity{UserID: i.UserID, Name: i.Name, Email: i.Email, Expires: i.Expires, Request: i.Request}
	if i.Key == nil {
		return identity, nil
	}
	identity.Credential = model.Credential{ID: input.FitName(i.Key.ID), Name: input.FitName(i.Key.Name), IsAppKey: true}
	for _, permission := range i.Key.Permissions {
		if err := policy.CheckPermissions(permission); err != nil {
			request.Logger(ctx).WarnContext(ctx, "a key lists what is no permission, and gains nothing by it", "error", err)
		}
	}
	identity.Limit, err = i.Key.limit(policy)
	if err != nil {
		// The fault is the app's, and no client can mend it.
		return nil, fmt.Errorf("%w: Identity.Key: %s", access.Errorf(access.Internal, "internal error"), err.Error())
	}
	return identity, nil
}

// limit passes over a permission that the policy lacks, as a stored token does after the policy has changed.
func (k *Key) limit(policy *access.Policy) (model.Limit, error) {
	limit := model.Limit{Organization: k.Organization, Profile: k.Profile}
	if !k.AllPermissions {
		limit.Permissions = append([]string{}, model.Distinct(k.Permissions)...)
	} else if len(k.Permissions) > 0 {
		return limit, errors.New("set Permissions or AllPermissions, not both")
	}
	if k.Organization == "" {
		return limit, nil
	}
	if ref, err := policy.ParseObject(string(k.Organization)); err != nil || ref.Type() != access.Organization {
		return limit, fmt.Errorf("its Organization is %q, and must be a ref such as organization:7", k.Organization)
	}
	return limit, nil
}
