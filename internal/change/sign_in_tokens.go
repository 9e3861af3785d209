package change

import (
	"cmp"
	"context"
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
	token := model.Token{ID: model.NewID(), Subject: user, Name: name, Created: c.now, Expires: expires, MadeBy: c.actor.Token}
	if err := c.checkToken(ctx, &token); err != nil {
		return model.Token{}, "", err
	}
	var err error
	token.Limit, err = c.checkLimit(ctx, user, limit)
	if err != nil {
		return model.Token{}, "", err
	}
	plain := model.NewTokenSecret()
	c.audit(model.AuditEntry{Action: model.TokenCreated, Object: user, After: model.JSON(token)})
	return token, plain, c.store.PutToken(ctx, token, model.HashToken(plain))
}

func (c *Change) checkToken(ctx context.Context, token *model.Token) error {
	if !c.actor.OwnsTokensOf(token.Subject) {
		return access.Errorf(access.Forbidden, "you can make tokens only for yourself")
	}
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
	if err := input.CheckFuture(token.Expires, c.now); err != nil || token.MadeBy == "" {
		return err
	}
	tokens, err := c.store.TokensOf(ctx, token.Subject)
	if err != nil {
		return err
	}
	byID := make(map[string]model.Token, len(tokens))
	for _, other := range tokens {
		byID[other.ID] = other
	}
	chain := 0
	for id := token.MadeBy; id != "" && chain < maxTokenChain; id = byID[id].MadeBy {
		chain++
	}
	switch maker, valid := byID[token.MadeBy]; {
	case !valid:
		return request.ErrSignedOut
	case chain == maxTokenChain:
		return access.Errorf(access.LimitExceeded, "at most %d tokens in a row can make each other; use an earlier one", maxTokenChain)
	case token.Expires.IsZero():
		token.Expires = maker.Expires
	case rule.Outlasts(token.Expires, maker.Expires):
		return input.Invalid("expires: a token cannot outlive the one that makes it, which expires at %s", maker.Expires.Format(time.RFC3339))
	}
	return nil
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

// ownTokens lists those that an actor may see and revoke: all of their user's, or for a narrow token, itself and those made with it.
func ownTokens(all []model.Token, actor Actor) []model.Token {
	if !actor.Limit.Narrows() {
		return all
	}
	return withOffspring(all, actor.Token)
}

// OwnTokens lists the viewer's tokens, oldest first.
func OwnTokens(ctx context.Context) ([]model.Token, error) {
	v := request.ViewerOf(ctx)
	all, err := request.Engine(ctx).Store.TokensOf(ctx, v.Subject)
	return ownTokens(all, Actor{Token: v.Token, Limit: v.Limit}), err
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

// RevokeToken ends a token, and those that were made with it. An actor revokes only their own.
func (c *Change) RevokeToken(ctx context.Context, id string) error {
	errMissing := access.Errorf(access.NotFound, "id: no token has the id %s", source.Quote(id))
	if !model.IsID(id) {
		return errMissing
	}
	token, err := c.store.Token(ctx, id)
	if err != nil {
		return err
	}
	if token == nil || !c.actor.OwnsTokensOf(token.Subject) {
		return errMissing
	}
	if err := c.locks.Targets(ctx, store.Write, token.Subject); err != nil {
		return err
	}
	tokens, err := c.store.TokensOf(ctx, token.Subject)
	if err != nil {
		return err
	}
	ended := withOffspring(ownTokens(tokens, c.actor), id)
	if len(ended) == 0 {
		return errMissing
	}
	for _, token := range ended {
		c.auditRevoked(token)
	}
	return c.store.DeleteToken(ctx, id)
}

func (c *Change) auditRevoked(token model.Token) {
	c.audit(model.AuditEntry{Action: model.TokenRevoked, Object: token.Subject, Before: model.JSON(token)})
}
