package together_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A world is plain data: all that a site is loaded with, and all that the reference knows. Refs are strings such as "folder:1".
type world struct {
	setting
	policy  policy
	objects []object
	grants  []grant
	callers []caller
	// rules and stars are an app's.
	rules []writeRule
	stars []link
	// unknownFails is set only in a world that shows whether an unknown value has mattered.
	unknownFails bool
}

// A setting is how Canis is set up.
type setting struct {
	inApp      bool
	colleagues bool
	// version1 leaves out all that needs version 2 of the policy.
	version1 bool
	// reportOnly has the types that are only reported on.
	reportOnly []string
	// softDeleting has the app's tables that have soft deletion.
	softDeleting []string
	// ownData adds the tables of own_data_test.go.
	ownData bool
	// requiresSeats makes seats a required membership.
	requiresSeats bool
	// sizeInChild puts each organization's size in a child row.
	sizeInChild bool
	logsDenials bool
}

type object struct {
	ref, parent string
	// attributes has no entry for one that is unset.
	attributes map[string][]string
	deleted    bool
	// suspended and profile, their last choice, are a user's.
	suspended bool
	profile   string
}

type grant struct {
	subject, target string
	// gives is a role or a permission. It is "" for a row of the app's that gives nothing.
	gives   string
	expired bool
	// table is the app's table that has the grant as a row, or "" if Canis stores it.
	table string
	// share is the object that the row also is, in the table of shares.
	share   string
	deleted bool
}

// A caller makes requests as a user, or as anybody.
type caller struct {
	subject string
	// profile is asked for in the header, or with a token, is its limit.
	profile  string
	hasToken bool
	// hasKey gives them one of the app's own keys, with the same limits as a token.
	hasKey bool
	// isViewed says that the operator is viewing as them, in the organization and with just that profile, or with none.
	isViewed bool
	// These are a token's other limits. The permissions have spaces between them, so that callers can be compared.
	permissions, organization string
	// request is an index into requests. A token has none.
	request int
}

// requests are the sets of request values that callers and questions have. Those that one lacks are unknown.
var requests = []map[string][]string{
	nil,
	{"tag": {"red"}, "tags": {"red", "green"}, "size": {"3"}, "owner": {"user:u2"}, "due": {times[2]}},
	{"tag": {"green"}, "tags": {}, "size": {"1"}},
	{"tags": {"blue", "red"}, "size": {"4"}, "owner": {"user:u3"}, "due": {times[3]}},
}

// times have one width and one zone, so they compare as text. Two are a microsecond apart.
var times = []string{"2001-02-03T23:30:00.000000Z", "2020-01-01T00:00:00.000001Z", "2020-01-01T00:00:00.000002Z", "2101-01-01T00:30:00.500000Z"}

const timeLayout = "2006-01-02T15:04:05.000000Z"

const (
	site     = "site"
	anywhere = "anywhere"
	anybody  = "anybody"
	everyone = "everyone"
	// operator is the user who holds every permission on the site.
	operator = "user:op"
)

func typeOf(ref string) string {
	typ, _, _ := strings.Cut(ref, ":")
	return typ
}

func idOf(ref string) string {
	_, id, _ := strings.Cut(ref, ":")
	return id
}

func emailOf(user string) string { return idOf(user) + "@example.com" }

// object returns nil if the world has none with the ref.
func (w *world) object(ref string) *object {
	for i := range w.objects {
		if w.objects[i].ref == ref {
			return &w.objects[i]
		}
	}
	return nil
}

// refs lists the objects of some types, deleted or not.
func (w *world) refs(types ...string) (refs []string) {
	for _, o := range w.objects {
		if slices.Contains(types, typeOf(o.ref)) {
			refs = append(refs, o.ref)
		}
	}
	return refs
}

func (w *world) seats() []grant {
	return filter(w.grants, func(g grant) bool { return g.table == "seats" })
}

// copy returns a world in which any object, grant, caller or role can be replaced.
func (w *world) copy() *world {
	other := *w
	other.objects, other.grants, other.callers = slices.Clone(w.objects), slices.Clone(w.grants), slices.Clone(w.callers)
	other.policy.roles = maps.Clone(w.policy.roles)
	return &other
}

func (w *world) String() string {
	lines := []string{fmt.Sprintf("%+v", w.setting), w.policy.String()}
	for _, o := range w.objects {
		lines = append(lines, o.ref+part("below", o.parent)+part("with", o.attributes)+part("deleted", o.deleted)+
			part("suspended", o.suspended)+part("chose", o.profile))
	}
	for _, g := range w.grants {
		lines = append(lines, g.String())
	}
	lines = append(lines, each(w.rules, writeRule.String)...)
	lines = append(lines, fmt.Sprint("the stars are ", w.stars))
	for i, c := range w.callers {
		lines = append(lines, fmt.Sprintf("caller %d is %s", i, c))
	}
	return strings.Join(lines, "\n")
}

func (g grant) String() string {
	return fmt.Sprintf("%s has %q on %s", g.subject, g.gives, g.target) + part("in", g.table) + part("as", g.share) +
		part("expired", g.expired) + part("deleted", g.deleted)
}

func (c caller) String() string {
	return c.subject + part("with a token", c.hasToken) + part("with a key", c.hasKey) + part("being viewed as", c.isViewed) +
		part("as", c.profile) + part("for", c.permissions) + part("in", c.organization) +
		part("asking with", requests[c.request])
}

// part words a value, unless it is empty.
func part(label string, value any) string {
	switch text := fmt.Sprint(value); text {
	case "", "false", "[]", "map[]":
		return ""
	case "true":
		return " " + label
	default:
		return " " + label + " " + text
	}
}
