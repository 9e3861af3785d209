package auth

import (
	"bytes"
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"

	"github.com/canis-graphql/canis/access"
)

// OIDC checks the bearer tokens of one identity provider.
type OIDC struct {
	issuer, audience, subjectClaim string
	client                         *http.Client

	verifier atomic.Pointer[oidc.IDTokenVerifier]

	// fault is why the last try to read the provider's documents failed.
	fault atomic.Pointer[error]

	// mu is held while they are read, and next is when to read them again.
	mu   sync.Mutex
	next time.Time
}

// A new key is fetched when a token first names it. A key that the provider has withdrawn is dropped within keyLife.
const (
	keyLife   = 10 * time.Minute
	retryWait = time.Second
	// refreshWait is how long a request waits for new keys when there are old ones.
	refreshWait = 2 * time.Second
)

var errProvider = access.Errorf(access.Unavailable, "the identity provider is unavailable")

// NewOIDC checks its settings, but does not call the provider: API tokens must work while that is down.
func NewOIDC(issuer, audience, subjectClaim string) (*OIDC, error) {
	if issuer == "" || audience == "" {
		return nil, errors.New("OIDC needs both an issuer and an audience")
	}
	parsed, err := url.Parse(issuer)
	if err != nil || parsed.Scheme != "https" && (parsed.Scheme != "http" || !IsLoopback(parsed.Hostname())) {
		return nil, fmt.Errorf("the OIDC issuer %q must be an https URL, or an http one on loopback", issuer)
	}
	client := &http.Client{Timeout: 10 * time.Second}
	return &OIDC{issuer: issuer, audience: audience, subjectClaim: cmp.Or(subjectClaim, "sub"), client: client}, nil
}

// IsLoopback reports whether a host is this machine.
func IsLoopback(host string) bool {
	ip, _ := netip.ParseAddr(host)
	return ip.IsLoopback() || host == "localhost"
}

// Identify is a Provider. It passes over a request whose bearer token is no JWT.
func (o *OIDC) Identify(r *http.Request) (*Identity, error) {
	raw := Bearer(r)
	if strings.Count(raw, ".") != 2 {
		return nil, nil
	}
	verifier, err := o.discover(r.Context())
	if err != nil {
		return nil, err
	}
	token, err := verifier.Verify(r.Context(), raw)
	// The library gives no type to this error. Others may quote the token, so only the start tells them apart.
	if err != nil && strings.HasPrefix(err.Error(), "failed to verify signature: fetching keys") {
		return nil, fmt.Errorf("%w: %w", errProvider, err)
	} else if err != nil {
		return nil, err
	}
	var claims map[string]json.RawMessage
	if err := token.Claims(&claims); err != nil {
		return nil, err
	}
	if err := checkPurpose(raw, claims); err != nil {
		return nil, err
	}
	identity := &Identity{UserID: claim(claims[o.subjectClaim]), Name: claim(claims["name"]), Expires: token.Expiry}
	// Some providers write the boolean as a string.
	if verified := string(claims["email_verified"]); verified == "true" || verified == `"true"` {
		identity.Email = claim(claims["email"])
	} else if o.subjectClaim == "email" {
		return nil, errors.New("the subject claim is the email address, and it is not verified")
	}
	if identity.UserID == "" {
		return nil, fmt.Errorf("the token has no claim %q", o.subjectClaim)
	}
	return identity, nil
}

// checkPurpose refuses the JWTs that a provider signs for the same audience, but not to sign anybody in: logout
// tokens, other security events, and Keycloak's refresh tokens.
func checkPurpose(raw string, claims map[string]json.RawMessage) error {
	encoded, _, _ := strings.Cut(raw, ".")
	decoded, err := base64.RawURLEncoding.DecodeString(encoded)
	if err != nil {
		return err
	}
	var header map[string]json.RawMessage
	if err := json.Unmarshal(decoded, &header); err != nil {
		return err
	}
	mediaType := strings.TrimPrefix(strings.ToLower(claim(header["typ"])), "application/")
	kind, typed := strings.CutSuffix(mediaType, "+jwt")
	signsIn := slices.Contains([]string{"at", "id", "id_token", "id-token"}, kind) || strings.HasSuffix(kind, "-at")
	switch {
	case typed && !signsIn:
		return fmt.Errorf("the token has the type %q, which signs nobody in", mediaType)
	case bytes.HasPrefix(claims["events"], []byte("{")):
		return errors.New("the token reports an event, such as a logout, and signs nobody in")
	case slices.Contains([]string{"logout", "refresh", "offline"}, strings.ToLower(claim(claims["typ"]))):
		return fmt.Errorf("the token has the claim typ %s, which signs nobody in", claims["typ"])
	}
	return nil
}

// claim reads a string, or a number with all of its digits; anything else is "".
func claim(raw json.RawMessage) string {
	var text string
	if json.Unmarshal(raw, &text) == nil {
		return text
	}
	var number json.Number
	_ = json.Unmarshal(raw, &number)
	return number.String()
}

// discover returns the verifier, and makes a new one when its keys are due to be dropped.
func (o *OIDC) discover(ctx context.Context) (*oidc.IDTokenVerifier, error) {
	old := o.verifier.Load()
	if old != nil {
		// Only the requests that have nothing to go on wait for another's call to the provider.
		if !o.mu.TryLock() {
			return old, nil
		}
		due := time.Now().After(o.next)
		o.mu.Unlock()
		if !due {
			return old, nil
		}
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, refreshWait)
		defer cancel()
	}
	refreshed := make(chan struct{})
	go func() {
		// The answer serves others than the request that happened to ask.
		o.refresh(context.WithoutCancel(ctx))
		close(refreshed)
	}()
	select {
	case <-refreshed:
	case <-ctx.Done():
	}
	if verifier := o.verifier.Load(); verifier != nil {
		return verifier, nil
	}
	if fault := o.fault.Load(); fault != nil {
		return nil, fmt.Errorf("%w: %w", errProvider, *fault)
	}
	return nil, errProvider
}

// refresh keeps the old verifier unless it gets both the provider's settings and its keys.
func (o *OIDC) refresh(ctx context.Context) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if !time.Now().After(o.next) {
		return
	}
	verifier, err := o.newVerifier(oidc.ClientContext(ctx, o.client))
	if err != nil {
		o.fault.Store(&err)
		o.next = time.Now().Add(retryWait)
		return
	}
	o.verifier.Store(verifier)
	o.next = time.Now().Add(keyLife)
}

var publicKeyAlgorithms = []string{
	oidc.RS256, oidc.RS384, oidc.RS512, oidc.ES256, oidc.ES384, oidc.ES512, oidc.PS256, oidc.PS384, oidc.PS512, oidc.EdDSA,
}

func (o *OIDC) newVerifier(ctx context.Context) (*oidc.IDTokenVerifier, error) {
	provider, err := oidc.NewProvider(ctx, o.issuer)
	if err != nil {
		return nil, err
	}
	var settings struct {
		Keys       string   `json:"jwks_uri"`
		Algorithms []string `json:"id_token_signing_alg_values_supported"`
	}
	if err := provider.Claims(&settings); err != nil {
		return nil, err
	}
	keys := oidc.NewRemoteKeySet(ctx, settings.Keys)
	// The library fetches keys only to check a signature, so it is given one: {"alg":"RS256"}, {} and a zero.
	if _, err := keys.VerifySignature(ctx, "eyJhbGciOiJSUzI1NiJ9.e30.AA"); err != nil && strings.HasPrefix(err.Error(), "fetching keys") {
		return nil, err
	}
	algorithms := slices.DeleteFunc(settings.Algorithms, func(name string) bool { return !slices.Contains(publicKeyAlgorithms, name) })
	return oidc.NewVerifier(o.issuer, keys, &oidc.Config{ClientID: o.audience, SupportedSigningAlgs: algorithms}), nil
}
