package engine

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/rule"
)

// Permissions computes what a subject may do under its active profile; nil if it does not exist.
func (e *Engine) Permissions(ctx context.Context, subject access.Ref) (*access.Permissions, error) {
	standing, err := e.Standing(ctx, subject)
	return standing.Permissions, err
}

// Anybody returns what a request with no credentials may do; nil if the policy gives it no role.
func (e *Engine) Anybody() *access.Permissions { return e.unstoredNow(access.Anybody) }

// Everyone returns what the everyone and anybody roles give each user; nil if the policy has neither.
func (e *Engine) Everyone() *access.Permissions { return e.unstoredNow(access.Everyone) }

func (e *Engine) unstoredNow(subject access.Ref) *access.Permissions {
	if !e.Policy.Reads().Now {
		return e.unstored[subject]
	}
	return AtTime(e.unstored[subject], e.Now())
}

// decideUnstored computes what access.Everyone and access.Anybody may do, leaving out one that has no role.
func decideUnstored(policy *access.Policy) map[access.Ref]*access.Permissions {
	unstored := map[access.Ref]*access.Permissions{}
	for subject, roles := range map[access.Ref]string{access.Anybody: policy.Anybody(), access.Everyone: policy.Anybody() + policy.Everyone()} {
		if roles != "" {
			unstored[subject] = policy.Decide(access.Holder{Subject: subject}, time.Time{})
		}
	}
	unstored[access.Everyone] = unstored[access.Everyone].With(access.Variables{Subject: nothingSet(policy)})
	return unstored
}

// PermissionsOf is Permissions for many subjects at once.
func (e *Engine) PermissionsOf(ctx context.Context, subjects ...access.Ref) (map[access.Ref]*access.Permissions, error) {
	view, cached, err := e.validateCache(ctx)
	if err != nil {
		return nil, err
	}
	// The clock is read once. A team's grants last as long as the membership, so the same time must judge both.
	now := e.Now()
	// Plain SQL can change an app's tables with no entry in the log. Only Standing allows for that.
	cached = cached && e.Store.AtPresent() && !app.HoldsAccess(e.Store.App())
	all := map[access.Ref]*access.Permissions{}
	var missing []access.Ref
	for _, subject := range subjects {
		if !subject.IsObject() {
			all[subject] = AtTime(e.unstored[subject], now)
			continue
		}
		if cached {
			// An expiry writes no audit entry, so cached permissions know when their first grant expires.
			if permissions, ok := e.cache.permissions.Get(view, subject); ok && rule.Live(permissions.Until(), now) {
				all[subject] = AtTime(permissions, now)
				continue
			}
		}
		missing = append(missing, subject)
	}
	if err := e.rereadSubjects(ctx, all, now); err != nil {
		return nil, err
	}
	if len(missing) == 0 {
		return all, nil
	}
	loaded, err := e.At(now).LoadSubjects(ctx, missing)
	if err != nil {
		return nil, err
	}
	for subject, h := range loaded {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		all[subject] = h.Decide(e.Policy, now)
		// An app's row can go without an entry in the log.
		if cached && !e.Store.Hosted(subject.Type()) {
			e.cache.permissions.Put(view, subject, all[subject], h.size(e.Policy), h.tags...)
		}
	}
	return all, nil
}

// rereadSubjects gives some cached permissions the attributes that an app now has for their users.
func (e *Engine) rereadSubjects(ctx context.Context, cached map[access.Ref]*access.Permissions, now time.Time) error {
	if !e.rereadsSubjects() {
		return nil
	}
	users := model.ObjectsOf(slices.Collect(maps.Keys(cached)), access.User)
	attributes, err := e.subjectAttributes(ctx, users)
	for _, user := range users {
		cached[user] = cached[user].With(access.Variables{Now: now, Subject: attributes[user]})
	}
	return err
}

// LoadedSubject is a subject as access.Policy.Decide takes it, with the cache's tags for what it was read from.
type LoadedSubject struct {
	access.Holder
	attributes access.Attributes
	tags       []string
	// stored has its grants as the store has them.
	stored []model.Grant
}

// Decide returns what the subject may do at a time, with no request values.
func (h *LoadedSubject) Decide(policy *access.Policy, now time.Time) *access.Permissions {
	return policy.Decide(h.Holder, now).With(access.Variables{Now: now, Subject: h.attributes})
}

// size is roughly the bytes that the subject's permissions take.
func (h *LoadedSubject) size(policy *access.Policy) int {
	size := 400
	for _, value := range h.attributes {
		size += 100 + len(model.JSON(value))
	}
	for _, grant := range h.Grants {
		size += 10 + len(grant.Target[0])
		// A grant under a profile is also kept whole, for a switch to another.
		if grant.Role != nil && grant.Role.Profile != "" {
			size += 150
		}
	}
	// Each condition can hold the same targets again, and the teams are kept.
	if conditions := len(policy.Conditions()); conditions > 0 {
		size += min(conditions, 4)*(200+10*len(h.Grants)) + 50*len(h.Teams)
	}
	return size
}

// LoadSubjects returns those of some subjects that exist, each with a copy of its own live grants and its teams'.
func (e *Engine) LoadSubjects(ctx context.Context, subjects []access.Ref) (map[access.Ref]*LoadedSubject, error) {
	live, err := e.LiveGrants(ctx, subjects)
	if err != nil {
		return nil, err
	}
	loaded := make(map[access.Ref]*LoadedSubject, len(live.stored.Subjects))
	for subject := range live.Subjects() {
		loaded[subject] = live.loaded(subject)
	}
	return loaded, nil
}

// loaded takes a subject that exists.
func (live *LiveGrants) loaded(subject access.Ref) *LoadedSubject {
	h := &LoadedSubject{Holder: live.forDecide(subject, live.ByGrantee), attributes: live.attributes[subject]}
	for _, grantee := range append([]access.Ref{subject}, h.Teams...) {
		h.stored = append(h.stored, live.stored.Grants[grantee]...)
	}
	h.tags = tagsOf(subject, live.SharedTeams(subject), h.stored, live.stored.Roles)
	return h
}
