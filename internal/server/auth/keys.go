package auth

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
)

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
		ctx, cancel = context.WithTimeout(ctx, patience)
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
