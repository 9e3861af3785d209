package server

import (
	"fmt"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/rs/cors"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request/reply"
	"github.com/canis-graphql/canis/internal/source"
)

// Check refuses options that could not work.
func (o *Options) Check() error {
	if modes := []string{Full, Viewer, Off}; !slices.Contains(modes, o.Introspection) {
		return fmt.Errorf("introspection: %s", source.Unknown("mode", o.Introspection, modes))
	}
	for _, origin := range o.Origins {
		parsed, err := url.Parse(origin)
		if origin != "*" && (err != nil || origin != parsed.Scheme+"://"+parsed.Host || parsed.Host == "" || strings.Contains(origin, "*")) {
			return fmt.Errorf("the allowed origin %q must be a scheme and a host with no path, such as https://app.example.com, or *", origin)
		}
	}
	return nil
}

func (o *Options) allowsOrigin(origin string) bool {
	return slices.ContainsFunc(o.Origins, func(listed string) bool { return strings.EqualFold(listed, origin) })
}

// withCORS lets the origins that are listed by name send cookies, even beside "*".
func (o *Options) withCORS(next http.Handler) http.Handler {
	if len(o.Origins) == 0 {
		return next
	}
	options := cors.Options{
		AllowedOrigins: o.Origins, MaxAge: 7200,
		AllowedMethods: []string{http.MethodGet, http.MethodPost}, AllowedHeaders: []string{"*"},
		ExposedHeaders: []string{"X-Request-Id", "Retry-After"},
	}
	others := cors.New(options).Handler(next)
	options.AllowedOrigins = nil
	options.AllowOriginFunc = o.allowsOrigin
	options.AllowCredentials = true
	listed := cors.New(options).Handler(next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if o.allowsOrigin(r.Header.Get("Origin")) {
			listed.ServeHTTP(w, r)
		} else {
			others.ServeHTTP(w, r)
		}
	})
}

func isUpgrade(r *http.Request) bool { return strings.EqualFold(r.Header.Get("Upgrade"), "websocket") }

// admit refuses what another site's page could have made a browser send, with its cookies, without asking first.
func (o *Options) admit(w http.ResponseWriter, r *http.Request) bool {
	switch origin := r.Header.Get("Origin"); {
	case !isUpgrade(r):
		// A browser sets these two headers itself, and no page can forge them.
		if preflighted(r) || r.Header.Get("Sec-Fetch-Site") == "same-origin" || r.Method == http.MethodGet && origin != "*" && o.allowsOrigin(origin) {
			return true
		}
		refuse(w, r, http.StatusBadRequest, "this request is blocked as a possible cross-site request forgery: "+
			"send Content-Type: application/json, or one of the headers Authorization, Apollo-Require-Preflight and X-Apollo-Operation-Name")
		return false
	case origin == "", o.allowsOrigin(origin):
	case o.allowsOrigin("*"):
		// A browser sends cookies on a websocket whatever CORS says.
		if !sameHost(origin, r.Host) {
			r.Header.Del("Cookie")
			r.Header.Del("Authorization")
		}
	case !sameHost(origin, r.Host):
		reply.Refuse(w, r, access.Errorf(access.Forbidden, "the origin %s may not open a websocket here", source.Quote(origin)))
		return false
	}
	return true
}

func sameHost(origin, host string) bool {
	parsed, err := url.Parse(origin)
	return err == nil && strings.EqualFold(parsed.Host, host)
}

// preflighted follows Apollo Server, but also trusts an Authorization header that a browser would not add itself.
func preflighted(r *http.Request) bool {
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	scheme, _, _ := strings.Cut(strings.ToLower(r.Header.Get("Authorization")), " ")
	return r.Method != http.MethodGet && r.Method != http.MethodPost ||
		!slices.Contains([]string{"", "application/x-www-form-urlencoded", "multipart/form-data", "text/plain"}, mediaType) ||
		!slices.Contains([]string{"", "basic", "digest", "negotiate", "ntlm"}, scheme) ||
		r.Header.Get("Apollo-Require-Preflight") != "" || r.Header.Get("X-Apollo-Operation-Name") != ""
}
