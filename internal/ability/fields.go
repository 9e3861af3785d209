package ability

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
)

// FieldUse says which of an app's fields a subject could use, under any profile, by what it holds where the reader may see.
// It is for one goroutine.
type FieldUse struct {
	comparison *Comparison
	fields     []model.GuardedField
	// inParts says that what a subject's teams give adds to what its own grants give, and so is worked out once for all
	// members. That is not so if a restriction asks about the subject, or a condition reads a variable.
	inParts bool
	ofTeams map[*store.Teams]reaches
}

// reaches has a reach for no profile, and for each one that adds to it.
type reaches map[string]reach

// reach has the permissions that are held on some visible place. They are true if one is the site.
type reach map[string]bool

// FieldUse shares what the comparison has read.
func (c *Comparison) FieldUse(fields []model.GuardedField) *FieldUse {
	policy := c.engine.Policy
	reads := policy.Reads()
	inParts := !reads.Now && len(reads.Subject)+len(reads.Request) == 0 && !slices.ContainsFunc(policy.Permissions(), func(permission string) bool {
		return slices.ContainsFunc(policy.RestrictionsOn(permission), rule.RestrictsBySubject)
	})
	return &FieldUse{c, fields, inParts, map[*store.Teams]reaches{}}
}

// Usable lists those fields for one of the subjects whose grants have been read.
func (u *FieldUse) Usable(ctx context.Context, live *engine.LiveGrants, subject access.Ref) (usable []string, err error) {
	if !live.Has(subject) || len(u.fields) == 0 {
		return nil, nil
	}
	all, sure, err := u.sumOfParts(ctx, live, subject)
	if err == nil && !sure {
		all, err = u.reachesOf(ctx, live.Decide(subject, live.ByGrantee))
	}
	for profile, own := range all {
		for _, field := range u.fields {
			if !slices.ContainsFunc(field.Needs, func(need model.Need) bool { return !own.meets(need, profile) }) {
				usable = append(usable, field.Coordinate)
			}
		}
	}
	return model.Distinct(usable), err
}

// sumOfParts is not sure if a profile that a field asks for adds to one part only what the other may have without it.
func (u *FieldUse) sumOfParts(ctx context.Context, live *engine.LiveGrants, subject access.Ref) (sum reaches, sure bool, err error) {
	if !u.inParts {
		return nil, false, nil
	}
	teams := live.SharedTeams(subject)
	if u.ofTeams[teams] == nil {
		grants := slices.Concat(model.Map(teams.Refs, func(team access.Ref) []access.Grant { return live.ByGrantee[team] })...)
		u.ofTeams[teams], err = u.reachesOf(ctx, u.comparison.engine.Policy.Decide(access.Holder{Grants: grants}, live.At))
		if err != nil {
			return nil, false, err
		}
	}
	own, err := u.reachesOf(ctx, u.comparison.engine.Policy.Decide(access.Holder{Subject: subject, Grants: live.ByGrantee[subject]}, live.At))
	if err != nil {
		return nil, false, err
	}
	shared, sum, sure := u.ofTeams[teams], reaches{}, true
	for _, part := range []reaches{own, shared} {
		for profile := range part {
			sum[profile] = union(own[""], own[profile], shared[""], shared[profile])
		}
	}
	for profile := range sum {
		mayBeCovered := profile != "" && maps.Equal(sum[profile], sum[""])
		sure = sure && (!mayBeCovered || !u.asksFor(profile))
	}
	return sum, sure, nil
}

func (u *FieldUse) asksFor(profile string) bool {
	return slices.ContainsFunc(u.fields, func(field model.GuardedField) bool {
		return slices.ContainsFunc(field.Needs, func(need model.Need) bool { return slices.Contains(need.Profiles, profile) })
	})
}

func (u *FieldUse) reachesOf(ctx context.Context, permissions *access.Permissions) (reaches, error) {
	all, plain := reaches{}, PerProfile{permissions.As("")}
	for _, acting := range AnyProfile(permissions) {
		// A profile that adds nothing here comes from elsewhere, and must not show.
		found, shows := reach{}, acting.Profile() == ""
		for _, permission := range rule.PermissionsFor(acting, access.Site) {
			hasPlace, onSite, err := u.comparison.hasPlace(ctx, PerProfile{acting}, nil, permission)
			if hasPlace {
				found[permission] = onSite
			}
			if hasPlace && !shows {
				shows, _, err = u.comparison.hasPlace(ctx, PerProfile{acting}, plain, permission)
			}
			if err != nil {
				return nil, err
			}
		}
		if shows {
			all[acting.Profile()] = found
		}
	}
	return all, nil
}

func union(parts ...reach) reach {
	sum := reach{}
	for _, part := range parts {
		for permission, onSite := range part {
			sum[permission] = sum[permission] || onSite
		}
	}
	return sum
}

func (r reach) meets(need model.Need, profile string) bool {
	if need.Permission == "" {
		return slices.Contains(need.Profiles, profile)
	}
	onSite, has := r[need.Permission]
	return has && (onSite || !need.OnSite)
}
