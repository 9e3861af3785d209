package engine

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/rule"
)

// Expiries says until when a subject holds each of its permissions. It is not safe for concurrent use.
type Expiries struct {
	sources Sources
	policy  *access.Policy
	env     rule.Environment
	subject access.Ref
	profile string
	// memberUntil has, for the subject and each of its teams, when the subject loses its grants.
	memberUntil map[access.Ref]time.Time
	// byPlace has, for each form that has been asked about, the latest expiry on each place.
	byPlace map[string]map[access.Ref]time.Time
}

// Expiries reads a subject's grants once, to answer for any number of times.
func (e *Engine) Expiries(ctx context.Context, subject access.Ref, profile string) (*Expiries, error) {
	found, err := e.Sources(ctx, subject)
	if err != nil {
		return nil, err
	}
	return &Expiries{found, e.Policy, e.Environment(), subject, profile, found.membershipsEnd(subject), map[string]map[access.Ref]time.Time{}}, nil
}

// membershipsEnd returns when the subject's last way into each team ends. It adds the memberships from the latest
// expiry to the earliest, so a team is first reached by the one that limits its best way.
func (s Sources) membershipsEnd(subject access.Ref) map[access.Ref]time.Time {
	memberships := slices.DeleteFunc(slices.Clone(s.Grants), func(g JudgedGrant) bool { return !g.GivesMembership() })
	slices.SortFunc(memberships, func(a, b JudgedGrant) int {
		return cmp.Or(b.Expires, rule.Forever).Compare(cmp.Or(a.Expires, rule.Forever))
	})
	until := map[access.Ref]time.Time{subject: rule.Forever}
	// waiting has the targets of the memberships whose subject has not been reached yet.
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
			for _, team := range s.TeamsUnder[targets[0]] {
				if _, reached := until[team]; !reached {
					until[team] = cmp.Or(g.Expires, rule.Forever)
					targets = append(targets, waiting[team]...)
				}
			}
		}
	}
	return until
}

// Lasts reports whether the subject's grants of one form of a permission cover a whole path until a time, or for good
// if that is zero.
func (e *Expiries) Lasts(form string, path access.Path, until time.Time) bool {
	if e.byPlace[form] == nil {
		e.byPlace[form] = e.latest(form)
	}
	return slices.ContainsFunc(rule.Covering(path), func(place access.Ref) bool {
		return !e.byPlace[form][place].Before(cmp.Or(until, rule.Forever))
	})
}

func (e *Expiries) latest(form string) map[access.Ref]time.Time {
	latest := map[access.Ref]time.Time{}
	withNoGrant := e.policy.Decide(access.Holder{Subject: e.subject}, time.Time{})
	for _, place := range e.env.ForForm(withNoGrant, form).Places() {
		latest[place] = rule.Forever
	}
	for _, g := range e.sources.Grants {
		until := slices.MinFunc([]time.Time{cmp.Or(g.Expires, rule.Forever), e.memberUntil[g.Subject]}, time.Time.Compare)
		for _, place := range g.Covers(e.profile, form).Places() {
			if until.After(latest[place]) {
				latest[place] = until
			}
		}
	}
	return latest
}
