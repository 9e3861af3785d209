package pages

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
)

// OIDC is the provider with which the console signs people in, if it has a ClientID.
type OIDC struct {
	Issuer   string `json:"issuer"`
	Audience string `json:"audience"`
	ClientID string `json:"clientId,omitempty"`
}

// issuerOrigins are those that the console calls to sign in. Many providers keep their token endpoint on another host
// than the issuer's, and only their discovery document says which.
type issuerOrigins struct {
	oidc *OIDC

	mu        sync.Mutex
	next      time.Time
	endpoints []string
}

// origin matches nothing that could end a source or a directive of the policy.
var origin = regexp.MustCompile(`^(https?://[A-Za-z0-9.-]+(?::\d+)?)(?:[/?]|$)`)

// sources returns the origins, each after a space.
func (i *issuerOrigins) sources(ctx context.Context) string {
	if i.oidc == nil {
		return ""
	}
	var origins []string
	for _, address := range append([]string{i.oidc.Issuer}, i.discover(ctx)...) {
		if match := origin.FindStringSubmatch(address); match != nil && !slices.Contains(origins, " "+match[1]) {
			origins = append(origins, " "+match[1])
		}
	}
	return strings.Join(origins, "")
}

// discover keeps what it last knew while the provider is down: the console must open for API tokens all the same.
func (i *issuerOrigins) discover(ctx context.Context) []string {
	i.mu.Lock()
	defer i.mu.Unlock()
	if i.oidc.ClientID == "" || time.Now().Before(i.next) {
		return i.endpoints
	}
	// The answer serves others than the request that happened to ask.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
	defer cancel()
	provider, err := oidc.NewProvider(ctx, i.oidc.Issuer)
	if err != nil {
		i.next = time.Now().Add(5 * time.Second)
		return i.endpoints
	}
	i.endpoints, i.next = []string{provider.Endpoint().TokenURL, provider.UserInfoEndpoint()}, time.Now().Add(10*time.Minute)
	return i.endpoints
}
