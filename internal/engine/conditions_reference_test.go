package engine_test

import (
	"slices"
	"strconv"
	"strings"

	"github.com/canis-graphql/canis/access"
)

// The reference for conditions reads them as the policy file has them, and shares no logic with the product.

type condition struct {
	Type    string         `json:"type"`
	Label   string         `json:"label"`
	Inherit bool           `json:"inherit"`
	Where   map[string]any `json:"where"`
}

type restriction struct {
	Permissions []string `json:"permissions"`
	OnlyIf      string   `json:"only_if"`
	Unless      string   `json:"unless,omitempty"`
}

const (
	ifs             feature = "ifs"
	restrictions    feature = "restrictions"
	exemptions      feature = "unless"
	inheritance     feature = "conditions on ancestors"
	targetAlone     feature = "inherit: false"
	subjectTests    feature = "$subject"
	subjectsTeams   feature = "$subject through a team"
	canTests        feature = "can"
	ranges          feature = "ranges"
	unsetTests      feature = "null"
	narrowing       feature = "forms that a profile narrows"
	everyoneRole    feature = "the everyone role"
	anybodyRole     feature = "the anybody role"
	restrictedOfCan feature = "restrictions within can"
)

var featuresOfConditions = []feature{
	ifs, restrictions, exemptions, inheritance, targetAlone, subjectTests, subjectsTeams, canTests, ranges, unsetTests, narrowing,
	everyoneRole, anybodyRole, restrictedOfCan,
}

// lift is the one permission that is ever an unless.
const lift = "organization.lift"

func (p *policy) matches(pattern, permission string) bool {
	isUnless := slices.ContainsFunc(p.Restrictions, func(r restriction) bool { return r.Unless == permission })
	return pattern == permission || !isUnless && lists([]string{pattern}, permission)
}

// listed returns the conditions under which a list has a permission, with "" for none.
func (p *policy) listed(items []string, permission string) (conditions []string) {
	for _, item := range items {
		if pattern, condition, _ := strings.Cut(item, " if "); p.matches(pattern, permission) {
			conditions = append(conditions, condition)
		}
	}
	return conditions
}

// forms returns the conditions under which a role gives a permission.
func (r *reference) forms(holder *role, permission string) (conditions []string) {
	typ := before(permission, ".")
	if holder == nil || holder.Scope != "" && holder.Scope != "site" && typ != holder.Scope && len(r.parents(typ)) > 0 && !r.canLieBelow(typ, holder.Scope) {
		return nil
	}
	own := r.listed(holder.Permissions, permission)
	if holder.Profile == "" {
		return own
	}
	allowed := r.listed(r.Profiles[r.profile(holder.Profile)].Permissions, permission)
	for _, condition := range own {
		if slices.Contains(allowed, "") || slices.Contains(allowed, condition) {
			conditions = append(conditions, condition)
		} else if condition == "" && r.without != narrowing {
			conditions = append(conditions, allowed...)
		}
	}
	return conditions
}

// asker is a subject under one profile.
type asker struct {
	*reference
	subject access.Ref
	profile string
	// onlyOwn leaves out the everyone and anybody roles.
	onlyOwn bool
}

// granted returns the conditions under which the subject's grants give a permission on a target.
func (a asker) granted(permission string, target access.Ref) (conditions []string) {
	add := func(forms []string, on access.Ref) {
		if on != "" && (target == "anywhere" || a.covers(on, target)) {
			conditions = append(conditions, forms...)
		}
	}
	for _, h := range a.grantsOf(a.subject) {
		if h.profile != "" && h.profile != a.profile {
			continue
		}
		if h.Permission == permission {
			add([]string{""}, h.Target)
		}
		add(a.forms(a.role(h.Role), permission), h.Target)
		if typ := a.Types[typeOf(h.Target)]; typ != nil {
			add(a.forms(a.Roles[typ.Upstream], permission), a.organization(h.Target))
		}
	}
	isUser := strings.HasPrefix(string(a.subject), "user:")
	if isUser {
		add(a.forms(a.Roles[a.Self], permission), a.subject)
	}
	if (isUser || a.subject == "everyone") && !a.onlyOwn && a.without != everyoneRole {
		add(a.forms(a.Roles[a.Everyone], permission), "site")
	}
	if (isUser || a.subject == "everyone" || a.subject == "anybody") && !a.onlyOwn && a.without != anybodyRole {
		add(a.forms(a.Roles[a.Anybody], permission), "site")
	}
	return conditions
}

func (a asker) can(permission string, target access.Ref) bool {
	if a.objects[a.subject].ID == "" && a.subject != "everyone" && a.subject != "anybody" {
		return false
	}
	if key, isRole := strings.CutPrefix(string(target), "role:"); isRole {
		return a.role(key) != nil && a.canOnRole(permission, owner(key))
	}
	if target != "site" && target != "anywhere" && !isClass(target) && a.objects[target].ID == "" {
		return false
	}
	return a.holds(permission, target, target)
}

func (a asker) canOnRole(permission string, owner access.Ref) bool {
	if owner == "site" && permission == "role.read" {
		owner = "anywhere"
	}
	return a.holds(permission, owner, "role")
}

// holds takes as self the target of the conditions that do not inherit.
func (a asker) holds(permission string, target, self access.Ref) bool {
	forms := a.granted(permission, target)
	if target == "anywhere" {
		return len(forms) > 0
	}
	return a.unrestricted(permission, target, self) && slices.ContainsFunc(forms, func(name string) bool {
		return name == "" || a.without == ifs || slices.ContainsFunc(a.testedOn(a.Conditions[name], target, self), func(object access.Ref) bool {
			return a.covers(object, target) && a.meets(object, a.Conditions[name].Where)
		})
	})
}

func (a asker) testedOn(c *condition, target, self access.Ref) []access.Ref {
	inherits := c.Inherit && a.without != inheritance || a.without == targetAlone
	return keep(a.lineage(target), func(object access.Ref) bool { return typeOf(object) == c.Type && (inherits || object == self) })
}

func (a asker) unrestricted(permission string, target, self access.Ref) bool {
	for _, r := range a.Restrictions {
		if len(a.listed(r.Permissions, permission)) == 0 || a.without == restrictions {
			continue
		}
		c := a.Conditions[r.OnlyIf]
		exempt := func(on access.Ref) bool {
			return a.without != exemptions && slices.Contains(a.granted(r.Unless, on), "")
		}
		if r.Unless == "" {
			exempt = func(access.Ref) bool { return false }
		}
		for _, object := range a.testedOn(c, target, self) {
			if !a.meets(object, c.Where) && !exempt(object) {
				return false
			}
		}
		// A parent that is named but missing could have been one that fails.
		if lineage := a.lineage(target); len(lineage) > 0 && c.Inherit && !exempt(access.Class(c.Type)) {
			if missing := a.objects[lineage[len(lineage)-1]].Parent; missing != "" {
				return false
			}
		}
	}
	return true
}

func (a asker) meets(object access.Ref, where map[string]any) bool {
	for key, test := range where {
		var holds bool
		switch key {
		case "not":
			holds = !a.meets(object, test.(map[string]any))
		case "any":
			holds = slices.ContainsFunc(test.([]map[string]any), func(part map[string]any) bool { return a.meets(object, part) })
		case "all":
			holds = !slices.ContainsFunc(test.([]map[string]any), func(part map[string]any) bool { return !a.meets(object, part) })
		default:
			values := a.attributes[object][key]
			holds = test == nil && len(values) == 0 && a.without != unsetTests ||
				slices.ContainsFunc(values, func(value string) bool { return a.passes(value, test) })
		}
		if !holds {
			return false
		}
	}
	return true
}

func (a asker) passes(value string, test any) bool {
	ref := access.Ref(value)
	switch test := test.(type) {
	case []string:
		return slices.Contains(test, value)
	case string: // $subject
		inTeam := typeOf(ref) == "team" && a.objects[ref].ID != "" && a.without != subjectsTeams && slices.ContainsFunc(a.grantsOf(a.subject), func(h holding) bool {
			return slices.Contains(h.permissions, "team.member") && a.covers(h.Target, ref)
		})
		return a.without != subjectTests && (ref == a.subject || inTeam)
	case map[string]string:
		permission := test["can"]
		return a.without != canTests && a.objects[ref].ID != "" && slices.Contains(a.granted(permission, ref), "") &&
			(a.without == restrictedOfCan || a.unrestricted(permission, ref, ref))
	case map[string]int64:
		number := must(strconv.ParseInt(value, 10, 64))
		for word, bound := range test {
			if !map[string]bool{"lt": number < bound, "lte": number <= bound, "gt": number > bound, "gte": number >= bound}[word] {
				return false
			}
		}
		return a.without != ranges
	}
	return false
}

// decide takes a nil profile for the subject's active one.
func (r *reference) decide(q question, onlyOwn bool) bool {
	a := asker{r, q.subject, r.active(q.subject), onlyOwn}
	if q.profile != nil {
		a.profile = *q.profile
	}
	return slices.ContainsFunc(q.anyOf, func(permission string) bool { return a.can(permission, q.target) })
}

// decideSubjects takes a nil profile for any one.
func (r *reference) decideSubjects(typ string, q question) (subjects []access.Ref, everyone bool) {
	q.subject = "everyone"
	everyone = r.decide(q, false)
	profiles := append(r.profileNames(), "")
	if q.profile != nil {
		profiles = []string{*q.profile}
	}
	return r.ofType(typ, func(subject access.Ref) bool {
		return slices.ContainsFunc(profiles, func(profile string) bool { return r.decide(question{subject, q.target, q.anyOf, &profile}, everyone) })
	}), everyone
}

// admits reads a filter as an app would, by its documented fields.
func (r *reference) admits(filter access.Filter, row access.Ref) bool {
	places := slices.Clone(filter.Objects)
	for _, typ := range filter.Types {
		places = append(places, access.Class(typ))
	}
	if filter.All || slices.ContainsFunc(places, func(place access.Ref) bool { return r.covers(place, row) }) {
		return true
	}
	testedOn := func(c access.Condition) []access.Ref {
		return keep(r.lineage(row), func(object access.Ref) bool { return typeOf(object) == c.Type && (c.Inherit || object == row) })
	}
	return slices.ContainsFunc(filter.Branches, func(b access.Branch) bool {
		for _, restriction := range b.Restrictions {
			for _, object := range testedOn(restriction.OnlyIf) {
				if !r.isTrue(restriction.OnlyIf.Where, object) && !r.admits(restriction.Exempt, object) {
					return false
				}
			}
		}
		return r.admits(b.Granted, row) && (b.If == nil || slices.ContainsFunc(testedOn(*b.If), func(object access.Ref) bool {
			return r.covers(object, row) && r.isTrue(b.If.Where, object)
		}))
	})
}

func (r *reference) isTrue(test access.Test, object access.Ref) bool {
	values := r.attributes[object][test.Attribute.Name]
	passing := len(keep(test.Tests, func(part access.Test) bool { return r.isTrue(part, object) }))
	switch test.Kind {
	case access.TestAll:
		return passing == len(test.Tests)
	case access.TestAny:
		return passing > 0
	case access.TestNot:
		return passing == 0
	case access.TestUnset:
		return len(values) == 0
	case access.TestRange:
		return len(values) == 1 && test.Min <= must(strconv.ParseInt(values[0], 10, 64)) && must(strconv.ParseInt(values[0], 10, 64)) <= test.Max
	case access.TestCan:
		return slices.ContainsFunc(values, func(value string) bool {
			return r.objects[access.Ref(value)].ID != "" && r.admits(test.Passing, access.Ref(value))
		})
	}
	return slices.ContainsFunc(values, func(value string) bool { return slices.Contains(test.Values, value) })
}
