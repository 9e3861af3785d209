// Package session says who is signed in. The tracker runs behind a gateway, which signs people in and sets X-User.
package session

import (
	"context"
	"net/http"

	"github.com/google/uuid"
)

type userKey struct{}

// Read returns the id of a request's user.
func Read(r *http.Request) (uuid.UUID, error) { return uuid.Parse(r.Header.Get("X-User")) }

// Require refuses a request with no user.
func Require(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		user, err := Read(r)
		if err != nil {
			http.Error(w, "sign in first", http.StatusUnauthorized)
			return
		}
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), userKey{}, user)))
	})
}

// User returns the id that Require has found.
func User(ctx context.Context) uuid.UUID {
	user, _ := ctx.Value(userKey{}).(uuid.UUID)
	return user
}
