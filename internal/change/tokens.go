package change

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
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
	if !c.actor.system && token.Subject != c.actor.Subject {
		return access.Errorf(access.Forbidden, "you can make tokens only for yourself")
	}
	if err := CheckKind(c.policy, "user", access.User, token.Subject); err != nil {
		return err
	}
	if err := c.lock(ctx, store.Write, token.Subject); err != nil {
		return err
	}
	if user, err := c.engine.User(ctx, token.Subject); err != nil || user == nil {
		return cmp.Or(err, inArgument("user", notFound(token.Subject)))
	}
	if err := checkText("name", token.Name, maxName); err != nil {
		return err
	}
	if err := c.checkFuture(token.Expires); err != nil || token.MadeBy == "" {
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
		return invalid("expires: a token cannot outlive the one that makes it, which expires at %s", maker.Expires.Format(time.RFC3339))
	}
	return nil
}

// checkLimit returns a new token's limit, which takes from the actor's own whatever it leaves out.
func (c *Change) checkLimit(ctx context.Context, user access.Ref, asked model.Limit) (model.Limit, error) {
	own := c.actor.Limit
	limit := model.Limit{Permissions: own.Permissions, Organization: cmp.Or(asked.Organization, own.Organization), Profile: cmp.Or(asked.Profile, own.Profile)}
	if asked.Permissions != nil {
		limit.Permissions = append([]string{}, model.Distinct(asked.Permissions)...)
	}
	for _, permission := range asked.Permissions {
		if err := c.policy.CheckPermissions(permission); err != nil {
			return limit, inArgument("permissions", err)
		}
	}
	if own.Permissions != nil && len(without(limit.Permissions, own.Permissions)) > 0 ||
		limit.Organization != cmp.Or(own.Organization, limit.Organization) || limit.Profile != cmp.Or(own.Profile, limit.Profile) {
		return limit, access.Errorf(access.Forbidden, "a narrow token can make only tokens with its own organization and profile, and some of its permissions")
	}
	if asked.Profile != "" {
		if _, err := c.policy.Profile(asked.Profile); err != nil {
			return limit, inArgument("profile", err)
		}
	}
	if asked.Organization == "" {
		return limit, nil
	}
	return limit, c.requireHoldingIn(ctx, user, asked.Organization)
}

// requireHoldingIn checks that a user has a grant that reaches into an organization. One in which they have nothing
// looks missing, so that making a token does not show which exist.
func (c *Change) requireHoldingIn(ctx context.Context, user, organization access.Ref) error {
	if err := CheckKind(c.policy, "organization", access.Organization, organization); err != nil {
		return err
	}
	path, err := c.engine.Path(ctx, organization)
	if err != nil {
		return err
	}
	holders, err := c.engine.Holders(ctx, []access.Ref{user})
	if err != nil {
		return err
	}
	reaches := func(g access.Grant) bool {
		return g.Target.Within(organization) || slices.Contains(rule.Covering(path), g.Target[0])
	}
	if len(path) > 0 && (c.actor.system || holders[user] != nil && slices.ContainsFunc(holders[user].Grants, reaches)) {
		return c.lockPaths(store.Read, path)
	}
	return access.Errorf(access.NotFound, "organization: %s does not exist, or you have no grant there", organization)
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
	if token == nil || !c.actor.system && token.Subject != c.actor.Subject {
		return errMissing
	}
	if err := c.lock(ctx, store.Write, token.Subject); err != nil {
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
