package explain

import (
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// Refused is a caller who lacks a permission on a target, and asks why.
type Refused struct {
	Engine      *engine.Engine
	Evaluator   *engine.Evaluator
	Permissions *access.Permissions
	// Limit is that of their token, key or viewing.
	Limit      model.Limit
	Permission string
	// Path is whole, or empty if the target is missing.
	Path access.Path
}

// Reason is one cause of a refusal. Each field after Message is for one kind.
type Reason struct {
	Kind      Miss
	Message   string
	Condition access.Condition
	Profile   string
	Ended     time.Time
}

// These two are only for a Reason.
const (
	Limited    Miss = "LIMITED"
	NotGranted Miss = "NOT_GRANTED"
)

// Reasons has at least one. They name no role, team or object. Of a target that the caller may not read they are the same as of a
// missing one, except for what the caller could find out by switching profiles.
func (r Refused) Reasons(ctx context.Context) ([]Reason, error) {
	if r.Limit.Permissions != nil && !slices.Contains(r.Limit.Permissions, r.Permission) {
		return []Reason{{Kind: Limited, Message: "your token or key is limited to other permissions than " + r.Permission}}, nil
	}
	told, err := r.pathToTellOf(ctx)
	if err != nil {
		return nil, err
	}
	holds := r.Engine.Rule(r.Permissions, r.Permission)
	reasons, err := r.missedCondition(ctx, holds, told)
	if err != nil {
		return nil, err
	}
	profiles, err := r.otherProfiles(ctx)
	if err != nil {
		return nil, err
	}
	reasons = append(reasons, profiles...)
	if len(reasons) == 0 {
		reasons = []Reason{r.notGiven(holds)}
	}
	ended, err := r.lastEnd(ctx, told)
	if !ended.IsZero() {
		message := "a grant of yours that would give " + r.Permission + " ended at " + ended.Format(time.RFC3339)
		reasons = append(reasons, Reason{Kind: Expired, Message: message, Ended: ended})
	}
	return reasons, err
}

// missedCondition has one reason or none. For anywhere, it is a condition that withholds the permission on every target.
func (r Refused) missedCondition(ctx context.Context, holds rule.Rule, told access.Path) ([]Reason, error) {
	if told[0] == access.Anywhere && rule.Passes(holds, told) {
		return nil, nil
	}
	missed, err := r.Evaluator.Missed(ctx, holds, told, nil)
	if missed.Name == "" {
		return nil, err
	}
	return []Reason{{Kind: Unmet, Message: rule.DeniedOn(nil, r.Permission, missed).Error(), Condition: missed}}, err
}

// notGiven does not depend on the target.
func (r Refused) notGiven(holds rule.Rule) Reason {
	circumstances := r.withinLimit()
	if profile, err := r.Engine.Policy.Profile(r.Permissions.Profile()); err == nil && len(r.Permissions.Profiles()) > 1 {
		circumstances = " while you act as " + profile.Label + circumstances
	}
	if len(rule.PlacesOnly(holds).Places()) == 0 {
		return Reason{Kind: NotGranted, Message: "none of your roles gives " + r.Permission + circumstances}
	}
	return Reason{Kind: Elsewhere, Message: "your roles give " + r.Permission + circumstances + ", but not on this target, or it does not exist"}
}

func (r Refused) withinLimit() string {
	if r.Limit.Organization != "" || r.Limit.FixesProfile() {
		return " within the limits of this sign-in"
	}
	return ""
}

// pathToTellOf is the target's if the caller may read it. Otherwise it is anywhere, of which they learn only about themselves.
func (r Refused) pathToTellOf(ctx context.Context) (access.Path, error) {
	readable, err := r.Evaluator.Passes(ctx, r.Engine.ReadRule(r.Permissions, r.Path), r.Path)
	if err != nil || !readable {
		return rule.Anywhere, err
	}
	return r.Path, nil
}

func (r Refused) otherProfiles(ctx context.Context) (reasons []Reason, err error) {
	if r.Limit.Narrows() {
		return nil, nil
	}
	for _, name := range r.Permissions.Profiles() {
		allowed, err := r.Evaluator.Passes(ctx, r.Engine.Rule(r.Permissions.As(name), r.Permission), r.Path)
		if err != nil {
			return nil, err
		}
		if profile, _ := r.Engine.Policy.Profile(name); allowed {
			reasons = append(reasons, Reason{Kind: OtherProfile, Message: "you have " + r.Permission + " here only as " + profile.Label, Profile: name})
		}
	}
	return reasons, nil
}

// lastEnd is when the last of the caller's own grants that reach a path expired. A team's grants are not theirs to know. Nor is what
// a stored role has now, unless they may read it: they could otherwise watch the role of a tenant that they have left.
func (r Refused) lastEnd(ctx context.Context, path access.Path) (ended time.Time, err error) {
	if r.Limit.Narrows() {
		return ended, nil
	}
	grants, err := r.Engine.Store.AllGrants(ctx, store.GrantScope{Subjects: []access.Ref{r.Permissions.Subject()}})
	if err != nil {
		return ended, err
	}
	now := r.Engine.Now()
	expired, err := r.Engine.JudgeEach(ctx, slices.DeleteFunc(grants, func(g model.Grant) bool { return rule.Live(g.Expires, now) }))
	if err != nil {
		return ended, err
	}
	for _, g := range expired {
		if !g.Expires.After(ended) || !g.Reaches(r.Permission, path) {
			continue
		}
		mayKnow, err := r.mayKnowContentsOf(ctx, g.Grant)
		if err != nil {
			return time.Time{}, err
		}
		if mayKnow {
			ended = g.Expires
		}
	}
	return ended, nil
}

func (r Refused) mayKnowContentsOf(ctx context.Context, g model.Grant) (bool, error) {
	if g.AppRole != "" {
		return false, nil
	}
	if g.Role == "" || r.Engine.Policy.IsBuiltIn(g.Role) {
		return true, nil
	}
	path, err := r.Engine.Path(ctx, model.RoleRef(g.Role))
	if err != nil {
		return false, err
	}
	return r.Evaluator.Passes(ctx, r.Engine.ReadRule(r.Permissions, path), path)
}
