package canis

import (
	"net/http"

	"github.com/canis-graphql/canis/internal/server/pages"
)

func (c *Canis) pages() http.Handler {
	var settings pages.Settings
	if oidc := c.config.OIDC; oidc != (OIDC{}) {
		settings.OIDC = &pages.OIDC{Issuer: oidc.Issuer, Audience: oidc.Audience, ClientID: oidc.ClientID}
	}
	site := pages.Site{Console: !c.config.DisableConsole, GraphiQL: !c.config.DisableGraphiQL, Settings: settings}
	return site.Handler(http.HandlerFunc(notFound))
}
