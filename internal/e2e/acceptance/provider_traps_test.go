package acceptance_test

import (
	"maps"
	"net/http"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
	"github.com/canis-graphql/canis/internal/testkit/testoidc"
)

var anonymousUsers = []claims{
	{"sub": "guest", "is_anonymous": true}, {"sub": "guest", "is_anonymous": "true"}, {"sub": "guest", "is_anonymous": 1},
	{"sub": "guest", "firebase": claims{"sign_in_provider": "anonymous"}},
}

func TestAnAnonymousUserIsRefused(t *testing.T) {
	s, log := startWith(t, testoidc.Start(t), canis.OIDC{Audience: testoidc.Audience})
	for _, c := range anonymousUsers {
		s.refuses(apitest.JSON(c), s.provider.Token(c))
	}
	if !strings.Contains(log(), "--oidc-allow-anonymous") {
		t.Errorf("the log does not name the flag:\n%s", log())
	}
	s.becomes(claims{"sub": "ana", "is_anonymous": false, "firebase": claims{"sign_in_provider": "password"}}, "user:ana null null")
	s.hasUsers("user:ana,user:operator")
}

func TestAnAnonymousUserCanBeAllowed(t *testing.T) {
	s, _ := startWith(t, testoidc.Start(t), canis.OIDC{Audience: testoidc.Audience, AllowAnonymous: true, TrustEmail: true})
	for _, c := range anonymousUsers {
		c = maps.Clone(c)
		c["email"] = address
		s.becomes(c, "user:guest null null")
	}
	s.becomes(claims{"sub": "boss", "email": address}, "user:boss null "+address)
}

func TestSupabasesAddressIsNeverTakenOnTrust(t *testing.T) {
	s, log := startWith(t, testoidc.Start(t), canis.OIDC{Audience: testoidc.Audience, TrustEmail: true, UserInfo: true})
	// Eve has linked an identity with an unverified address, and has then written her own user_metadata.
	for _, token := range []claims{{"role": "authenticated"}, {"role": "editor", "aal": "aal1", "session_id": "1"}} {
		maps.Copy(token, claims{"sub": "eve", "email": address, "is_anonymous": false, "user_metadata": claims{"email_verified": true}})
		s.finds(s.tokenWith(token, claims{"sub": "eve", "email": address}), "eve", "")
	}
	if !strings.Contains(log(), "access-token hook") {
		t.Errorf("the log does not say what to do:\n%s", log())
	}
	s.finds(s.tokenWith(claims{"sub": "boss", "role": "authenticated", "email": address, "email_verified": true}, nil), "boss", `{"target": "site"}`)
}

func TestANameThatHoldsAnAddressIsNotTaken(t *testing.T) {
	s, _ := startWith(t, testoidc.Start(t), canis.OIDC{Audience: testoidc.Audience, UserInfo: true})
	for _, name := range []string{"ana@example.com", "ANA@Example.com", "Ana <ana@example.com>", "other@example.org"} {
		s.becomes(claims{"sub": "ana", "name": name, "email": "ana@example.com", "email_verified": true}, "user:ana null ana@example.com")
	}
	s.becomes(claims{"sub": "bo", "name": "bo@example.com"}, "user:bo null null")
	s.becomes(claims{"sub": "bo", "given_name": "bo@example.com"}, "user:bo null null")
	s.Anonymous().Bearer(s.tokenWith(claims{"sub": "bo"}, claims{"sub": "bo", "name": "bo@example.com"})).
		Want(whoAmI, `{"viewer": {"user": {"id": "user:bo", "name": null, "email": null}}}`)
	s.becomes(claims{"sub": "bo", "name": "Bo @ Acme"}, "user:bo Bo @ Acme null")

	// These two are as an earlier sign-in stored them. The third name is somebody's choice.
	s.Import(`{"kind":"object","id":"user:cy","name":"cy@example.com"}
{"kind":"object","id":"user:di","name":"Di@example.com","email":"di@example.com"}
{"kind":"object","id":"user:ed","name":"Ed@Acme"}`)
	s.becomes(claims{"sub": "cy", "name": "cy@example.com"}, "user:cy null null")
	s.becomes(claims{"sub": "di", "name": "Di"}, "user:di Di di@example.com")
	s.becomes(claims{"sub": "ed", "name": "Ed"}, "user:ed Ed@Acme null")

	app := apitest.Start(t, testdb.SQLite(t), canis.Config{Policy: apitest.Policy(t, accountsPolicy), Authenticate: func(*http.Request) (*canis.Identity, error) {
		return &canis.Identity{UserID: "ana", Name: "ana@example.com"}, nil
	}})
	app.Anonymous().Want(whoAmI, `{"viewer": {"user": {"id": "user:ana", "name": null, "email": null}}}`)
}

func TestTheAdviceOnAMissingAddressFitsTheProvider(t *testing.T) {
	p := testoidc.Start(t)
	initiateAuth := claims{"sub": "ana", "token_use": "access", "scope": "aws.cognito.signin.user.admin"}
	for _, c := range []struct {
		token, userInfo claims
		asks            bool
		advice          string
	}{
		{initiateAuth, nil, true, "send the ID token"},
		{initiateAuth, nil, false, "send the ID token"},
		{claims{"sub": "ana", "token_use": "access", "scope": "openid email"}, nil, true, "userinfo endpoint refused the token, or is down"},
		{claims{"sub": "ana"}, claims{"sub": "bo"}, true, "about another user"},
		{claims{"sub": "ana", "uid": "00u1"}, claims{"sub": "00u1"}, true, "with Okta, set --oidc-subject-claim uid"},
	} {
		s, log := startWith(t, p, canis.OIDC{Audience: testoidc.Audience, UserInfo: c.asks})
		s.finds(s.tokenWith(c.token, c.userInfo), "ana", "")
		if !strings.Contains(log(), c.advice) || strings.Contains(log(), "Okta") != strings.Contains(c.advice, "Okta") {
			t.Errorf("%v: want %q:\n%s", c.token, c.advice, log())
		}
	}
	s, _ := startWith(t, p, canis.OIDC{Clients: "app-client", UserInfo: true})
	s.finds(p.Token(claims{"aud": "app-client", "token_use": "id", "sub": "boss", "email": address, "email_verified": true}), "boss", `{"target": "site"}`)
}
