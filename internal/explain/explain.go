// Package explain says why a subject has a permission on a target, or what nearly gives it. The answer itself comes from the
// same rule as that of can.
//
// explain.go reads all that is needed, in one snapshot. chains.go then puts chains together from two parts: a route from the
// subject to a grantee (team_routes.go), and an ending from that grant to the target (endings.go).
package explain

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Answer explains a question with one permission. It shows only the grants and the objects that are readable, and no
// attribute's value.
func Answer(ctx context.Context, e *engine.Engine, q engine.Question, readable rule.Rule) (Explanation, error) {
	subject, target, err := parseQuestion(e.Policy, q)
	if err != nil {
		return Explanation{}, err
	}
	x := explainer{policy: e.Policy, env: e.Environment(), subject: subject, permission: q.AnyOf[0]}
	err = e.Store.Snapshot(ctx, func(tx *store.Store) error { return x.load(ctx, e.On(tx.At(x.env.Now)), q, target, readable) })
	switch {
	case err != nil:
		return Explanation{}, err
	case x.Allowed:
		x.findChains(ctx)
	case len(x.path) > 0:
		x.findNearMisses(ctx)
	}
	if err := ctx.Err(); err != nil {
		return Explanation{}, err
	}
	if q.Profile != nil {
		x.Profile = *q.Profile
	} else if x.profileShows() {
		x.Profile = x.actingAs
	}
	return x.Explanation, nil
}

// AnswerTo is Answer as far as a reader may see. It says that a user is suspended only if the reader could look that up.
func AnswerTo(ctx context.Context, e *engine.Engine, q engine.Question, reader *access.Permissions) (Explanation, error) {
	explanation, err := Answer(ctx, e, q, e.Rule(reader, "grant.read"))
	if err != nil || explanation.Allowed {
		return explanation, err
	}
	subject := access.Ref(q.Subject)
	if suspended, err := IsSuspended(ctx, e, subject); err != nil || !suspended {
		return explanation, err
	}
	explanation.Suspended, err = showsUser(ctx, e, reader, subject)
	return explanation, err
}

// parseQuestion returns the first fault under the name of its argument.
func parseQuestion(policy *access.Policy, q engine.Question) (subject, target access.Ref, err error) {
	if subject, err = policy.ParseSubject(q.Subject); err != nil {
		return "", "", fmt.Errorf("subject: %w", err)
	}
	if target, err = policy.ParseAsked(q.Target); err != nil {
		return "", "", fmt.Errorf("target: %w", err)
	}
	if err := policy.CheckPermissions(q.AnyOf...); err != nil {
		return "", "", fmt.Errorf("permission: %w", err)
	}
	if q.Profile != nil {
		if _, err := policy.Profile(*q.Profile); err != nil {
			return "", "", fmt.Errorf("profile: %w", err)
		}
	}
	return subject, target, nil
}

// formAs is a form of the permission under a profile, on a target.
type formAs struct {
	form, profile string
	on            access.Ref
}

type explainer struct {
	Explanation
	policy  *access.Policy
	env     rule.Environment
	subject access.Ref
	// actingAs is the subject's profile, whether or not the caller may be told.
	actingAs   string
	permission string
	path       access.Path
	// organizations has the paths of those from which the permission reaches the target, as one of their members.
	organizations []access.Path
	sources       engine.Sources
	// readable has the objects of the sources, and those that conditions were tested on, which the caller may be told of.
	readable map[access.Ref]bool
	// forms are those of the permission that the subject's roles give, and checks what the conditions say of each.
	forms  []string
	checks map[formAs][]rule.Check
	// strictChecks is checks with no request value assumed. It is empty unless the question assumes them.
	strictChecks map[formAs][]rule.Check
	// work counts towards maxWork.
	work int
}

func (e *explainer) load(ctx context.Context, site *engine.Engine, q engine.Question, target access.Ref, readable rule.Rule) error {
	permissions, err := site.Permissions(ctx, e.subject)
	if err != nil {
		return err
	}
	exists := permissions != nil
	if !exists && e.subject.Type() == access.User {
		// A user who does not exist has the same near misses as a stranger, so that they do not tell the two apart.
		permissions = site.Everyone()
	}
	if permissions == nil {
		return nil
	}
	permissions = engine.Question{Request: q.Request, AnyRequest: q.AnyRequest}.AsAsked(permissions)
	if exists && e.subject.IsObject() {
		// Before any expiry, the subject is in every team that it ever was.
		e.sources, err = site.At(time.Date(1, time.January, 2, 0, 0, 0, 0, time.UTC)).Sources(ctx, e.subject)
		if err != nil {
			return err
		}
	}
	e.path, err = site.Path(ctx, target)
	if err != nil {
		return err
	}
	evaluator := site.NewEvaluator(e.path)
	evaluator.ExpectAll(e.sources.Paths)
	e.actingAs = q.AsAsked(permissions).Profile()
	allowed, err := evaluator.Passes(ctx, site.Rule(q.AsAsked(permissions), e.permission), e.path)
	if err != nil {
		return err
	}
	e.Allowed = allowed && exists
	e.organizations, err = evaluator.OrganizationsReaching(ctx, e.path, e.permission)
	if err != nil {
		return err
	}
	if err := e.loadChecks(ctx, evaluator, permissions); err != nil {
		return err
	}
	return e.loadReadable(ctx, evaluator, readable)
}

// loadChecks tests the conditions of each form under each profile that a chain could have.
func (e *explainer) loadChecks(ctx context.Context, evaluator *engine.Evaluator, permissions *access.Permissions) (err error) {
	e.forms = []string{e.permission}
	if evaluator == nil || len(e.path) == 0 {
		return nil
	}
	roles, profiles := slices.Clone(e.policy.Roles()), []string{e.actingAs, ""}
	for _, g := range e.sources.Grants {
		roles = append(roles, g.Definition)
		profiles = append(profiles, g.Definition.Profile)
	}
	for _, role := range roles {
		gives, _ := e.policy.Gives(role)
		for _, form := range gives {
			if permission, _ := model.SplitForm(form); permission == e.permission && !slices.Contains(e.forms, form) {
				e.forms = append(e.forms, form)
			}
		}
	}
	profiles = model.Distinct(profiles)
	e.checks, err = e.checksOf(ctx, evaluator, permissions, profiles)
	if variables := permissions.Variables(); err == nil && variables.AnyRequest {
		variables.AnyRequest = false
		e.strictChecks, err = e.checksOf(ctx, evaluator, permissions.With(variables), profiles)
	}
	return err
}

func (e *explainer) checksOf(ctx context.Context, evaluator *engine.Evaluator, permissions *access.Permissions, profiles []string) (checks map[formAs][]rule.Check, err error) {
	checks = map[formAs][]rule.Check{}
	for _, profile := range profiles {
		acting := permissions.As(profile)
		for _, form := range e.forms {
			for _, path := range append([]access.Path{e.path}, e.organizations...) {
				checks[formAs{form, profile, path[0]}], err = evaluator.Explain(ctx, e.env.ForForm(acting, form), path)
				if err != nil {
					return nil, err
				}
			}
		}
	}
	return checks, nil
}

func (e *explainer) loadReadable(ctx context.Context, evaluator *engine.Evaluator, readable rule.Rule) (err error) {
	paths := slices.AppendSeq(slices.Clone(e.organizations), maps.Values(e.sources.Paths))
	for _, checks := range e.checks {
		paths = append(paths, model.Map(checks, func(c rule.Check) access.Path { return c.Path })...)
	}
	e.readable = make(map[access.Ref]bool, len(paths))
	for _, path := range paths {
		if len(path) == 0 {
			continue
		}
		e.readable[path[0]], err = evaluator.Passes(ctx, readable, path)
		if err != nil {
			return err
		}
	}
	return nil
}
