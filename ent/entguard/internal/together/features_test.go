package together_test

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
)

// A feature has mattered to a question if the reference answers it differently in the same world without the feature.
type feature struct {
	name   string
	remove func(*world)
	// families are those in which it must have mattered.
	families string
}

func (f feature) lists(family string) bool { return strings.Contains(f.families, family) }

// Some events are about these features.
const (
	aSetWith            = "a SetWith"
	aReferWith          = "a ReferWith"
	aRemoveWith         = "a RemoveWith"
	aRequiredMembership = "a required membership"
)

const (
	deciding  = "questions described explain previews abilities authzen viewer directory fields searches rows writes"
	appFacing = "fields searches rows writes"
	variable  = "questions described explain abilities authzen viewer directory fields rows settings"
)

var features = []feature{
	{"an if", everyRole(dropIfs), deciding + " assignments stars seats children logins"},
	{"a profile", everyRole(func(r *role) { r.profile = "" }), "questions authzen viewer directory fields rows logins"},
	{"the upstream role", emptyRoles("guest"), "questions viewer directory fields rows"},
	{"the self role", emptyRoles("own"), "questions viewer directory fields rows"},
	{"the everyone and anybody roles", emptyRoles("signed_in", "visitor"), "questions viewer directory fields rows"},
	{"a restriction on folder.read", dropRestrictions("folder.read"), "questions described viewer fields rows stars logins"},
	{"a restriction on user.read", dropRestrictions("user.read"), "questions viewer directory fields rows"},
	{"a restriction on user.read_email", dropRestrictions("user.read_email"), "viewer directory fields"},
	{"a restriction on grant.read", dropRestrictions("grant.read"), "questions explain authzen directory"},
	{"a restriction on organization.read", dropRestrictions("organization.read"), "viewer directory fields rows"},
	{"a restriction on team.read", dropRestrictions("team.read"), "viewer directory fields rows"},
	{"an unless", dropUnless, "questions viewer directory fields rows"},
	{"a grant in a table", dropGrants(func(g grant) bool { return g.table != "" }), deciding},
	{"a role in the app's data", dropGrants(func(g grant) bool { return g.table == "badges" }), "questions explain viewer directory fields rows"},
	{aRequiredMembership, func(w *world) { w.requiresSeats = false }, "questions viewer directory fields rows stars logins"},
	{"a grant to a team", dropGrants(func(g grant) bool { return typeOf(g.subject) == "team" }), deciding},
	{"an expiry", everyGrant(func(g *grant) { g.expired = false }), "questions viewer directory fields rows"},
	{"a deleted object", everyObject(func(o *object) { o.deleted = false }), deciding + " sign-in stars logins"},
	{"a deleted link", everyGrant(func(g *grant) { g.deleted = false }), "viewer directory fields rows"},
	{"a suspension", everyObject(func(o *object) { o.suspended = false }), "questions described explain authzen sign-in"},
	{"colleagues", func(w *world) { w.colleagues = false }, "questions explain abilities authzen viewer " + appFacing + " logins"},
	{"a token's permissions", everyCaller(func(c *caller) { c.permissions = "" }), "questions viewer directory " + appFacing + " stars seats logins"},
	{"a token's organization", everyCaller(func(c *caller) { c.organization = "" }), "questions authzen viewer directory " + appFacing + " stars seats children logins"},
	{"a key's limits", widen(func(c caller) bool { return c.hasKey }), "viewer directory fields rows stars seats logins"},
	{"a viewing's organization", widen(func(c caller) bool { return c.isViewed }), "viewer directory fields rows"},
	{"a subject's attribute", replaceVariables("$subject."), variable + " assignments stars logins"},
	{"a request value", replaceVariables("$request."), variable + " assignments stars children logins"},
	{"the clock", replaceVariables("$now"), "questions viewer directory fields rows settings"},
	{"an unknown value", fillUnknowns, "questions viewer directory fields rows"},
	{"a row's time", everyObject(func(o *object) { o.attributes = withValue(o.attributes, "due", times[:1]) }), "questions viewer directory fields rows settings"},
	{"a condition with no type", dropTypeless, variable},
	{"an included role", everyRole(func(r *role) { r.includes = nil }), "questions viewer directory fields rows"},
	{"what a way needs", everyWay(func(w *way) { w.needs = "" }), "fields settings children"},
	{"the from of a way", everyWay(func(w *way) { w.from = nil }), "fields settings"},
	{"the to of a way", everyWay(func(w *way) { w.to = nil }), "fields settings"},
	{"a way that is only for new rows", everyWay(func(w *way) { w.creating = false }), "settings"},
	{"report-only", func(w *world) { w.reportOnly = nil }, appFacing + " assignments stars seats children logins"},
	{aSetWith, dropRules(func(r writeRule) bool { return !r.refers }), "settings assignments stars logins"},
	{aReferWith, dropRules(func(r writeRule) bool { return r.refers && !r.removes }), "stars seats"},
	{aRemoveWith, dropRules(func(r writeRule) bool { return r.removes }), "stars seats"},
	{"an attribute in a child row", dropChildren, "questions viewer fields rows logins"},
}

// An event is something else that must have happened. The families note them.
type event string

const (
	worldChecked        event = "a world was checked"
	descriptionMattered event = "a description changed the answer"
	unkeptRowAllowed    event = "a row that Canis does not keep was allowed"
	largeBatchAnswered  event = "a batch about more than 8 subjects was answered"
	chainChecked        event = "a grant in a chain was checked"
	gainCounted         event = "a preview counted a gain"
	lossCounted         event = "a preview counted a loss"
	searchHadToPass     event = "a search had to pass"
	searchHadToFail     event = "a search had to be refused"
	seatsOnlyBySubject  event = "a WHERE left out a seat that a manager sees with no filter on its company"
	grantRowWritten     event = "a row of grants was written"
	rowRestored         event = "a deleted row was restored"
	writeRefused        event = "a write was refused"
	writeChecked        event = "a write was refused for want of its type's permission"
	linkRemoved         event = "a membership was removed by its edge"
	plainChangeSeen     event = "a change by plain SQL took something from a caller"
	attributeWritten    event = "changes let a write through"
	rowCreated          event = "changes let a row be created"
	changeRefused       event = "changes refused a write"
	keptOutByRequest    event = "a missing request value kept a subject out"
	keptOutByIfBelow    event = "an if below the target kept a subject out"
	subscriberTold      event = "a subscription told of a change"
	viewingRefused      event = "a write in a viewing was refused"
	gainReported        event = "a change of the policy gave a caller an answer"
	conditionExplained  event = "viewer.explain named a condition"
	conditionKeptQuiet  event = "viewer.explain kept quiet about a condition on a hidden row"
	conditionLogged     event = "a denial was logged with its condition"
	reviewedByTeam      event = "a review listed a role that comes through a team"

	sameValueRefused         event = "a SetWith refused the value that was there"
	clearingRefused          event = "a SetWith refused to clear a field"
	creationRefusedBySetWith event = "a SetWith refused a new row"
	bulkRefusedBySetWith     event = "a SetWith refused a write in bulk"
	defaultLetThrough        event = "a SetWith let a new row have the default"
	linkingRefused           event = "a ReferWith refused a link"
	unlinkingRefused         event = "a ReferWith refused to remove a link"
	inverseRefused           event = "a ReferWith refused a write of the inverse edge"
	starNeededASeat          event = "a link turned on a required membership"
	starKept                 event = "a RemoveWith kept a link"
	deletedOwnerKept         event = "a child of a deleted owner was refused"
	hiddenRowReferredTo      event = "a ReferWith reached a hidden row"
	seatWritten              event = "a ReferWith let a row of grants through"
	childReadBack            event = "a write of a child changed what its transaction saw"
	signInMattered           event = "a sign-in changed the rows of a mutation"
	missingUserRefused       event = "SignIn refused a missing user"
	deletedUserRefused       event = "SignIn refused a deleted user"
	suspendedUserRefused     event = "SignIn refused a suspended user"
	keptOutUserRefused       event = "SignIn refused a user whom Admit keeps out"
	ruleStoodIn              event = "a mutation's rule stood in for a checked write"
)

// seatRefused has an event for each way to write a seat.
var seatRefused = map[string]event{
	"":             "a ReferWith refused a row of the edge schema",
	"user":         "a ReferWith refused a seat from the user's side",
	"organization": "a ReferWith refused a seat from the organization's side",
}

func seatKept(through string) event {
	return event("a RemoveWith kept a seat that was written through " + cmp.Or(through, "its row"))
}

func childWritten(kind string) event { return event("a child was " + kind) }

func childRefused(kind string) event { return event("changes refused that a child be " + kind) }

var events = slices.Concat([]event{
	descriptionMattered, unkeptRowAllowed, largeBatchAnswered, chainChecked, gainCounted, lossCounted, searchHadToPass, searchHadToFail,
	seatsOnlyBySubject, grantRowWritten, rowRestored, writeRefused, writeChecked, linkRemoved, plainChangeSeen, subscriberTold,
	attributeWritten, rowCreated, changeRefused, keptOutByRequest, keptOutByIfBelow, viewingRefused, reviewedByTeam, gainReported,
	conditionExplained, conditionKeptQuiet, conditionLogged,
	sameValueRefused, clearingRefused, creationRefusedBySetWith, bulkRefusedBySetWith, defaultLetThrough,
	linkingRefused, unlinkingRefused, inverseRefused, starNeededASeat, starKept, seatKept(""), seatKept("user"), seatKept("organization"), deletedOwnerKept, hiddenRowReferredTo, seatWritten, childReadBack,
	signInMattered, missingUserRefused, deletedUserRefused, suspendedUserRefused, keptOutUserRefused, ruleStoodIn,
}, slices.Collect(maps.Values(seatRefused)), each(childWriteKinds, childWritten), each(childWriteKinds, childRefused))

func compared(family string) event { return event("an answer was compared in " + family) }

func mattered(feature, family string) event { return event(feature + " mattered in " + family) }

func everyRole(change func(*role)) func(*world) {
	return func(w *world) {
		for name, r := range w.policy.roles {
			change(&r)
			w.policy.roles[name] = r
		}
	}
}

func changeEach[T any](items []T, change func(*T)) {
	for i := range items {
		change(&items[i])
	}
}

func everyObject(change func(*object)) func(*world) {
	return func(w *world) { changeEach(w.objects, change) }
}

func everyGrant(change func(*grant)) func(*world) {
	return func(w *world) { changeEach(w.grants, change) }
}

func everyCaller(change func(*caller)) func(*world) {
	return func(w *world) { changeEach(w.callers, change) }
}

// widen takes the limits from some callers.
func widen(isPicked func(caller) bool) func(*world) {
	return everyCaller(func(c *caller) {
		if isPicked(*c) {
			c.permissions, c.organization = "", ""
		}
	})
}

func dropIfs(r *role) {
	r.forms = each(r.forms, func(f form) form { return form{permission: f.permission} })
}

func emptyRoles(names ...string) func(*world) {
	return func(w *world) {
		for _, name := range names {
			w.policy.roles[name] = role{}
		}
	}
}

func dropRestrictions(permission string) func(*world) {
	return func(w *world) {
		w.policy.restrictions = filter(w.policy.restrictions, func(l restriction) bool { return !slices.Contains(l.permissions, permission) })
	}
}

func dropRules(drop func(writeRule) bool) func(*world) {
	return func(w *world) { w.rules = slices.DeleteFunc(slices.Clone(w.rules), drop) }
}

// dropChildren unsets each size that is in a child row.
func dropChildren(w *world) {
	everyObject(func(o *object) {
		if w.sizeInChild && typeOf(o.ref) == "organization" {
			o.attributes = withValue(o.attributes, "size", nil)
		}
	})(w)
}

func dropUnless(w *world) {
	w.policy.restrictions = slices.Clone(w.policy.restrictions)
	changeEach(w.policy.restrictions, func(l *restriction) { l.unless = "" })
}

// dropGrants leaves their rows, which then give nothing.
func dropGrants(drop func(grant) bool) func(*world) {
	return everyGrant(func(g *grant) {
		if drop(*g) {
			g.gives = ""
		}
	})
}

// everyTest replaces each test in a world's conditions and ways.
func everyTest(w *world, replace func(test) test) {
	var rewritten func(t test) test
	rewritten = func(t test) test {
		t.parts = each(t.parts, rewritten)
		return replace(t)
	}
	copies := map[*condition]*condition{}
	for _, c := range w.policy.conditions {
		copies[c] = &condition{c.name, c.typ, c.inherit, rewritten(c.where)}
	}
	everyRole(func(r *role) {
		r.forms = each(r.forms, func(f form) form { return form{f.permission, copies[f.when]} })
	})(w)
	w.policy.restrictions = each(w.policy.restrictions, func(l restriction) restriction { return restriction{l.permissions, copies[l.onlyIf], l.unless} })
	everyWay(func(way *way) {
		for _, side := range []**test{&way.from, &way.to} {
			if *side != nil {
				*side = new(rewritten(**side))
			}
		}
	})(w)
}

// replaceVariables makes each test that reads a kind of variable fail.
func replaceVariables(prefix string) func(*world) {
	return func(w *world) {
		everyTest(w, func(t test) test {
			if slices.ContainsFunc(append([]string{t.attribute}, t.values...), func(name string) bool { return strings.HasPrefix(name, prefix) }) {
				return test{kind: "is"}
			}
			return t
		})
	}
}

// fillUnknowns takes an unknown test for one that fails, so that a not above it passes.
func fillUnknowns(w *world) { w.unknownFails = true }

func dropTypeless(w *world) {
	everyRole(func(r *role) {
		r.forms = each(r.forms, func(f form) form {
			if f.when != nil && f.when.typ == "" {
				f.when = nil
			}
			return f
		})
	})(w)
	w.policy.restrictions = filter(w.policy.restrictions, func(l restriction) bool { return l.onlyIf.typ != "" })
}

func everyWay(change func(*way)) func(*world) {
	return func(w *world) {
		changes := map[string]map[string][]way{}
		for typ, byAttribute := range w.policy.changes {
			changes[typ] = map[string][]way{}
			for attribute, ways := range byAttribute {
				changes[typ][attribute] = slices.Clone(ways)
				changeEach(changes[typ][attribute], change)
			}
		}
		w.policy.changes = changes
	}
}

func withValue(attributes map[string][]string, name string, value []string) map[string][]string {
	other := map[string][]string{}
	maps.Copy(other, attributes)
	other[name] = value
	return other
}

// tally counts events over all worlds.
type tally struct {
	mutex  sync.Mutex
	counts map[event]int
}

func (t *tally) add(e event) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.counts[e]++
}

func (t *tally) count(e event) int {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.counts[e]
}

func (t *tally) String() string {
	line := func(e event) string { return fmt.Sprintf("%6d times: %s", t.counts[e], e) }
	return "\n" + strings.Join(each(slices.Sorted(maps.Keys(t.counts)), line), "\n")
}

// requireAll fails a run that has agreed with the reference only for want of hard questions. Each feature must have mattered
// in most of its families, or with inEach, in all. A few worlds leave gaps, which move with each change to the draws.
func (t *tally) requireAll(test *testing.T, inEach bool) {
	for _, e := range events {
		if t.count(e) == 0 {
			test.Errorf("this never happened: %s", e)
		}
	}
	for _, f := range families {
		if t.count(compared(f.name)) == 0 {
			test.Errorf("nothing was compared in %s", f.name)
		}
	}
	for _, f := range features {
		wanted := strings.Fields(f.families)
		gaps := filter(wanted, func(family string) bool { return t.count(mattered(f.name, family)) == 0 })
		if len(gaps) > 0 && inEach || 2*len(gaps) >= len(wanted) {
			test.Errorf("%s never mattered in %s", f.name, gaps)
		}
	}
}
