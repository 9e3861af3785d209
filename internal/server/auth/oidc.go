package auth

import (
	"cmp"
	"context"
	"crypto/sha256"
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
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
)

// Settings are canis.OIDC.
type Settings struct {
	Issuer, Audience, SubjectClaim, ClientID, Clients string
	NameClaim, EmailClaim, EmailVerifiedClaim         string
	TrustEmail, UserInfo                              bool
	Scopes, Parameters                                string
	AllowAnonymous                                    bool
	RequestClaims                                     string
}

// OIDC checks the bearer tokens of one identity provider.
type OIDC struct {
	settings           Settings
	audiences, clients []string
	client             *http.Client
	requestClaims      []requestClaim

	verifier atomic.Pointer[verifier]
	// userInfo has the provider's answers by the hash of their tokens.
	userInfo *lru.Cache[[sha256.Size]byte, *userInfo]
	// warned has the warnings that have been logged.
	warned sync.Map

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

// verifier is what has been read from the provider.
type verifier struct {
	*oidc.IDTokenVerifier
	provider *oidc.Provider
}

// NewOIDC checks its settings, but does not call the provider: API tokens must work while that is down.
func NewOIDC(s Settings, policy *access.Policy) (*OIDC, error) {
	o := &OIDC{audiences: listed(s.Audience), clients: listed(s.Clients), client: &http.Client{Timeout: 10 * time.Second}}
	if len(o.audiences) == 0 {
		o.clients = append(o.clients, listed(s.ClientID)...)
	}
	if s.Issuer == "" || len(o.audiences)+len(o.clients) == 0 {
		return nil, errors.New("OIDC needs both an issuer and an audience, or a client id in the audience's place")
	}
	if !IsSecure(s.Issuer) {
		return nil, fmt.Errorf("the OIDC issuer %q must be an https URL, or an http one on loopback", s.Issuer)
	}
	s.SubjectClaim, s.NameClaim, s.EmailClaim = cmp.Or(s.SubjectClaim, "sub"), cmp.Or(s.NameClaim, "name"), cmp.Or(s.EmailClaim, "email")
	if s.EmailClaim != "email" && s.EmailVerifiedClaim == "" && !s.TrustEmail {
		return nil, fmt.Errorf("email_verified says nothing of the OIDC claim %q: name the claim that does, or trust the address", s.EmailClaim)
	}
	s.EmailVerifiedClaim = cmp.Or(s.EmailVerifiedClaim, "email_verified")
	var err error
	o.requestClaims, err = parseRequestClaims(s.RequestClaims, policy)
	if err != nil {
		return nil, err
	}
	for _, name := range append(model.Map(o.requestClaims, func(r requestClaim) string { return r.claim }), s.SubjectClaim, s.EmailClaim, s.EmailVerifiedClaim) {
		if strings.HasPrefix(name, "user_metadata.") {
			return nil, fmt.Errorf("users can write the OIDC claim %q themselves, so it proves nothing", name)
		}
	}
	o.settings = s
	o.userInfo, err = lru.New[[sha256.Size]byte, *userInfo](keptUserInfos)
	return o, err
}

// listed splits a setting at its commas. One with a comma of its own is there whole too.
func listed(setting string) []string {
	items := model.Map(append(strings.Split(setting, ","), setting), strings.TrimSpace)
	return slices.DeleteFunc(model.Distinct(items), func(item string) bool { return item == "" })
}

// Check asks the provider whether it is the issuer that the settings name.
func (o *OIDC) Check(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, refreshWait)
	defer cancel()
	_, err := oidc.NewProvider(oidc.ClientContext(ctx, o.client), o.settings.Issuer)
	if other, wrong := errors.AsType[*oidc.IssuerMismatchError](err); wrong {
		return fmt.Errorf("the issuer is set to %s, but the provider calls itself %s; the two must be exactly the same", other.Provided, other.Discovered)
	}
	if err != nil {
		return fmt.Errorf("the issuer %s is wrong, or is down: its /.well-known/openid-configuration could not be read: %.200w", o.settings.Issuer, err)
	}
	return nil
}

// IsSecure reports whether text is an https URL, or an http one on loopback.
func IsSecure(text string) bool {
	parsed, err := url.Parse(text)
	return err == nil && parsed.Host != "" && (parsed.Scheme == "https" || parsed.Scheme == "http" && IsLoopback(parsed.Hostname()))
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
	var c claims
	if err := token.Claims(&c); err != nil {
		return nil, err
	}
	if err := checkPurpose(raw, c); err != nil {
		return nil, err
	}
	if err := o.checkRecipient(token.Audience, c); err != nil {
		return nil, err
	}
	s := o.settings
	if c.isAnonymous() && !s.AllowAnonymous {
		return nil, errors.New("the token is an anonymous user's; to let such users in, set --oidc-allow-anonymous")
	}
	// These users can link an identity whose address nobody has verified, and the token does not show it.
	if c.isAnonymous() || c.isSupabases() {
		s.TrustEmail = false
	}
	identity := &Identity{UserID: c.text(s.SubjectClaim), Name: c.name(s.NameClaim), Expires: token.Expiry, Request: new(c.request(o.requestClaims))}
	if identity.UserID == "" {
		return nil, fmt.Errorf("the token has no claim %q", s.SubjectClaim)
	}
	var advice string
	identity.Email, advice = c.verifiedEmail(s)
	verified, _ := c.truth(s.EmailVerifiedClaim)
	if s.UserInfo && (!verified || identity.Email == "" || identity.Name == "") {
		advice = addUserInfo(s, c, o.askUserInfo(r.Context(), verifier.provider, raw), identity)
	}
	// Where the address is the id, anybody could otherwise sign in as its owner.
	if (s.SubjectClaim == "email" || s.SubjectClaim == s.EmailClaim) && identity.Email != identity.UserID {
		return nil, errors.New("the subject claim is the email address, and it is not verified")
	}
	if identity.Email == "" {
		o.warnOnce(r.Context(), cmp.Or(c.adviceOfProvider(s), advice))
	}
	return identity, nil
}

// checkRecipient accepts a token for one of the audiences, or to one of the clients.
func (o *OIDC) checkRecipient(audiences []string, c claims) error {
	// Providers differ in which of these names the client. An ID token may name it only as its audience.
	client := cmp.Or(c.text("azp"), c.text("client_id"), c.text("cid"), c.text("appid"))
	if client == "" && len(audiences) == 1 {
		client = audiences[0]
	}
	if slices.Contains(o.clients, client) || slices.ContainsFunc(audiences, func(audience string) bool { return slices.Contains(o.audiences, audience) }) {
		return nil
	}
	return fmt.Errorf("the token has the audience %q and the client %q, but the accepted audiences are %q and the accepted clients %q", audiences, client, o.audiences, o.clients)
}

// warnOnce says why a sign-in brings no address. There are only a few such texts.
func (o *OIDC) warnOnce(ctx context.Context, advice string) {
	if _, repeated := o.warned.LoadOrStore(advice, true); !repeated {
		request.Logger(ctx).WarnContext(ctx, "a sign-in has brought no verified address, so no invitation can reach that user", "why", advice)
	}
}

// discover returns the verifier, and makes a new one when its keys are due to be dropped.
func (o *OIDC) discover(ctx context.Context) (*verifier, error) {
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

func (o *OIDC) newVerifier(ctx context.Context) (*verifier, error) {
	provider, err := oidc.NewProvider(ctx, o.settings.Issuer)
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
	// The library takes one audience, so checkRecipient does that part.
	config := &oidc.Config{SkipClientIDCheck: true, SupportedSigningAlgs: algorithms}
	return &verifier{oidc.NewVerifier(o.settings.Issuer, keys, config), provider}, nil
}
