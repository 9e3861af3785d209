package engine

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/store"
)

// never is later than any expiry.
var never = time.Date(10000, time.January, 1, 0, 0, 0, 0, time.UTC)

// Expiries says until when a subject holds each of its permissions. It is not safe for concurrent use.
type Expiries struct {
	terms []term
	// byTarget has, for each permission that has been asked about, the latest expiry on each target.
	byTarget map[string]map[access.Ref]time.Time
}

// term is what one grant gives, and when the subject loses it.
type term struct {
	gives *access.Permissions
	until time.Time
}

// LoadExpiries reads a subject's grants once, to answer for any number of times.
func LoadExpiries(ctx context.Context, s *store.Store, subject access.Ref, profile string) (*Expiries, error) {
	found, err := loadSources(ctx, s, subject)
	if err != nil {
		return nil, err
	}
	self := s.Policy().Decide(access.Holder{Subject: subject}, time.Time{})
	e := &Expiries{terms: []term{{self, never}}, byTarget: map[string]map[access.Ref]time.Time{}}
	memberUntil := found.membershipsEnd(subject)
	for _, g := range found.grants {
		until := cmp.Or(g.Expires, never)
		if memberUntil[g.Subject].Before(until) {
			until = memberUntil[g.Subject]
		}
		e.terms = append(e.terms, term{g.alone.As(profile), until})
	}
	return e, nil
}

// membershipsEnd returns when the subject's last way into each team ends. It adds the memberships from the latest
// expiry to the earliest, so a team is first reached by the one that limits its best way.
func (s sources) membershipsEnd(subject access.Ref) map[access.Ref]time.Time {
	memberships := slices.DeleteFunc(slices.Clone(s.grants), func(g heldGrant) bool { return !g.givesMembership() })
	slices.SortFunc(memberships, func(a, b heldGrant) int { return cmp.Or(b.Expires, never).Compare(cmp.Or(a.Expires, never)) })
	until := map[access.Ref]time.Time{subject: never}
	// waiting has the targets of the memberships whose holder has not been reached yet.
	waiting, entered := map[access.Ref][]access.Ref{}, map[access.Ref]bool{}
	for _, g := range memberships {
		if _, reached := until[g.Subject]; !reached {
			waiting[g.Subject] = append(waiting[g.Subject], g.Target)
			continue
		}
		for targets := []access.Ref{g.Target}; len(targets) > 0; targets = targets[1:] {
			if entered[targets[0]] {
				continue
			}
			entered[targets[0]] = true
			for _, team := range s.teamsUnder[targets[0]] {
				if _, reached := until[team]; !reached {
					until[team] = cmp.Or(g.Expires, never)
					targets = append(targets, waiting[team]...)
				}
			}
		}
	}
	return until
}

// Lasts reports whether the subject holds a permission on a whole path until a time, or for good if that is zero.
func (e *Expiries) Lasts(permission string, path access.Path, until time.Time) bool {
	latest := e.latest(permission)
	return slices.ContainsFunc(path, func(ref access.Ref) bool {
		return !latest[ref].Before(cmp.Or(until, never)) || !latest[access.Class(ref.Type())].Before(cmp.Or(until, never))
	})
}

func (e *Expiries) latest(permission string) map[access.Ref]time.Time {
	if latest, known := e.byTarget[permission]; known {
		return latest
	}
	latest := map[access.Ref]time.Time{}
	for _, t := range e.terms {
		filter := t.gives.Filter(permission)
		targets := filter.Objects
		for _, typ := range filter.Types {
			targets = append(targets, access.Class(typ))
		}
		if filter.All {
			targets = append(targets, access.Site)
		}
		for _, target := range targets {
			if t.until.After(latest[target]) {
				latest[target] = t.until
			}
		}
	}
	e.byTarget[permission] = latest
	return latest
}
