package main

import (
	"context"
	"net/http"

	"example.com/tasks/ent"
	"example.com/tasks/ent/user"
)

// signedIn returns the user of a request's session, or nil if it has no cookie.
func signedIn(ctx context.Context, client *ent.Client, r *http.Request) (*ent.User, error) {
	cookie, err := r.Cookie("session")
	if err != nil || cookie.Value == "" {
		return nil, nil
	}
	return client.User.Query().Where(user.Session(cookie.Value)).Only(ctx)
}

func requireSession(client *ent.Client, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if u, _ := signedIn(r.Context(), client, r); u == nil {
			http.Error(w, "sign in first", http.StatusUnauthorized)
			return
		}
		next.ServeHTTP(w, r)
	})
}
