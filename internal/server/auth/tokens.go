package auth

import (
	"context"
	"net/http"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

func (a Authenticator) byToken(r *http.Request, hash string) (request.Caller, error) {
	token, err := a.Engine.TokenByHash(r.Context(), hash)
	if err != nil {
		return request.Caller{}, err
	}
	if token == nil || !rule.TokenWorks(a.Tokens, *token, time.Now()) {
		return request.Caller{}, ErrRefused
	}
	applicant := Applicant{User: token.Subject, Way: ByToken, Token: token.ID}
	if token.Origin == model.FromLink {
		applicant.Way = ByLink
	}
	if err := a.admit(r, applicant); err != nil {
		return request.Caller{}, err
	}
	a.Uses.note(r.Context(), *token)
	verify := func(ctx context.Context) error {
		again, err := a.byToken(r.WithContext(ctx), hash)
		// The user's id has changed, and the old one may become somebody else's.
		if err == nil && again.Subject != token.Subject {
			return ErrRefused
		}
		return err
	}
	return request.Caller{
		Subject: token.Subject, Token: token.ID, Credential: model.Credential{ID: token.ID, Name: token.Name}, Limit: token.Limit,
		Expires: a.Tokens.End(*token), Verify: verify,
	}, nil
}

const (
	rememberedTokens = 20_000
	// noteWait is the longest that a request waits for the write, which on SQLite can be behind a long change.
	noteWait    = 250 * time.Millisecond
	noteTimeout = time.Minute
)

// TokenUses stores the day on which each token was last used, with one write a day.
type TokenUses struct {
	store *store.Store
	// noted has the last day that this server has tried to write for each token. A cached token does not show that.
	noted *lru.Cache[string, time.Time]

	mu      sync.Mutex
	open    context.Context //nolint:containedctx // It is the site's life, not a request's.
	stop    context.CancelFunc
	writing sync.WaitGroup
}

func NewTokenUses(s *store.Store) *TokenUses {
	u := &TokenUses{store: s}
	u.noted, _ = lru.New[string, time.Time](rememberedTokens) // It fails only for a size that is not positive.
	u.open, u.stop = context.WithCancel(context.Background())
	return u
}

// note never fails a request: a server whose role may only read must go on answering.
func (u *TokenUses) note(ctx context.Context, token model.Token) {
	today := time.Now().UTC().Truncate(24 * time.Hour)
	if !token.LastUsed.Before(today) {
		return
	}
	if day, _ := u.noted.Get(token.ID); !day.Before(today) {
		return
	}
	u.noted.Add(token.ID, today)
	logger := request.Logger(ctx)
	done := u.start(func(ctx context.Context) {
		if err := u.store.NoteTokenUse(ctx, token.ID, today); err != nil && u.open.Err() == nil {
			logger.WarnContext(ctx, "could not store the day of a token's last use", "token", token.ID, "error", err)
		}
	})
	select {
	case <-done:
	case <-time.After(noteWait):
	}
}

// start runs a write apart from its request, unless the site has closed.
func (u *TokenUses) start(write func(context.Context)) <-chan struct{} {
	done := make(chan struct{})
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.open.Err() != nil {
		close(done)
		return done
	}
	u.writing.Go(func() {
		defer close(done)
		ctx, cancel := context.WithTimeout(u.open, noteTimeout)
		defer cancel()
		write(ctx)
	})
	return done
}

// Close ends the writes under way.
func (u *TokenUses) Close() {
	u.mu.Lock()
	u.stop()
	u.mu.Unlock()
	u.writing.Wait()
}
