package scenario

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

type Failure struct {
	Expectation
	Expected, Actual string
}

func (f Failure) String() string {
	return fmt.Sprintf("%s: %s\n    expected: %s\n    actual:   %s", f.Position, f.words(), f.Expected, f.Actual)
}

func (e Expectation) words() string {
	permissions, as := strings.Join(e.AnyOf, " or "), ""
	if e.Profile != nil {
		as = " as " + *e.Profile
	}
	switch e.Kind {
	case Objects:
		within := ""
		if e.Target != string(access.Site) {
			within = " within " + e.Target
		}
		return fmt.Sprintf("on which %s objects%s has %s%s %s?", e.Type, within, e.Subject, as, permissions)
	case Subjects:
		return fmt.Sprintf("which %s subjects%s have %s on %s?", e.Type, as, permissions, e.Target)
	case CanSet:
		names := model.Map(e.Setting.To, func(p engine.Property) string { return p.Name })
		return fmt.Sprintf("may %s%s set %s on %s?", e.Subject, as, cmp.Or(strings.Join(names, ", "), "nothing"), e.Target)
	case Profiles:
		return fmt.Sprintf("which profiles has %s?", e.Subject)
	default:
		return fmt.Sprintf("has %s%s %s on %s?", e.Subject, as, permissions, e.Target)
	}
}

// Run puts the scenario's data on an empty site and asks its questions. The error lists every fault of the file.
func (s *Scenario) Run(ctx context.Context, site *engine.Engine) ([]Failure, error) {
	if err := s.checkNamed(); err != nil {
		return nil, err
	}
	_, err := change.Do(ctx, site, change.System, func(c *change.Change) error { return c.Import(ctx, s.Records) })
	if err != nil {
		return nil, err
	}
	var failures []Failure
	for _, e := range s.Expectations {
		expected, actual, err := e.answer(ctx, site.At(e.At))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", e.Position, err)
		}
		if expected != actual {
			failures = append(failures, Failure{e, expected, actual})
		}
	}
	return failures, nil
}

// checkNamed refuses a question about an object that the file lacks: with a slip in its name, a cannot would always pass.
func (s *Scenario) checkNamed() error {
	if s.version < 2 {
		return nil
	}
	var faults source.Faults
	objects := model.Map(s.Records.Objects, func(o change.At[change.Object]) access.Ref { return o.Record.ID })
	for _, role := range slices.Concat(s.Policy.Roles(), input.Records(s.Records.Roles)) {
		objects = append(objects, model.RoleRef(role.Key))
	}
	slices.Sort(objects)
	for _, e := range s.Expectations {
		named := slices.Concat(model.Convert[access.Ref]([]string{e.Subject, e.Target}), e.named, engine.Named(s.Policy.Request(), e.Request))
		if e.Kind != Profiles {
			named = append(named, model.Convert[access.Ref](e.Are)...)
		}
		lacking := slices.DeleteFunc(model.Distinct(named), func(ref access.Ref) bool {
			_, found := slices.BinarySearch(objects, ref)
			return found || !ref.IsObject()
		})
		if e.Missing && len(lacking) == 0 {
			faults.Addf(e.Position, "the question says missing: true, but the file has all that it names")
		}
		for _, ref := range lacking {
			if !e.Missing {
				faults.Addf(e.Position, "the file has no object %s%s; if that is meant, add missing: true to the question", ref, nearest(ref, objects))
			}
		}
	}
	return faults.Err()
}

// nearest suggests an object of the same type, if the file has one.
func nearest(ref access.Ref, objects []access.Ref) string {
	if alike := model.ObjectsOf(objects, ref.Type()); len(alike) > 0 {
		return " (did you mean " + source.Nearest(string(ref), model.Convert[string](alike)) + "?)"
	}
	return ""
}

func (e Expectation) answer(ctx context.Context, site *engine.Engine) (expected, actual string, err error) {
	var listing store.Listing
	switch e.Kind {
	case Can:
		answers, err := site.Can(ctx, site, e.Question)
		return yesOrNo(e.Allowed), yesOrNo(slices.Contains(answers, true)), err
	case CanSet:
		setting, _ := engine.CheckSetting(site.Policy, e.Setting) // Load has seen any error.
		allowed, err := site.CanSet(ctx, e.Question, setting)
		return yesOrNo(e.Allowed), yesOrNo(allowed), err
	case Profiles:
		return e.profiles(ctx, site)
	case Objects:
		listing, err = site.Objects(ctx, e.Question)
	case Subjects:
		listing, err = site.Subjects(ctx, site, e.Question)
	}
	if err != nil {
		return "", "", err
	}
	refs, err := listing.Refs(ctx)
	expected, actual = fmt.Sprintf("%q", e.Are), fmt.Sprintf("%q", refs)
	if e.Everyone != nil {
		expected += ", everyone: " + yesOrNo(*e.Everyone)
		actual += ", everyone: " + yesOrNo(listing.Everyone)
	}
	return expected, actual, err
}

func yesOrNo(allowed bool) string {
	if allowed {
		return "yes"
	}
	return "no"
}

func (e Expectation) profiles(ctx context.Context, site *engine.Engine) (expected, actual string, err error) {
	permissions, err := site.Permissions(ctx, access.Ref(e.Subject))
	if e.Are != nil {
		expected, actual = fmt.Sprintf("%q ", e.Are), fmt.Sprintf("%q ", slices.Sorted(slices.Values(permissions.Profiles())))
	}
	if e.Active != nil {
		expected, actual = fmt.Sprintf("%sactive %q", expected, *e.Active), fmt.Sprintf("%sactive %q", actual, permissions.Profile())
	}
	return strings.TrimSpace(expected), strings.TrimSpace(actual), err
}
