package change

import (
	"cmp"
	"context"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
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
// made with an API token ends when that one does.
func (c *Change) CreateToken(ctx context.Context, user access.Ref, name string, expires time.Time) (model.Token, string, error) {
	token := model.Token{ID: model.NewID(), Subject: user, Name: name, Created: c.now, Expires: expires, MadeBy: c.actor.Token}
	if err := c.checkToken(ctx, &token); err != nil {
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
	made := map[string][]model.Token{}
	for _, other := range tokens {
		made[other.MadeBy] = append(made[other.MadeBy], other)
	}
	for ended := []model.Token{*token}; len(ended) > 0; ended = ended[1:] {
		c.auditRevoked(ended[0])
		ended = append(ended, made[ended[0].ID]...)
	}
	return c.store.DeleteToken(ctx, id)
}

func (c *Change) auditRevoked(token model.Token) {
	c.audit(model.AuditEntry{Action: model.TokenRevoked, Object: token.Subject, Before: model.JSON(token)})
}

// SignIn makes a user at first sight, and keeps their verified address current. It writes only for a change.
func SignIn(ctx context.Context, e *engine.Engine, user access.Ref, name, email string) error {
	if details, err := newDetails(ctx, e, user, name, email); err != nil || details == nil {
		return err
	}
	save := func(c *Change) error {
		if err := c.lock(ctx, store.Write, user); err != nil {
			return err
		}
		details, err := newDetails(ctx, c.engine, user, name, email)
		if err != nil || details == nil {
			return err
		}
		return c.save(ctx, At[Object]{Record: Object{ID: user, Details: details}})
	}
	_, err := Do(ctx, e, Actor{Subject: user}, save)
	// No lock keeps an address free, so another user can take it between the change's two looks at it.
	if access.CodeOf(err) == access.Conflict {
		_, err = Do(ctx, e, Actor{Subject: user}, save)
	}
	return err
}

// newDetails returns what a sign-in has to add, or nil. An address that another user has stays theirs: taking it, or
// joining the accounts, would hand over their invitations or their access.
func newDetails(ctx context.Context, e *engine.Engine, user access.Ref, name, email string) (*Details, error) {
	stored, err := e.User(ctx, user)
	if err != nil {
		return nil, err
	}
	exists := stored != nil
	if !exists {
		stored = &model.Object{}
	}
	if stored.Service {
		return nil, access.Errorf(access.Unauthenticated, "this id belongs to a service account, which no sign-in can become")
	}
	// An app that has a table of users makes them itself.
	if e.Store.App().Of(access.User) != nil {
		return nil, nil
	}
	var details Details
	if !exists && checkText("name", name, maxName) == nil {
		details.Name = &name
	}
	if email != "" && model.EmailKey(email) != model.EmailKey(stored.Email) && checkEmail(email) == nil {
		owners, err := e.Store.UsersByEmail(ctx, email)
		if err != nil {
			return nil, err
		}
		if len(owners) == 0 {
			details.Email = &email
		}
	}
	if exists && details.Email == nil {
		return nil, nil
	}
	return &details, nil
}
