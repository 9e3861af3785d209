package demo

import (
	_ "embed"
	"net/http"

	"github.com/canis-graphql/canis"
)

// settings has the people to pick from, and GraphiQL's endpoints and tabs.
//
//go:embed settings.json
var settings []byte

// withSettings answers for each page's settings.json.
func withSettings(next http.Handler, config canis.Config) http.Handler {
	served := map[string]bool{
		"/settings.json": !config.DisableConsole, "/graphiql/settings.json": !config.DisableGraphiQL, "/lawncare/settings.json": true,
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet || !served[r.URL.Path] {
			next.ServeHTTP(w, r)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Cache-Control", "no-cache")
		_, _ = w.Write(settings) // Only a client that has gone can fail this.
	})
}
