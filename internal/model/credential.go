package model

import (
	"time"

	"github.com/canis-graphql/canis/access"
)

// The permissions about credentials, which a policy has from version 2 on.
const (
	CreateToken = "user.create_token"
	ViewAs      = "user.view_as"
)

// Token is an API token without its secret.
type Token struct {
	ID      string     `json:"id"`
	Subject access.Ref `json:"subject"`
	Name    string     `json:"name,omitempty"`
	Origin  Origin     `json:"origin,omitempty"`
	Created time.Time  `json:"created"`
	// Expires is zero for never.
	Expires time.Time `json:"expires,omitzero"`
	// MadeBy is the id of the token that made this one. Revoking that token revokes this one too.
	MadeBy string `json:"made_by,omitempty"`
	// ChainStart is when the first of the tokens that led to this one was made. With no maker, that is Created.
	ChainStart time.Time `json:"-"`
	// LastUsed is the start of a day in UTC, or zero.
	LastUsed time.Time `json:"-"`
	Limit
}

// Origin is how a token was made.
type Origin string

const (
	FromAPI    Origin = ""
	FromSystem Origin = "system"
	// FromLink is the origin of the token that keeps somebody signed in after a link.
	FromLink Origin = "link"
)

// TokenRules are a server's settings for tokens. They are not stored, so they apply to tokens that exist too.
type TokenRules struct {
	// Disabled is about the tokens that users make through the API.
	Disabled bool
	// MaxLifetime is 0 for no limit.
	MaxLifetime time.Duration
}

// Disables reports whether a token is refused, whatever its age.
func (r TokenRules) Disables(t Token) bool { return r.Disabled && t.Origin == FromAPI }

// End is when a token stops working; zero for never. The lifetime runs from the start of its chain, so that no token can renew itself.
func (r TokenRules) End(t Token) time.Time {
	if r.MaxLifetime == 0 {
		return t.Expires
	}
	return Earlier(t.Expires, t.ChainStart.Add(r.MaxLifetime))
}

// Earlier takes the zero time for never.
func Earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// Credential names, for the audit log, the API token or the app's own key with which a change was made.
type Credential struct {
	ID, Name string
	// IsAppKey is not stored.
	IsAppKey bool
}

// Limit narrows what a caller may do. What is left out does not narrow.
type Limit struct {
	// Permissions are sorted. If empty but not nil, the caller holds none.
	Permissions  []string   `json:"permissions,omitzero"`
	Organization access.Ref `json:"organization,omitempty"`
	Profile      string     `json:"profile,omitempty"`
	// NoProfile makes the caller act as none. No token has it.
	NoProfile bool `json:"-"`
}

func (l Limit) Narrows() bool {
	return l.Permissions != nil || l.Organization != "" || l.FixesProfile()
}

func (l Limit) FixesProfile() bool { return l.Profile != "" || l.NoProfile }

// SignInLink signs a user in once. This is without its secret.
type SignInLink struct {
	Subject      access.Ref `json:"subject"`
	Maker        access.Ref `json:"made_by"`
	MakerProfile string     `json:"-"`
	// MakerToken is the id of the API token that it was made with, if any. Revoking that ends the link.
	MakerToken string `json:"-"`
	// MakerEnd takes its place once the maker has signed out: it is when their sign-in would have ended.
	MakerEnd time.Time `json:"-"`
	Expires  time.Time `json:"expires"`
}

// Viewing lets one user see an organization as another does. Its id is no secret: it counts only beside the real user's credentials.
type Viewing struct {
	ID       string     `json:"id"`
	RealUser access.Ref `json:"real_user"`
	// RealProfile is the one under which the real user must go on holding the permission.
	RealProfile  string     `json:"-"`
	Subject      access.Ref `json:"subject"`
	Organization access.Ref `json:"organization"`
	// Profile is the subject's, or "" for none.
	Profile string    `json:"profile,omitempty"`
	Expires time.Time `json:"expires"`
	// Reason is kept only in the audit log.
	Reason string `json:"reason,omitempty"`
}

// Limit is what the viewing leaves of its subject's permissions.
func (v Viewing) Limit() Limit {
	return Limit{Organization: v.Organization, Profile: v.Profile, NoProfile: v.Profile == ""}
}
