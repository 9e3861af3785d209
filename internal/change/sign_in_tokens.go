package change

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// maxTokenChain limits how many tokens in a row make each other. SQLite refuses to cascade a deletion down a very
// long chain, so without it a stolen token could be made impossible to revoke.
const maxTokenChain = 32

// CreateToken makes an API token and returns its secret, which is not kept. An actor makes only their own, and one
// made with an API token ends when that one does, and is no wider.
func (c *Change) CreateToken(ctx context.Context, user access.Ref, name string, expires time.Time, limit model.Limit) (model.Token, string, error) {
	if err := c.authority.RequireMakingToken(ctx, request.SettingsOf(ctx).Tokens, user); err != nil {
		return model.Token{}, "", err
	}
	token := model.Token{Subject: user, Name: name, Expires: expires, MadeBy: c.actor.Token, Limit: limit}
	if c.actor.IsSystem() {
		token.Origin = model.FromSystem
	}
	return c.putToken(ctx, token)
}

// putToken checks all but the actor's right to make the token.
func (c *Change) putToken(ctx context.Context, token model.Token) (_ model.Token, secret string, err error) {
	token.ID, token.Created, token.ChainStart = model.NewID(), c.now, c.now
	if err := c.checkToken(ctx, token); err != nil {
		return model.Token{}, "", err
	}
	if err := c.boundToken(ctx, &token); err != nil {
		return model.Token{}, "", err
	}
	token.Limit, err = c.checkLimit(ctx, token.Subject, token.Limit)
	if err != nil {
		return model.Token{}, "", err
	}
	secret = model.NewTokenSecret()
	c.audit(model.AuditEntry{Action: model.TokenCreated, Object: token.Subject, After: model.JSON(token)})
	return token, secret, c.store.PutToken(ctx, token, model.HashToken(secret))
}

func (c *Change) checkToken(ctx context.Context, token model.Token) error {
	if err := CheckKind(c.policy, "user", access.User, token.Subject); err != nil {
		return err
	}
	if err := c.locks.Targets(ctx, store.Write, token.Subject); err != nil {
		return err
	}
	if user, err := c.engine.User(ctx, token.Subject); err != nil || user == nil {
		return cmp.Or(err, input.InArgument("user", input.NotFound(token.Subject)))
	}
	if err := input.CheckText("name", token.Name, input.MaxName); err != nil {
		return err
	}
	return input.CheckFuture(token.Expires, c.now)
}

// boundToken keeps a new token within the site's longest lifetime, and within the life of the token that makes it.
func (c *Change) boundToken(ctx context.Context, token *model.Token) error {
	rules := request.SettingsOf(ctx).Tokens
	latest, reason := rules.End(model.Token{ChainStart: c.now}), "this site limits how long a token lasts, so it must end by"
	if token.MadeBy != "" {
		maker, err := c.makerOf(ctx, *token)
		if err != nil {
			return err
		}
		token.ChainStart = maker.ChainStart
		latest, reason = rules.End(maker), "a token cannot outlive the one that makes it, which expires at"
	}
	if token.Expires.IsZero() {
		token.Expires = latest
	} else if rule.Outlasts(token.Expires, latest) {
		return input.Invalid("expires: %s %s", reason, latest.Format(time.RFC3339))
	}
	return nil
}

func (c *Change) makerOf(ctx context.Context, token model.Token) (model.Token, error) {
	tokens, err := c.store.TokensOf(ctx, token.Subject)
	if err != nil {
		return model.Token{}, err
	}
	byID := make(map[string]model.Token, len(tokens))
	for _, other := range tokens {
		byID[other.ID] = other
	}
	chain := 0
	for id := token.MadeBy; id != "" && chain < maxTokenChain; id = byID[id].MadeBy {
		chain++
	}
	maker, valid := byID[token.MadeBy]
	if !valid {
		return maker, request.ErrSignedOut
	}
	if chain == maxTokenChain {
		return maker, access.Errorf(access.LimitExceeded, "at most %d tokens in a row can make each other; use an earlier one", maxTokenChain)
	}
	return maker, nil
}

// checkLimit returns a new token's limit.
func (c *Change) checkLimit(ctx context.Context, user access.Ref, asked model.Limit) (model.Limit, error) {
	limit, err := c.actor.LimitOfNewToken(c.policy, asked)
	if err != nil || asked.Organization == "" {
		return limit, err
	}
	if err := CheckKind(c.policy, "organization", access.Organization, asked.Organization); err != nil {
		return limit, err
	}
	return limit, c.authority.RequireLimitingTo(ctx, user, asked.Organization)
}

// tokensShownTo keeps those of one user's tokens that an actor may see and revoke, if they may any. Of their own, a narrow
// token has only itself and those made with it.
func tokensShownTo(actor Actor, user access.Ref, all []model.Token) []model.Token {
	if user != actor.Subject || !actor.Limit.Narrows() {
		return all
	}
	return withOffspring(all, actor.Token)
}

// TokensOf lists a user's tokens, oldest first, for a viewer who is that user or may suspend them.
func TokensOf(ctx context.Context, user access.Ref) ([]model.Token, error) {
	v := request.ViewerOf(ctx)
	all, err := request.Engine(ctx).Store.TokensOf(ctx, user)
	return tokensShownTo(Actor{Subject: v.Subject, Token: v.Token, Limit: v.Limit}, user, all), err
}

// MayCreateToken reports whether the viewer may make one.
func MayCreateToken(ctx context.Context) (bool, error) {
	actor, err := ActorOf(ctx)
	if err == nil {
		_, err = DryRun(ctx, request.Engine(ctx), actor, func(c *Change) error {
			return c.authority.RequireMakingToken(ctx, request.SettingsOf(ctx).Tokens, actor.Subject)
		})
	}
	if access.CodeOf(err) == access.Forbidden {
		return false, nil
	}
	return err == nil, err
}

// withOffspring picks a token from among some, and all that were made with it.
func withOffspring(all []model.Token, id string) (picked []model.Token) {
	made := map[string][]model.Token{}
	for _, token := range all {
		made[token.MadeBy] = append(made[token.MadeBy], token)
		if token.ID == id {
			picked = append(picked, token)
		}
	}
	for i := 0; i < len(picked); i++ {
		picked = append(picked, made[picked[i].ID]...)
	}
	return picked
}

// RevokeToken ends a token, and those that were made with it. That is open to its user, and to whoever may suspend them.
//
// To revoke the link's sign-in that is in use is to sign out. What was made in it then stays.
func (c *Change) RevokeToken(ctx context.Context, id string) error {
	token, err := c.tokenToRevoke(ctx, id)
	if err != nil {
		return err
	}
	if token.Origin == model.FromLink && token.ID == c.actor.Token {
		if err := c.store.DetachFromToken(ctx, id, request.SettingsOf(ctx).Tokens.End(token)); err != nil {
			return err
		}
	}
	tokens, err := c.store.TokensOf(ctx, token.Subject)
	if err != nil {
		return err
	}
	ended := withOffspring(tokensShownTo(c.actor, token.Subject, tokens), id)
	if len(ended) == 0 {
		return errNoToken(id)
	}
	for _, token := range ended {
		c.auditRevoked(token)
	}
	return c.store.DeleteToken(ctx, id)
}

func errNoToken(id string) error {
	return access.Errorf(access.NotFound, "id: no token has the id %s", source.Quote(id))
}

// tokenToRevoke locks the token's user. One that the actor has no power over looks missing.
func (c *Change) tokenToRevoke(ctx context.Context, id string) (model.Token, error) {
	if !model.IsID(id) {
		return model.Token{}, errNoToken(id)
	}
	token, err := c.store.Token(ctx, id)
	if token == nil {
		return model.Token{}, cmp.Or(err, errNoToken(id))
	}
	if token.Subject != c.actor.Subject && !c.actor.IsSystem() {
		if err := c.authority.RequireOnAccount(ctx, "id", token.Subject); input.IsFault(err) {
			return model.Token{}, errNoToken(id)
		} else if err != nil {
			return model.Token{}, err
		}
	}
	return *token, c.locks.Targets(ctx, store.Write, token.Subject)
}

func (c *Change) auditRevoked(token model.Token) {
	c.audit(model.AuditEntry{Action: model.TokenRevoked, Object: token.Subject, Before: model.JSON(token)})
}

// deleteTokens takes some that are locked, oldest first. Each is deleted before its maker, which is older, takes it along.
func (c *Change) deleteTokens(ctx context.Context, tokens []model.Token) error {
	for _, token := range slices.Backward(tokens) {
		c.auditRevoked(token)
		if err := c.store.DeleteToken(ctx, token.ID); err != nil {
			return err
		}
	}
	return nil
}
