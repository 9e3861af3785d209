package auth

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/canis-graphql/canis/internal/testkit/testoidc"
)

func verifying(t *testing.T) (*testoidc.Provider, *OIDC, func(token string) error) {
	provider := testoidc.Start(t)
	o, err := NewOIDC(Settings{Issuer: provider.Issuer, Audience: testoidc.Audience}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return provider, o, func(token string) error {
		r := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/graphql", nil)
		r.Header.Set("Authorization", "Bearer "+token)
		identity, err := o.Identify(r)
		if err == nil && identity.UserID != "ana" {
			t.Errorf("signed in as %+v", identity)
		}
		return err
	}
}

// pass is as if that much time had gone by.
func (o *OIDC) pass(d time.Duration) { o.next = o.next.Add(-d - time.Nanosecond) }

func TestAWithdrawnKeyIsDroppedOnceTheProviderAnswers(t *testing.T) {
	provider, o, verify := verifying(t)
	old := provider.Token(testoidc.Person("ana"))
	if err := verify(old); err != nil {
		t.Fatal(err)
	}
	provider.Rotate()
	provider.WithdrawOldKeys()
	provider.Down.Store(true)
	o.pass(keyLife)
	if err := verify(old); err != nil {
		t.Fatalf("an outage has signed everybody out: %v", err)
	}
	provider.Down.Store(false)
	o.pass(retryWait)
	if err := verify(old); err == nil || errors.Is(err, errProvider) {
		t.Errorf("the withdrawn key gives %v", err)
	}
}

func TestAProviderThatWasDownAtFirstIsTriedAgain(t *testing.T) {
	provider, o, verify := verifying(t)
	token := provider.Token(testoidc.Person("ana"))
	provider.Down.Store(true)
	if err := verify(token); !errors.Is(err, errProvider) {
		t.Fatalf("got %v", err)
	}
	provider.Down.Store(false)
	o.pass(retryWait)
	if err := verify(token); err != nil {
		t.Error(err)
	}
}

func TestSignInsDoNotWaitForARefresh(t *testing.T) {
	provider, o, verify := verifying(t)
	token := provider.Token(testoidc.Person("ana"))
	if err := verify(token); err != nil {
		t.Fatal(err)
	}
	o.mu.Lock() // As a request does while the provider keeps it waiting.
	defer o.mu.Unlock()
	if err := verify(token); err != nil {
		t.Error(err)
	}
}

func TestGoodKeysAreKeptWhileTheKeyEndpointIsDown(t *testing.T) {
	provider, o, verify := verifying(t)
	token := provider.Token(testoidc.Person("ana"))
	if err := verify(token); err != nil {
		t.Fatal(err)
	}
	provider.KeysDown.Store(true)
	for range 2 {
		o.pass(keyLife)
		if err := verify(token); err != nil {
			t.Fatalf("the keys were dropped: %v", err)
		}
	}
	provider.Rotate()
	if err := verify(provider.Token(testoidc.Person("ana"))); !errors.Is(err, errProvider) {
		t.Errorf("a key that cannot be fetched gives %v", err)
	}
}

func TestOnlyTokensThatAreForSigningInDo(t *testing.T) {
	provider, _, verify := verifying(t)
	logout := map[string]any{"http://schemas.openid.net/event/backchannel-logout": map[string]any{}}
	for _, c := range []struct {
		header  any
		claim   string
		value   any
		signsIn bool
	}{
		{"JWT", "events", logout, false}, {nil, "events", logout, false}, {"logout+jwt", "sid", "1", false},
		{"application/Logout+JWT", "sid", "1", false}, {"secevent+jwt", "sid", "1", false}, {"JWT", "typ", "Logout", false},
		{"JWT", "typ", "Refresh", false},
		{"JWT", "typ", "Bearer", true}, {nil, "sid", "1", true}, {"at+jwt", "events", []string{"gala"}, true},
		{"application/okta-internal-at+jwt", "event_id", "1", true},
	} {
		token := provider.Unsigned(jwt.SigningMethodRS256, testoidc.Claims{"sub": "ana", c.claim: c.value})
		token.Header["typ"] = c.header
		signed, err := token.SignedString(provider.Key().PrivateKey)
		if err != nil {
			t.Fatal(err)
		}
		if err := verify(signed); (err == nil) != c.signsIn {
			t.Errorf("%+v gives %v", c, err)
		}
	}
}
