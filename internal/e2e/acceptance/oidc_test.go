package acceptance_test

import (
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
	"github.com/canis-graphql/canis/internal/testkit/testoidc"
)

type claims = testoidc.Claims

const (
	accountsPolicy = `
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  own: {scope: user, permissions: [user.read, user.read_email]}
self: own`
	whoAmI = `{ viewer { user { id name email } } }`
)

// signIns is a site that trusts a provider, and has a service account as its operator.
type signIns struct {
	*apitest.Site
	provider *testoidc.Provider
	operator apitest.Client
}

func startSignIns(t *testing.T, location string, provider *testoidc.Provider, subjectClaim string) signIns {
	site := apitest.Start(t, location, canis.Config{
		Policy: apitest.Policy(t, accountsPolicy),
		OIDC:   canis.OIDC{Issuer: provider.Issuer, Audience: testoidc.Audience, SubjectClaim: subjectClaim},
	})
	site.Import(`{"kind":"object","id":"user:operator","service":true}
{"kind":"grant","subject":"user:operator","role":"operator","target":"site"}`)
	return signIns{site, provider, site.As("operator")}
}

func (s signIns) with(c claims) apitest.Client { return s.Anonymous().Bearer(s.provider.Token(c)) }

// becomes checks the id, name and address of the user that some claims sign in as.
func (s signIns) becomes(c claims, want string) {
	s.T.Helper()
	r := s.with(c).OK(whoAmI)
	if got := r.One("viewer.user.id") + " " + r.One("viewer.user.name") + " " + r.One("viewer.user.email"); got != want {
		s.T.Errorf("%v became %s, want %s", c, got, want)
	}
}

func (s signIns) refuses(what, token string) {
	s.T.Helper()
	if r := s.Anonymous().Bearer(token).Do(whoAmI); r.Status != http.StatusUnauthorized || r.Code() != access.Unauthenticated || r.Data != nil {
		s.T.Errorf("%s: got %d %s", what, r.Status, r.Body)
	}
}

func (s signIns) hasUsers(want string) {
	s.T.Helper()
	if got := s.operator.OK(`{ users { nodes { id } } }`).One("users.nodes.id"); got != want {
		s.T.Errorf("the users are %s, want %s", got, want)
	}
}

func TestBadTokensAreRefusedAndMakeNoUser(t *testing.T) {
	p := testoidc.Start(t)
	s := startSignIns(t, testdb.SQLite(t), p, "")
	eve, stranger := claims{"sub": "eve"}, testoidc.NewKey(t)
	public := must(x509.MarshalPKIXPublicKey(&p.Key().PublicKey))
	publicPEM := pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: public})
	good := p.Token(claims{"sub": "ana"})
	posing := p.Unsigned(jwt.SigningMethodRS256, eve)
	posing.Header["alg"] = "fetching keys"
	for what, token := range map[string]string{
		"wrong issuer":         p.Token(claims{"sub": "eve", "iss": p.Issuer + "/other"}),
		"no issuer":            p.Token(claims{"sub": "eve", "iss": nil}),
		"wrong audience":       p.Token(claims{"sub": "eve", "aud": "other"}),
		"no audience":          p.Token(claims{"sub": "eve", "aud": nil}),
		"expired":              p.Token(claims{"sub": "eve", "exp": time.Now().Add(-time.Minute).Unix()}),
		"no expiry":            p.Token(claims{"sub": "eve", "exp": nil}),
		"not yet valid":        p.Token(claims{"sub": "eve", "nbf": time.Now().Add(30 * time.Minute).Unix()}),
		"no subject":           p.Token(nil),
		"every user":           p.Token(claims{"sub": "*"}),
		"a control character":  p.Token(claims{"sub": "e\x00ve"}),
		"a long subject":       p.Token(claims{"sub": strings.Repeat("e", 256)}),
		"a service account":    p.Token(testoidc.Person("operator")),
		"unsigned":             must(p.Unsigned(jwt.SigningMethodNone, eve).SignedString(jwt.UnsafeAllowNoneSignatureType)),
		"HS256, public key":    must(p.Unsigned(jwt.SigningMethodHS256, eve).SignedString(public)),
		"HS256, its PEM":       must(p.Unsigned(jwt.SigningMethodHS256, eve).SignedString(publicPEM)),
		"unknown key":          p.TokenBy(stranger, eve),
		"the id of a good key": p.TokenBy(testoidc.Key{ID: p.Key().ID, PrivateKey: stranger.PrivateKey}, eve),
		"another's signature":  must(p.Unsigned(jwt.SigningMethodRS256, eve).SigningString()) + good[strings.LastIndex(good, "."):],
		"posing as an outage":  must(posing.SignedString(stranger.PrivateKey)),
		"three parts":          "a.b.c",
		"no JWT":               "eve",
	} {
		s.refuses(what, token)
	}
	s.Anonymous().Bearer(good).OK(whoAmI)
	s.hasUsers("user:ana,user:operator")
	s.operator.Want(whoAmI, `{"viewer": {"user": {"id": "user:operator", "name": null, "email": null}}}`)
}

func TestOnlyAVerifiedAndFreeAddressIsTaken(t *testing.T) {
	p := testoidc.Start(t)
	testdb.Each(t, func(t *testing.T, location string) {
		s := startSignIns(t, location, p, "")
		s.becomes(claims{"sub": "auth0|1", "name": "Ana", "aud": []string{"other", testoidc.Audience}}, "user:auth0|1 Ana null")
		for _, verified := range []any{nil, false, "false", 1} {
			s.becomes(claims{"sub": "auth0|1", "email": "ana@example.com", "email_verified": verified}, "user:auth0|1 Ana null")
		}
		s.becomes(claims{"sub": "auth0|1", "email": "ana@example.com", "email_verified": true}, "user:auth0|1 Ana ana@example.com")
		s.becomes(claims{"sub": "auth0|1", "email": "new@example.com", "email_verified": "true"}, "user:auth0|1 Ana new@example.com")
		s.becomes(claims{"sub": "eve", "email": "NEW@example.com", "email_verified": true}, "user:eve null null")
		s.becomes(claims{"sub": "auth0|1"}, "user:auth0|1 Ana new@example.com")

		s.operator.OK(`mutation { invite(input: {email: "boss@example.com", roles: ["operator"], target: "site"}) { id } }`)
		s.with(claims{"sub": "eve", "email": "boss@example.com"}).Want(`{ viewer { invitations { target } } }`, `{"viewer": {"invitations": []}}`)
		s.with(testoidc.Person("boss")).Want(`{ viewer { invitations { target } } }`, `{"viewer": {"invitations": [{"target": "site"}]}}`)
	})
}

func TestTheSubjectClaimIsConfigurable(t *testing.T) {
	p := testoidc.Start(t)
	s := startSignIns(t, testdb.SQLite(t), p, "oid")
	s.becomes(claims{"sub": "other", "oid": "ana"}, "user:ana null null")
	s.becomes(claims{"oid": json.Number("12345678901234567891")}, "user:12345678901234567891 null null")
	s.refuses("only sub", p.Token(claims{"sub": "eve"}))
	s.refuses("a list", p.Token(claims{"oid": []string{"eve"}}))
	s.refuses("a service account", p.Token(claims{"sub": "eve", "oid": "operator"}))

	s = startSignIns(t, testdb.SQLite(t), p, "email")
	s.becomes(testoidc.Person("ana"), "user:ana@example.com null ana@example.com")
	s.refuses("an unverified address", p.Token(claims{"sub": "eve", "email": "ana@example.com"}))
}

func TestKeysRotate(t *testing.T) {
	p := testoidc.Start(t)
	s := startSignIns(t, testdb.SQLite(t), p, "")
	old := s.with(testoidc.Person("ana"))
	old.OK(whoAmI)
	p.Rotate()
	s.becomes(claims{"sub": "bob"}, "user:bob null null")
	old.OK(whoAmI)
}

func TestManyFirstSignInsAtOnce(t *testing.T) {
	p := testoidc.Start(t)
	testdb.Each(t, func(t *testing.T, location string) {
		servers := []signIns{startSignIns(t, location, p, ""), startSignIns(t, location, p, "")}
		var requests []request
		for i := range 16 { // Four people, who all claim one address.
			c := claims{"sub": fmt.Sprint(i / 4), "email": "desk@example.com", "email_verified": true}
			requests = append(requests, request{servers[i%2].with(c), whoAmI})
		}
		for i, r := range together(requests...) {
			if r.One("viewer.user.id") != fmt.Sprint("user:", i/4) {
				t.Errorf("sign-in %d gave %s", i, r.Body)
			}
		}
		servers[0].hasUsers("user:0,user:1,user:2,user:3,user:operator")
		r := servers[0].operator.OK(`{ users { nodes { email } } auditLog { nodes { action } } }`)
		if strings.Count(r.Body, "desk@") != 1 || strings.Count(r.Body, "object.") != 5 {
			t.Errorf("want one owner of the address, and one entry for each user: %s", r.Body)
		}
	})
}

func TestAPITokensWorkWhileTheProviderIsDown(t *testing.T) {
	p := testoidc.Start(t)
	running := startSignIns(t, testdb.SQLite(t), p, "")
	known := running.with(testoidc.Person("ana"))
	known.OK(whoAmI)
	p.Down.Store(true)
	p.Rotate()
	for _, s := range []signIns{running, startSignIns(t, testdb.SQLite(t), p, "")} {
		r := s.with(testoidc.Person("bob")).Fails(whoAmI, access.Unavailable, "identity provider")
		if r.Status != http.StatusServiceUnavailable || strings.Contains(r.Body, p.Issuer) {
			t.Errorf("got %d %s", r.Status, r.Body)
		}
		s.operator.Want(`{ viewer { id } }`, `{"viewer": {"id": "user:operator"}}`)
	}
	known.OK(whoAmI)
}

func TestOIDCSettingsAreChecked(t *testing.T) {
	issuer := testoidc.Start(t).Issuer
	for settings, want := range map[canis.OIDC]string{
		{Issuer: issuer}:      "both an issuer and an audience",
		{Audience: "canis"}:   "both an issuer and an audience",
		{SubjectClaim: "oid"}: "both an issuer and an audience",
		{Issuer: "http://id.invalid", Audience: "canis"}: "https",
		{Issuer: "id.invalid", Audience: "canis"}:        "https",
	} {
		_, err := canis.Open(t.Context(), canis.Config{Policy: apitest.Policy(t, accountsPolicy), Database: testdb.SQLite(t), OIDC: settings})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %s", settings, err, want)
		}
	}
}
