package auth

import (
	"net/http"

	"github.com/canis-graphql/canis/access"
)

// Way is how a user has come to be named.
type Way string

const (
	ByIdentity Way = "identity"
	ByToken    Way = "token"
	ByLink     Way = "link"
	ByViewing  Way = "viewing"
)

// Applicant is a user whose credentials are good, and whom an app may still refuse.
type Applicant struct {
	User access.Ref
	Way  Way
	// Token is the id of the token, if there is one.
	Token string
}

func (a Authenticator) admit(r *http.Request, applicant Applicant) error {
	if a.Admit == nil {
		return nil
	}
	return refusalOf(r.Context(), a.Admit(r, applicant))
}
