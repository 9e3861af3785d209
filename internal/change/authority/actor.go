package authority

import (
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
)

// Actor is who makes a change. The zero Actor may change nothing.
type Actor struct {
	Subject access.Ref
	Profile string
	// Token is the id of the API token that the actor signed in with, if any.
	Token string
	// Credential names that token, or the app's own key.
	Credential model.Credential
	// Limit is that of the token, or of the app's identity.
	Limit model.Limit
	// Request has their request values. AnyRequest is for a check that is made later in their name, when they make no request.
	Request    access.Attributes
	AnyRequest bool
	system     bool
}

// System is whoever has the database itself. It skips the rules about what an actor holds, and no others.
var System = Actor{system: true}

// ActorFor returns the actor for a viewer who is signed in, with the permissions that their request has read.
func ActorFor(v *request.Viewer, permissions *access.Permissions) Actor {
	return Actor{
		Subject: v.Subject, Profile: permissions.Profile(), Token: v.Token, Credential: v.Credential, Limit: v.Limit,
		Request: permissions.Variables().Request,
	}
}

func (a Actor) IsSystem() bool { return a.system }

// actsAsSelf reports whether the actor may do for a subject what anybody may for themselves, with no permission.
func (a Actor) actsAsSelf(subject access.Ref) bool {
	return subject == a.Subject && !a.Limit.Narrows()
}

// RequireWholeToken is for a change that no permission stands for, and that a token's limit therefore cannot allow.
func (a Actor) RequireWholeToken() error {
	if a.Limit.Narrows() {
		return request.ErrNarrowToken
	}
	return nil
}
