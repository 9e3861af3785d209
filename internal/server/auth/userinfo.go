package auth

import (
	"cmp"
	"context"
	"crypto/sha256"
	"strings"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/canis-graphql/canis/internal/request"
)

// Providers allow few such calls, so an answer is kept for a while, and so is a failure.
const (
	keptUserInfos = 10_000
	userInfoLife  = 10 * time.Minute
	failureLife   = 30 * time.Second
)

// userInfo is the provider's answer for one token.
type userInfo struct {
	// mu is held while it is asked for.
	mu     sync.Mutex
	until  time.Time
	claims claims
}

// addUserInfo fills in what an identity lacks from the endpoint's answer, which is nil after a failure. It returns advice as
// verifiedEmail does.
func addUserInfo(s Settings, inToken, c claims, identity *Identity) (advice string) {
	switch about := c.text("sub"); {
	case about == "":
		return "the provider's userinfo endpoint refused the token, or is down; the log has its answer at the level info"
	case about == inToken.text("sub"), about == identity.UserID:
	case about == inToken.text("uid"):
		return "the provider's userinfo endpoint knows the user by the claim uid; with Okta, set --oidc-subject-claim uid"
	default:
		return "the provider's userinfo endpoint answered about another user than the token's"
	}
	_, statedInToken := inToken.truth(s.EmailVerifiedClaim)
	verifiedInAnswer, statedInAnswer := c.truth(s.EmailVerifiedClaim)
	// An address that was only trusted goes if the answer denies it.
	if !statedInToken && !verifiedInAnswer && (statedInAnswer || c.deniesVerification()) {
		identity.Email = ""
	}
	// What the token denies, the answer's silence cannot allow.
	s.TrustEmail = s.TrustEmail && !statedInToken && !inToken.deniesVerification()
	address, advice := c.verifiedEmail(s)
	// An endpoint may know only the standard claims. They do not outrank the configured one.
	if address == "" && !statedInToken && !statedInAnswer {
		address, _ = c.verifiedEmail(Settings{EmailClaim: "email", EmailVerifiedClaim: "email_verified"})
	}
	identity.Email = cmp.Or(identity.Email, address)
	identity.Name = cmp.Or(identity.Name, c.name(s.NameClaim), c.name("name"))
	return "in the answer of the userinfo endpoint, " + advice
}

// askUserInfo returns nil after a failure.
func (o *OIDC) askUserInfo(ctx context.Context, provider *oidc.Provider, token string) claims {
	key, info := sha256.Sum256([]byte(token)), &userInfo{}
	if known, found, _ := o.userInfo.PeekOrAdd(key, info); found {
		info = known
	}
	info.mu.Lock()
	defer info.mu.Unlock()
	if time.Now().Before(info.until) {
		return info.claims
	}
	// The answer serves others than the request that happened to ask.
	ctx, cancel := context.WithTimeout(oidc.ClientContext(context.WithoutCancel(ctx), o.client), refreshWait)
	defer cancel()
	info.claims, info.until = nil, time.Now().Add(failureLife)
	answer, err := provider.UserInfo(ctx, oauth2.StaticTokenSource(&oauth2.Token{AccessToken: token}))
	if err == nil {
		err = answer.Claims(&info.claims)
	}
	if err != nil {
		// A provider's refusal may quote the token.
		request.Logger(ctx).InfoContext(ctx, "the userinfo endpoint failed", "error", strings.ReplaceAll(err.Error(), token, "(the token)"))
		return nil
	}
	info.until = time.Now().Add(userInfoLife)
	return info.claims
}
