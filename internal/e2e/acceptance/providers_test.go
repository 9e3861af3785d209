package acceptance_test

import (
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
	"github.com/canis-graphql/canis/internal/testkit/testoidc"
)

const (
	address       = "boss@example.com"
	myInvitations = `{ viewer { id invitations { target } } }`
)

// shape is what a provider's access tokens look like, with the settings of its recipe in docs/sign-in.md.
type shape struct {
	path     string
	settings canis.OIDC
	// claims returns a user's token, and the userinfo endpoint's answer if it has one.
	claims func(id string, verified bool) (token, userInfo claims)
}

var shapes = map[string]shape{
	"Entra": {"/tenant/v2.0", canis.OIDC{Audience: "api-guid", SubjectClaim: "oid", EmailVerifiedClaim: "xms_edov"},
		func(id string, verified bool) (claims, claims) {
			return claims{"aud": "api-guid", "azp": "spa", "sub": "pairwise", "oid": id, "name": "Boss", "preferred_username": address,
				"email": address, "xms_edov": verified, "ver": "2.0"}, nil
		}},
	"Okta": {"/oauth2/default", canis.OIDC{Audience: "api://default", SubjectClaim: "uid", UserInfo: true},
		func(id string, verified bool) (claims, claims) {
			return claims{"aud": "api://default", "cid": "spa", "sub": address, "uid": id, "scp": []string{"openid", "email"}},
				claims{"sub": id, "name": "Boss", "email": address, "email_verified": verified}
		}},
	"Auth0": {"/", canis.OIDC{Audience: "https://api.example.com", UserInfo: true},
		func(id string, verified bool) (claims, claims) {
			return claims{"aud": []string{"https://api.example.com", "https://tenant.example.com/userinfo"}, "azp": "spa", "sub": id},
				claims{"sub": id, "name": "Boss", "email": address, "email_verified": verified}
		}},
	"Auth0 with an Action": {"/", canis.OIDC{
		Audience: "https://api.example.com", EmailClaim: "https://example.com/email", EmailVerifiedClaim: "https://example.com/email_verified",
	}, func(id string, verified bool) (claims, claims) {
		return claims{"aud": "https://api.example.com", "sub": id, "https://example.com/email": address, "https://example.com/email_verified": verified}, nil
	}},
	"Supabase": {"/auth/v1", canis.OIDC{Audience: "authenticated", NameClaim: "user_metadata.full_name"},
		func(id string, verified bool) (claims, claims) {
			return claims{"aud": "authenticated", "sub": id, "role": "authenticated", "is_anonymous": false, "email": address, "email_verified": verified,
				"user_metadata": claims{"email_verified": true, "full_name": "Boss"}}, nil
		}},
	"Cognito": {"/pool", canis.OIDC{ClientID: "app-client", UserInfo: true},
		func(id string, verified bool) (claims, claims) {
			return claims{"aud": nil, "client_id": "app-client", "token_use": "access", "sub": id, "username": "boss"},
				claims{"sub": id, "email": address, "email_verified": apitest.JSON(verified)}
		}},
	"Keycloak": {"/realms/acme", canis.OIDC{ClientID: "console", Clients: "app"},
		func(id string, verified bool) (claims, claims) {
			return claims{"aud": "account", "azp": "app", "typ": "Bearer", "sub": id, "given_name": "B", "email": address, "email_verified": verified}, nil
		}},
}

// startWith returns a site where an invitation waits, and a way to read its log.
func startWith(t *testing.T, p *testoidc.Provider, settings canis.OIDC) (signIns, func() string) {
	log := must(os.Create(filepath.Join(t.TempDir(), "log")))
	t.Cleanup(func() { _ = log.Close() })
	if settings.Issuer == "" {
		settings.Issuer = p.Issuer
	}
	site := apitest.Start(t, testdb.SQLite(t), canis.Config{
		Policy: apitest.Policy(t, accountsPolicy), OIDC: settings, Logger: slog.New(slog.NewTextHandler(log, nil)),
	})
	site.Import(`{"kind":"object","id":"user:operator","service":true}
{"kind":"grant","subject":"user:operator","role":"operator","target":"site"}`)
	s := signIns{site, p, site.As("operator")}
	s.operator.OK(`mutation { invite(input: {email: "` + address + `", roles: ["operator"], target: "site"}) { id } }`)
	return s, func() string { return string(must(os.ReadFile(log.Name()))) }
}

func (s signIns) tokenWith(token, userInfo claims) string {
	signed := s.provider.Token(token)
	if userInfo != nil {
		s.provider.SetUserInfo(signed, userInfo)
	}
	return signed
}

func (s signIns) finds(token, user, invitations string) {
	s.T.Helper()
	s.Anonymous().Bearer(token).Want(myInvitations, `{"viewer": {"id": "user:`+user+`", "invitations": [`+invitations+`]}}`)
}

func TestEachProvidersTokensFindAnInvitationOnlyIfVerified(t *testing.T) {
	for name, shape := range shapes {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, log := startWith(t, testoidc.StartAt(t, shape.path), shape.settings)
			s.finds(s.tokenWith(shape.claims("eve", false)), "eve", "")
			if !strings.Contains(log(), "the address is not verified") || strings.Contains(log(), "ERROR") {
				t.Errorf("the log does not say why there is no address, or has an error:\n%s", log())
			}
			s.finds(s.tokenWith(shape.claims("boss", true)), "boss", `{"target": "site"}`)

			token, userInfo := shape.claims("other", true)
			maps.Copy(token, claims{"aud": "another", "azp": "another", "cid": "another", "client_id": "another"})
			s.refuses("a token for another app", s.tokenWith(token, userInfo))
		})
	}
}

func TestProvidersSettingsAreOffUnlessChosen(t *testing.T) {
	for name, advice := range map[string]string{"Entra": "--oidc-email-verified-claim xms_edov", "Auth0": "--oidc-userinfo"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			shape := shapes[name]
			s, log := startWith(t, testoidc.Start(t), canis.OIDC{Audience: shape.settings.Audience, SubjectClaim: shape.settings.SubjectClaim})
			for range 2 {
				s.finds(s.tokenWith(shape.claims("boss", true)), "boss", "")
			}
			if strings.Count(log(), "no verified address") != 1 || !strings.Contains(log(), advice) || s.provider.UserInfoCalls.Load() != 0 {
				t.Errorf("want one warning with %q, and no call to userinfo:\n%s", advice, log())
			}
		})
	}
}

func TestSeveralAudiencesAndClients(t *testing.T) {
	p := testoidc.Start(t)
	s, _ := startWith(t, p, canis.OIDC{Audience: "web, phone", ClientID: "console", Clients: "cli"})
	for _, c := range []claims{{"aud": "web"}, {"aud": []string{"x", "phone"}}, {"aud": "account", "azp": "cli"}, {"aud": "cli"}} {
		c["sub"] = "ana"
		s.becomes(c, "user:ana null null")
	}
	// With an audience set, the console's client stands for none.
	for _, c := range []claims{{"aud": ""}, {"aud": "we"}, {"aud": "x", "azp": "console"}, {"aud": "x", "azp": "web"}, {"aud": "cli", "azp": "x"}, {"aud": nil}} {
		c["sub"] = "eve"
		s.refuses(apitest.JSON(c), p.Token(c))
	}
}

func TestUserInfoIsAskedOnceAndOnlyBelievedOfTheSameUser(t *testing.T) {
	p := testoidc.Start(t)
	s, log := startWith(t, p, canis.OIDC{Audience: testoidc.Audience, UserInfo: true})
	s.finds(s.tokenWith(claims{"sub": "eve"}, testoidc.Person("boss")), "eve", "")
	s.finds(s.tokenWith(claims{"sub": "eve", "email_verified": true}, claims{"sub": "eve", "email": address}), "eve", "")
	unknown := p.Token(claims{"sub": "ana"})
	s.finds(unknown, "ana", "")
	if strings.Contains(log(), unknown) || !strings.Contains(log(), "the userinfo endpoint failed") {
		t.Errorf("the log has the token, or lacks the failure:\n%s", log())
	}
	token, before := s.tokenWith(claims{"sub": "boss"}, testoidc.Person("boss")), p.UserInfoCalls.Load()
	for range 3 {
		s.finds(token, "boss", `{"target": "site"}`)
	}
	if calls := p.UserInfoCalls.Load() - before; calls != 1 {
		t.Errorf("%d calls for one token", calls)
	}
}

func TestANameThatComesLaterIsKeptAndNotReplaced(t *testing.T) {
	s, _ := startWith(t, testoidc.Start(t), canis.OIDC{Audience: testoidc.Audience})
	s.becomes(claims{"sub": "ana"}, "user:ana null null")
	s.becomes(claims{"sub": "ana", "given_name": "Ana", "family_name": "Alvarez"}, "user:ana Ana Alvarez null")
	s.becomes(claims{"sub": "ana", "name": "Other"}, "user:ana Ana Alvarez null")
}

func TestAWrongIssuerIsNamedAtStartUp(t *testing.T) {
	p := testoidc.StartAt(t, "/realms/acme")
	for issuer, want := range map[string]string{p.Issuer + "/": "the provider calls itself " + p.Issuer + ";", p.Issuer + "x": p.Issuer + "x is wrong, or is down"} {
		if _, log := startWith(t, p, canis.OIDC{Issuer: issuer, Audience: testoidc.Audience}); !strings.Contains(log(), want) {
			t.Errorf("the log lacks %q:\n%s", want, log())
		}
	}
}

func TestUnsafeClaimsAndParametersAreRefused(t *testing.T) {
	issuer := testoidc.Start(t).Issuer
	for settings, want := range map[canis.OIDC]string{
		{EmailClaim: "upn"}: "name the claim that does",
		{EmailVerifiedClaim: "user_metadata.email_verified"}: "users can write",
		{SubjectClaim: "user_metadata.sub"}:                  "users can write",
		{Scopes: "profile email"}:                            "must include openid",
		{Parameters: "redirect_uri=x"}:                       "redirect_uri",
		{Parameters: "a=%"}:                                  "must be written as",
	} {
		settings.Issuer, settings.Audience = issuer, "canis"
		_, err := canis.Open(t.Context(), canis.Config{Policy: apitest.Policy(t, accountsPolicy), Database: testdb.SQLite(t), OIDC: settings})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %s", settings, err, want)
		}
	}
}

func TestSuspensionAndANewIDReachSignIns(t *testing.T) {
	s, _ := startWith(t, testoidc.Start(t), canis.OIDC{Audience: testoidc.Audience})
	s.becomes(testoidc.Person("ana"), "user:ana null ana@example.com")
	s.operator.OK(`mutation { suspendUser(id: "user:ana") { changed } }`)
	s.refuses("a suspended user", s.provider.Token(claims{"sub": "ana", "name": "Ana", "email": address, "email_verified": true}))
	s.operator.OK(`mutation { changeUserId(id: "user:ana", to: "user:new") { changed } }`)
	s.refuses("the same under a new id", s.provider.Token(claims{"sub": "new"}))
	s.operator.OK(`mutation { restoreUser(id: "user:new") { changed } }`)
	s.becomes(claims{"sub": "new"}, "user:new null ana@example.com")
	s.becomes(testoidc.Person("ana"), "user:ana null null")
}

func TestUserInfoDoesNotOverruleADenial(t *testing.T) {
	p := testoidc.Start(t)
	s, _ := startWith(t, p, canis.OIDC{Audience: testoidc.Audience, UserInfo: true, TrustEmail: true})
	for _, denial := range []claims{{"email_verified": false}, {"user_metadata": claims{"email_verified": false}}} {
		maps.Copy(denial, claims{"sub": "eve", "email": address})
		s.finds(s.tokenWith(denial, claims{"sub": "eve", "email": address}), "eve", "")
	}
	s, _ = startWith(t, p, canis.OIDC{Audience: testoidc.Audience, UserInfo: true, EmailVerifiedClaim: "xms_edov"})
	s.finds(s.tokenWith(claims{"sub": "boss", "email": address, "xms_edov": false}, testoidc.Person("boss")), "boss", "")
	s.finds(s.tokenWith(claims{"sub": "boss"}, claims{"sub": "boss", "email": address, "email_verified": true, "xms_edov": false}), "boss", "")
	s.finds(s.tokenWith(claims{"sub": "boss", "email": address, "xms_edov": "1"}, nil), "boss", `{"target": "site"}`)
}

func TestUserInfoDeniesAnAddressThatIsOnlyTrusted(t *testing.T) {
	p := testoidc.Start(t)
	s, _ := startWith(t, p, canis.OIDC{Audience: testoidc.Audience, UserInfo: true, TrustEmail: true})
	byAddress, _ := startWith(t, p, canis.OIDC{Audience: testoidc.Audience, UserInfo: true, TrustEmail: true, SubjectClaim: "email"})
	for i, denial := range []claims{{"email_verified": false}, {"xms_edov": false}, {"user_metadata": claims{"email_verified": false}}} {
		maps.Copy(denial, claims{"sub": "eve", "email": address})
		token := s.tokenWith(claims{"sub": "eve", "name": "Eve", "email": address, "jti": i}, denial)
		s.finds(token, "eve", "")
		byAddress.refuses("an address that is denied, as the id", token)
	}
	s.finds(s.tokenWith(claims{"sub": "boss", "name": "Boss", "email": address}, claims{"sub": "boss"}), "boss", `{"target": "site"}`)
}
