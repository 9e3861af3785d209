package auth

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/canis-graphql/canis/internal/testoidc"
)

func verifying(t *testing.T) (*testoidc.Provider, *OIDC, func(token string) error) {
	provider := testoidc.Start(t)
	o, err := NewOIDC(provider.Issuer, testoidc.Audience, "")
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
